"""Rows that the bounds of their columns decide: redundant ones and forcing ones."""

import numpy as np
import scipy.sparse as sp

from densebench.loops import presolve as loops
from densebench.model.lp import LP, Vector, entry_owners
from densebench.model.precision import ROUNDING
from densebench.model.sparse import arrays, row_lengths
from densebench.solver.presolve.reduction import NoOptimum, Reduction, crossed

Range = tuple[Vector, Vector]


def activity_range(lp: LP) -> Range:
    return loops.activity_range(*arrays(lp.A), lp.lower, lp.upper, lp.m)


def free_redundant_rows(lp: LP, activity: Range) -> Reduction | None:
    """A side that its row cannot pass is dropped, if the row has no other or the other goes too.

    One side of a range also goes alone. An equation stays whole, since it needs no slack.
    """
    least, most = activity
    loose = lp.row_lower < lp.row_upper
    low = loose & (least >= lp.row_lower) & np.isfinite(lp.row_lower)
    high = loose & (most <= lp.row_upper) & np.isfinite(lp.row_upper)
    if not (low.any() or high.any()):
        return None
    freed = lp.altered(
        row_lower=np.where(low, -np.inf, lp.row_lower),
        row_upper=np.where(high, np.inf, lp.row_upper),
    )
    return Reduction(freed, lambda x, y, _: (x, y))


def fix_forced_columns(lp: LP, activity: Range) -> Reduction | None:
    """A row that is met only at one end of its range holds each of its columns at a bound."""
    least, most = activity
    unmet = np.where(crossed(lp.row_lower, most), 1.0, 0.0) - crossed(least, lp.row_upper)
    if unmet.any():
        raise NoOptimum("a row cannot be met within the bounds", farkas=unmet)
    # The sign of the row's dual: 1 where it needs all that it can get.
    sign = np.where(
        _reached(lp.row_lower, most), 1.0, np.where(_reached(least, lp.row_upper), -1.0, 0.0)
    )
    rows = np.flatnonzero(sign * row_lengths(lp.A) if sign.any() else sign)
    if not len(rows):
        return None
    pushes = sp.csr_array(sp.diags_array(sign[rows]) @ lp.A[rows])
    # Rows that push one column both ways contradict each other, which the next round will show.
    down = np.bincount(pushes.indices[pushes.data < 0], minlength=lp.n) > 0
    clash = entry_owners(pushes)[(pushes.data > 0) & down[pushes.indices]]
    rows, pushes = np.delete(rows, clash), pushes[np.delete(np.arange(len(rows)), clash)]
    if not len(rows):
        return None
    lower, upper, columns = lp.lower.copy(), lp.upper.copy(), pushes.indices
    lower[columns] = upper[columns] = np.where(pushes.data > 0, upper[columns], lower[columns])
    row_lower, row_upper = lp.row_lower.copy(), lp.row_upper.copy()
    row_lower[rows], row_upper[rows] = -np.inf, np.inf

    def restore(x: Vector, y: Vector, weight: float) -> tuple[Vector, Vector]:
        # Each row's dual is the least that turns all its reduced costs towards their bounds.
        needed = (weight * lp.c - lp.A.T @ y)[columns] / pushes.data
        y = y.copy()
        y[rows] = sign[rows] * np.maximum(np.maximum.reduceat(needed, pushes.indptr[:-1]), 0.0)
        return x, y

    fixed = lp.altered(lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    return Reduction(fixed, restore)


def _reached(needed: Vector, available: Vector) -> np.ndarray:
    return (
        np.isfinite(available)
        & (needed - available >= -ROUNDING * np.abs(available))
        & np.isfinite(needed)
    )
