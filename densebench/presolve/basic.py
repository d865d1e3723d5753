"""Fixed and empty columns; empty, free and singleton rows."""

from dataclasses import replace

import numpy as np

from densebench.lp.model import LP, Vector, entry_owners
from densebench.presolve.reduction import (
    BOUND_TOLERANCE,
    NoOptimum,
    Reduction,
    restricted,
    scattered,
    uncrossed,
)


def remove_settled_columns(lp: LP) -> Reduction | None:
    """Fixed columns, and empty ones, which go to the bound that their cost prefers."""
    kept = (lp.lower < lp.upper) & (np.diff(lp.A.indptr) > 0)
    if kept.all():
        return None
    preferred = np.where(lp.c > 0, -np.inf, np.where(lp.c < 0, np.inf, 0.0))
    settled = np.where(kept, 0.0, np.clip(preferred, lp.lower, lp.upper))
    if not np.isfinite(settled).all():
        raise NoOptimum("a column in no row can improve the objective without end")
    activity, terms = lp.A @ settled, abs(lp.A) @ np.abs(settled)

    def moved(side: Vector) -> Vector:
        # What rounding leaves of a cancelled side would make a dependent row look inconsistent.
        left = side - activity
        return np.where(np.abs(left) <= 8 * np.finfo(float).eps * terms, 0.0, left)

    shifted = replace(
        lp,
        row_lower=moved(lp.row_lower),
        row_upper=moved(lp.row_upper),
        offset=lp.objective(settled),
    )
    return Reduction(
        restricted(shifted, np.ones(lp.m, dtype=bool), kept),
        lambda x, y: (settled + scattered(x, kept), y),
    )


def remove_short_rows(lp: LP) -> Reduction | None:
    """Empty and free rows go, and a row with one entry becomes a bound on its column."""
    lengths = np.bincount(lp.A.indices, minlength=lp.m)
    kept = (lengths > 1) & (np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper))
    if kept.all():
        return None
    if (np.maximum(lp.row_lower, -lp.row_upper)[lengths == 0] > BOUND_TOLERANCE).any():
        raise NoOptimum("an empty row cannot be met")
    single = lengths[lp.A.indices] == 1
    rows, columns, a = lp.A.indices[single], entry_owners(lp.A)[single], lp.A.data[single]
    ends = np.array([lp.row_lower[rows] / a, lp.row_upper[rows] / a])
    low, high = ends.min(axis=0), ends.max(axis=0)
    lower, upper = lp.lower.copy(), lp.upper.copy()
    np.maximum.at(lower, columns, low)
    np.minimum.at(upper, columns, high)
    gives_lower = (low == lower[columns]) & (low > lp.lower[columns])
    gives_upper = (high == upper[columns]) & (high < lp.upper[columns])

    def restore(x: Vector, y: Vector) -> tuple[Vector, Vector]:
        # A reduced cost that presses on a bound goes to one row that gave the bound.
        y = scattered(y, kept)
        z = (lp.c - lp.A.T @ y)[columns]
        pressed = np.flatnonzero(np.where(z > 0, gives_lower, gives_upper))
        pressed = pressed[np.unique(columns[pressed], return_index=True)[1]]
        y[rows[pressed]] = z[pressed] / a[pressed]
        return x, y

    tightened = replace(lp, lower=lower, upper=uncrossed(lower, upper))
    return Reduction(restricted(tightened, kept, np.ones(lp.n, dtype=bool)), restore)
