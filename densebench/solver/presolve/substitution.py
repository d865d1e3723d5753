"""Solve an equation for one of its columns, and put the result in that column's place.

The equation's row then states that column's bounds. For a doubleton equation it is a singleton row,
and for a free or implied-free column it is redundant, so other reductions take it away.
"""

import numpy as np
import scipy.sparse as sp

from densebench.loops.presolve import pivots
from densebench.loops.scaling import largest
from densebench.model.lp import LP, Indices, Mask, Vector, entry_owners
from densebench.model.precision import LAST_BITS
from densebench.model.sparse import arrays, ints, row_lengths, submatrix, sums_and_terms
from densebench.solver.presolve.reduction import Reduction, cancelled, restricted, scattered

PIVOT_SHARE = 1e-3  # of the largest entry in its row, so that no error grows much on the way back
LONGEST = 100  # no column grows beyond this many entries, so none becomes dense or denser
PENALTY = 1e7  # times the low costs: spread over its row, such a cost would round the others away
LOW = 0.1  # the quantile of the costs that counts as low


def substitute_singletons(lp: LP) -> Reduction | None:
    """A column with one entry is the slack of its equation, so the rest of A stays as it is."""
    A, columns = lp.A, np.flatnonzero(np.diff(lp.A.indptr) == 1)
    rows, a = A.indices[A.indptr[columns]], A.data[A.indptr[columns]]
    if not (usable := lp.row_lower[rows] == lp.row_upper[rows]).any():
        return None
    row_largest = largest(*arrays(A), np.ones(lp.m), np.ones(lp.n))[0]
    usable &= (np.abs(a) >= PIVOT_SHARE * row_largest[rows]) & _affordable(lp)[columns]
    usable &= row_lengths(A)[rows] > 1
    chosen = np.full(lp.m, -1)
    chosen[rows[usable]] = np.flatnonzero(usable)
    if not len(chosen := chosen[chosen >= 0]):
        return None
    rows, columns, a = rows[chosen], columns[chosen], a[chosen]
    b, prices, kept = lp.row_lower[rows], np.zeros(lp.m), np.ones(lp.n, dtype=bool)
    prices[rows], kept[columns] = lp.c[columns] / a, False
    sides = np.array([lp.row_lower, lp.row_upper])
    ends = cancelled(b - a * [lp.lower[columns], lp.upper[columns]], np.abs(b))
    sides[:, rows] = ends.min(axis=0), ends.max(axis=0)
    _, _, spread, terms = sums_and_terms(A, np.zeros(lp.n), prices)
    whole = lp.altered(
        c=cancelled(lp.c - spread, terms),
        row_lower=sides[0],
        row_upper=sides[1],
        offset=lp.offset + float(prices[rows] @ b),
    )

    reduced = restricted(whole, np.ones(lp.m, dtype=bool), kept)
    rest = reduced.A
    bounds = lp.lower[columns], lp.upper[columns]

    def restore(x: Vector, y: Vector, weight: float) -> tuple[Vector, Vector]:
        values, x = (weight * b - (rest @ x)[rows]) / a, scattered(x, kept)
        x[columns] = np.clip(values, *bounds) if weight else values
        return x, y + weight * prices

    return Reduction(reduced, restore)


def substitute_columns(lp: LP) -> Reduction | None:
    rows, columns, a = _pivots(lp)
    if not len(rows):
        return None
    kept = np.ones(lp.n, dtype=bool)
    kept[columns] = False
    # x[columns] = T x[kept] + t
    T, t = submatrix(lp.A, rows, kept).tocsr(), lp.row_lower[rows] / a
    T.data /= -a[entry_owners(T)]
    gone = lp.A[:, columns]
    # With 1 for its pivot, a column puts T itself in its equation's row.
    gone.data = np.where(gone.indices == rows[entry_owners(gone)], 1.0, gone.data)
    others, in_pivot_row = lp.A[:, kept], np.bincount(rows, minlength=lp.m) > 0
    others.data = np.where(in_pivot_row[others.indices], 0.0, others.data)
    added = gone @ T.tocsc()
    A = sp.csc_array(others + added)
    if A.nnz < np.count_nonzero(others.data) + added.nnz:  # entries met, and may have cancelled
        A = sp.csc_array(A.multiply(abs(A) > 2 * LAST_BITS * (abs(others) + abs(gone) @ abs(T))))
    sides = np.array([lp.row_lower, lp.row_upper])
    sides[:, rows] = lp.lower[columns], lp.upper[columns]
    lower, upper = cancelled(sides - gone @ t, abs(gone) @ np.abs(t))
    reduced = LP(
        A,
        cancelled(lp.c[kept] + lp.c[columns] @ T, np.abs(lp.c[columns]) @ abs(T)),
        lower,
        upper,
        lp.lower[kept],
        lp.upper[kept],
        lp.offset + float(lp.c[columns] @ t),
    )
    costs, bounds = lp.c[columns], (lp.lower[columns], lp.upper[columns])

    def restore(x: Vector, y: Vector, weight: float) -> tuple[Vector, Vector]:
        # The dual of the row that states a column's bounds is that column's reduced cost.
        values, y = T @ x + weight * t, y.copy()
        x = scattered(x, kept)
        x[columns] = np.clip(values, *bounds) if weight else values
        y[rows] = (weight * costs - y @ gone) / a
        return x, y

    return Reduction(reduced, restore)


def _pivots(lp: LP) -> tuple[Indices, Indices, Vector]:
    """Rows, columns and entries. Short columns are tried first, as they make the least fill."""
    equal, lengths = lp.row_lower == lp.row_upper, np.diff(lp.A.indptr)
    columns = np.flatnonzero((lengths <= LONGEST) & _affordable(lp) & equal.any())
    if not len(columns):
        return columns, columns, np.empty(0)
    ranked = ints(columns[np.argsort(lengths[columns].astype(np.int16), kind="stable")])
    b = np.where(equal, lp.row_lower, np.nan)
    entry = pivots(*arrays(lp.A), lp.lower, lp.upper, b, ranked, PIVOT_SHARE, LONGEST)
    rows = np.flatnonzero(entry >= 0)
    return rows, np.searchsorted(lp.A.indptr, entry[rows], "right") - 1, lp.A.data[entry[rows]]


def _affordable(lp: LP) -> Mask:
    costs = np.abs(lp.c)
    if not costs.any() or costs.max() <= PENALTY * costs[costs > 0].min():
        return np.ones(lp.n, dtype=bool)
    return costs <= PENALTY * np.quantile(costs[costs > 0], LOW)
