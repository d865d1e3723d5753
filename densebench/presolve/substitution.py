"""Solve an equation for one of its columns, and put the result in that column's place.

The equation's row then states that column's bounds. For a doubleton equation it is a singleton row,
and for a free or implied-free column it is redundant, so other reductions take it away.
"""

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import LP, Indices, Mask, Vector, entry_owners
from densebench.presolve.activity import entry_ranges
from densebench.presolve.reduction import Reduction, cancelled, scattered

PIVOT_SHARE = 1e-3  # of the largest entry in its row, so that no error grows much on the way back
# No column grows beyond √m entries, kept within this range, so none becomes dense or denser.
LONG_RANGE = (10, 100)
PENALTY = 1e7  # times the low costs: spread over its row, such a cost would round the others away
MAX_FILL = 8  # entries that one substitution may add, net


def substitute_columns(lp: LP) -> Reduction | None:
    rows, columns, a = _pivots(lp)
    if not len(rows):
        return None
    kept = np.ones(lp.n, dtype=bool)
    kept[columns] = False
    # x[columns] = T x[kept] + t
    T, t = sp.csr_array(lp.A[rows][:, kept]), lp.row_lower[rows] / a
    T.data /= -a[entry_owners(T)]
    gone = lp.A[:, columns]
    # With 1 for its pivot, a column puts T itself in its equation's row.
    gone.data = np.where(gone.indices == rows[entry_owners(gone)], 1.0, gone.data)
    others, in_pivot_row = lp.A[:, kept], np.bincount(rows, minlength=lp.m) > 0
    others.data = np.where(in_pivot_row[others.indices], 0.0, others.data)
    added = gone @ T.tocsc()
    A = sp.csc_array(others + added)
    if (
        A.nnz < np.count_nonzero(others.data) + added.nnz
    ):  # some entries met, and may have cancelled
        A = sp.csc_array(
            A.multiply(abs(A) > 8 * np.finfo(float).eps * (abs(others) + abs(gone) @ abs(T)))
        )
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

    def restore(x: Vector, y: Vector, weight: float) -> tuple[Vector, Vector]:
        # The dual of the row that states a column's bounds is that column's reduced cost.
        values, y = T @ x + weight * t, y.copy()
        x = scattered(x, kept)
        x[columns] = np.clip(values, lp.lower[columns], lp.upper[columns]) if weight else values
        y[rows] = (weight * lp.c[columns] - y @ gone) / a
        return x, y

    return Reduction(reduced, restore)


def _pivots(lp: LP) -> tuple[Indices, Indices, Vector]:
    """Entries in distinct rows and columns, such that no pivot's row holds another's column."""
    A, lengths = lp.A, np.diff(lp.A.indptr)
    entries = np.flatnonzero((lp.row_lower == lp.row_upper)[A.indices])
    rows, columns, a = A.indices[entries].astype(np.intp), entry_owners(A)[entries], A.data[entries]
    widths, heights = np.bincount(rows, minlength=lp.m)[rows], lengths[columns]
    largest, longest = np.zeros(lp.m), np.zeros(lp.m, dtype=heights.dtype)
    np.maximum.at(largest, rows, np.abs(a))
    np.maximum.at(longest, rows, heights)
    limit = np.clip(np.sqrt(lp.m), *LONG_RANGE)

    fill = (heights - 1) * (widths - 1) - heights - widths + 1
    row_goes = (widths == 2) | _implied_free(lp, entries, rows)
    usable = (heights == 1) | (row_goes & (fill <= MAX_FILL))
    usable &= (np.abs(a) >= PIVOT_SHARE * largest[rows]) & (widths > 1)
    costs = np.abs(lp.c)
    usable &= costs[columns] <= PENALTY * (
        np.quantile(costs[costs > 0], 0.1) if costs.any() else 0.0
    )
    usable &= (heights <= 2) | (longest[rows] + heights - 2 <= limit)
    tie_break = np.random.default_rng(0).permutation(len(a)) / max(len(a), 1)
    score = np.where(usable, heights + 0.5 * (~row_goes + tie_break), np.inf)

    # The best entry of each row, then of each column, then of the pivots that it touches.
    for owner, size in ((rows, lp.m), (columns, lp.n)):
        score[score > _least(score, owner, size)[owner]] = np.inf
    of_row, of_column = _least(score, rows, lp.m)[rows], _least(score, columns, lp.n)[columns]
    touching = np.minimum(
        _least(of_column, rows, lp.m)[rows], _least(of_row, columns, lp.n)[columns]
    )
    chosen = (score < np.inf) & (score <= touching)

    # Each pivot adds its column's other entries to the rest of its row.
    gain = np.bincount(rows[chosen], heights[chosen] - 1 - row_goes[chosen], lp.m)
    growth = np.bincount(columns, gain[rows], lp.n)
    spread = ((growth > 0) & (lengths + growth > limit))[columns]
    spread[chosen] = False
    chosen &= ((np.bincount(rows, spread, lp.m) == 0) | (gain <= 0))[rows]
    return rows[chosen], columns[chosen], a[chosen]


def _least(values: Vector, owners: Indices, size: int) -> Vector:
    least = np.full(size, np.inf)
    np.minimum.at(least, owners, values)
    return least


def _implied_free(lp: LP, entries: Indices, rows: Indices) -> Mask:
    """For each entry of an equation, whether the rest of the row keeps it within its bounds."""

    def rest(ends: Vector, unbounded: float) -> Vector:
        open_ended = np.isinf(ends)
        finite = np.where(open_ended, 0.0, ends)
        others_open = np.bincount(rows, open_ended, lp.m)[rows] > open_ended
        return np.where(others_open, unbounded, np.bincount(rows, finite, lp.m)[rows] - finite)

    least, most = (ends[entries] for ends in entry_ranges(lp))
    b = lp.row_lower[rows]
    return (b - rest(most, np.inf) >= least) & (b - rest(least, -np.inf) <= most)
