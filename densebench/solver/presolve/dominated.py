"""Columns that can move one way at no cost and with no row against it."""

import numpy as np

from densebench.loops.presolve import locks
from densebench.model.lp import LP, Vector
from densebench.model.sparse import arrays, submatrix
from densebench.solver.presolve.reduction import NoOptimum, Reduction


def fix_dominated_columns(lp: LP) -> Reduction | None:
    """Each goes to its bound. If it has none, it can meet all its rows, and those are freed."""
    A = lp.A
    down, up = locks(*arrays(A), np.isfinite(lp.row_lower), np.isfinite(lp.row_upper))
    way = np.where(~down & (lp.c >= 0), -1.0, np.where(~up & (lp.c <= 0), 1.0, 0.0))
    way *= (lp.lower < lp.upper) & (down | up)
    if not way.any():
        return None
    bound = np.where(way > 0, lp.upper, lp.lower)
    endless = (way != 0) & np.isinf(bound)
    if (ray := way * endless * (lp.c != 0)).any():
        raise NoOptimum("a column can improve the objective without end", ray=ray)
    value = np.where(endless, np.clip(0.0, lp.lower, lp.upper), bound)
    entries = submatrix(A, None, endless).tocoo()
    rows, columns, a = entries.row, np.flatnonzero(endless)[entries.col], entries.data
    side = np.where(a * way[columns] > 0, lp.row_lower[rows], lp.row_upper[rows])
    rows, columns, a, side = (part[np.isfinite(side)] for part in (rows, columns, a, side))
    row_lower, row_upper = lp.row_lower.copy(), lp.row_upper.copy()
    row_lower[rows], row_upper[rows] = -np.inf, np.inf

    def restore(x: Vector, y: Vector, weight: float) -> tuple[Vector, Vector]:
        distance = np.zeros(lp.n)
        np.maximum.at(distance, columns, (weight * side - (A @ x)[rows]) / a * way[columns])
        return x + way * distance, y

    lower, upper = np.where(way != 0, value, [lp.lower, lp.upper])
    fixed = lp.altered(lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    return Reduction(fixed, restore)
