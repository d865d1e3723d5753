"""Rows that are multiples of one another."""

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import LP, Indices, Vector
from densebench.presolve.reduction import NoOptimum, Reduction, crossed

PARALLEL = 1e-14  # a few roundings of each entry
SKETCH_BITS = 36  # rows whose sketches agree this far are compared entry by entry


def merge_parallel_rows(lp: LP) -> Reduction | None:
    """The first row of each set takes the tightest sides, and the others are freed."""
    by_row = sp.csr_array(lp.A)
    rows, leaders, ratio = _multiples(by_row)
    if not len(rows):
        return None
    own = np.unique(leaders)
    rows, leaders, ratio = (
        np.append(own, rows),
        np.append(own, leaders),
        np.append(np.ones(len(own)), ratio),
    )
    ends = np.array([lp.row_lower[rows], lp.row_upper[rows]]) / ratio
    low, high = ends.min(axis=0), ends.max(axis=0)
    lower, upper = lp.row_lower.copy(), lp.row_upper.copy()
    lower[rows], upper[rows] = -np.inf, np.inf
    np.maximum.at(lower, leaders, low)
    np.minimum.at(upper, leaders, high)
    gives_lower, gives_upper = low == lower[leaders], high == upper[leaders]

    def restore(x: Vector, y: Vector, _: float) -> tuple[Vector, Vector]:
        # A dual goes to one row that gave the side that it presses on.
        duals, y = y[leaders], y.copy()
        pressed = np.flatnonzero(np.where(duals > 0, gives_lower, gives_upper))
        pressed = pressed[np.unique(leaders[pressed], return_index=True)[1]]
        y[rows] = 0.0
        y[rows[pressed]] = duals[pressed] / ratio[pressed]
        return x, y

    if (clash := np.where(crossed(lower, upper), 1.0, 0.0)).any():
        farkas = restore(clash, clash, 0.0)[1] + restore(clash, -clash, 0.0)[1]
        raise NoOptimum("parallel rows contradict each other", farkas=farkas)
    return Reduction(lp.altered(row_lower=lower, row_upper=np.maximum(lower, upper)), restore)


def _multiples(A: sp.csr_array) -> tuple[Indices, Indices, Vector]:
    """Rows, an earlier row for each, and the factor that takes that row to this one."""
    filled = np.flatnonzero(np.diff(A.indptr) > 1)
    first = A.data[A.indptr[filled]]
    sketch = (A @ np.random.default_rng(0).uniform(1.0, 2.0, A.shape[1]))[filled] / first
    _, earliest, group = np.unique(
        sketch.view(np.int64) >> (52 - SKETCH_BITS), return_index=True, return_inverse=True
    )
    later = np.flatnonzero(earliest[group] != np.arange(len(filled)))
    earlier = earliest[group[later]]
    rows, leaders, ratio = filled[later], filled[earlier], first[later] / first[earlier]
    if not len(rows):
        return rows, leaders, ratio
    own = A[rows]
    excess = abs(own - sp.diags_array(ratio) @ A[leaders]) > PARALLEL * abs(own)
    same = np.diff(excess.indptr) == 0
    return rows[same], leaders[same], ratio[same]
