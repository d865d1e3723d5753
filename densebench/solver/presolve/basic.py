"""Negligible entries; fixed and empty columns; empty, free and singleton rows."""

import numpy as np

from densebench.model.lp import LP, Vector, entry_owners
from densebench.model.precision import DATA_ROUNDING, RESIDUE, ROUNDING
from densebench.model.scaling import with_entries, without_dust
from densebench.model.sparse import row_lengths, submatrix, sums_and_terms
from densebench.solver.check.units import Scales
from densebench.solver.presolve.reduction import (
    NoOptimum,
    Reduction,
    cancelled,
    crossed,
    restricted,
    scattered,
)


def drop_negligible_entries(lp: LP) -> Reduction | None:
    """Entries that change their rows by less than rounding does, for an x of the natural size."""
    if without_dust(lp.A) is lp.A:
        return None
    units = Scales(lp).units()
    effects = np.abs(lp.A.data) * units.x[entry_owners(lp.A)] / units.rows[lp.A.indices]
    A = with_entries(lp.A, effects > RESIDUE)
    return None if A is lp.A else Reduction(lp.altered(A=A), lambda x, y, _: (x, y))


def remove_settled_columns(lp: LP, *, strict: bool = True) -> Reduction | None:
    """Fixed columns, and empty ones, which go to the bound that their cost prefers.

    If there is none and not `strict`, the column stays near zero, and the check judges its cost.
    """
    kept = (lp.lower < lp.upper) & (np.diff(lp.A.indptr) > 0)
    if kept.all():
        return None
    preferred = np.where(lp.c > 0, -np.inf, np.where(lp.c < 0, np.inf, 0.0))
    settled = np.where(kept, 0.0, np.clip(preferred, lp.lower, lp.upper))
    ray = np.where(np.isinf(settled), np.sign(settled), 0.0)
    settled = np.where(ray != 0, np.clip(0.0, lp.lower, lp.upper), settled)
    if strict and ray.any():
        raise NoOptimum("a column in no row can improve the objective without end", ray=ray)
    gone = submatrix(lp.A, None, ~kept)
    activity, terms, _, _ = sums_and_terms(gone, settled[~kept], np.zeros(lp.m))
    shifted = lp.altered(
        row_lower=cancelled(lp.row_lower - activity, terms),
        row_upper=cancelled(lp.row_upper - activity, terms),
        offset=lp.objective(settled),
    )
    return Reduction(
        restricted(shifted, np.ones(lp.m, dtype=bool), kept),
        lambda x, y, weight: (weight * settled + scattered(x, kept), y),
    )


def remove_short_rows(lp: LP) -> Reduction | None:
    """Empty and free rows go, and a row with one entry becomes a bound on its column."""
    lengths = row_lengths(lp.A)
    kept = (lengths > 1) & (np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper))
    if kept.all():
        return None
    missed = np.where(lengths == 0, np.clip(0.0, lp.row_lower, lp.row_upper), 0.0)
    if (unmet := np.abs(missed) > DATA_ROUNDING).any():
        raise NoOptimum("an empty row cannot be met", farkas=np.sign(missed) * unmet)
    single = submatrix(lp.A, lengths == 1)
    rows, columns, a = (
        np.flatnonzero(lengths == 1)[single.indices],
        entry_owners(single),
        single.data,
    )
    ends = np.array([lp.row_lower[rows] / a, lp.row_upper[rows] / a])
    low, high = ends.min(axis=0), ends.max(axis=0)
    lower, upper = lp.lower.copy(), lp.upper.copy()
    np.maximum.at(lower, columns, low)
    np.minimum.at(upper, columns, high)
    gives_lower = (low == lower[columns]) & (low > lp.lower[columns])
    gives_upper = (high == upper[columns]) & (high < lp.upper[columns])

    m, c = lp.m, lp.c

    def duals_for(z: Vector) -> Vector:
        """A reduced cost that presses on a bound goes to one row that gave the bound."""
        z, y = z[columns], np.zeros(m)
        pressed = np.flatnonzero(np.where(z > 0, gives_lower, gives_upper))
        pressed = pressed[np.unique(columns[pressed], return_index=True)[1]]
        y[rows[pressed]] = z[pressed] / a[pressed]
        return y

    if (clash := crossed(lower, upper)).any():
        farkas = duals_for(np.where(clash, 1.0, 0.0)) + duals_for(np.where(clash, -1.0, 0.0))
        raise NoOptimum("a lower bound is above its upper bound", farkas=farkas)

    tightened = lp.altered(lower=lower, upper=np.maximum(lower, upper))
    reduced = restricted(tightened, kept, np.ones(lp.n, dtype=bool))
    A = reduced.A

    def restore(x: Vector, y: Vector, weight: float) -> tuple[Vector, Vector]:
        priced, terms = sums_and_terms(A, x, y)[2:]
        z = weight * c - priced
        # What rounding leaves of z stays there: as a dual, it would be priced at a far side.
        return x, scattered(y, kept) + duals_for(np.where(np.abs(z) > ROUNDING / 2 * terms, z, 0.0))

    return Reduction(reduced, restore)
