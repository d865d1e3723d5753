"""Rows that are multiples of one another."""

import numpy as np

from densebench.loops.structure import SKETCH_BITS
from densebench.model.lp import LP, Vector
from densebench.model.precision import RESIDUE
from densebench.model.sparse import multiples, submatrix, tags
from densebench.solver.presolve.reduction import NoOptimum, Reduction, crossed


def merge_parallel_rows(lp: LP) -> Reduction | None:
    """The first row of each set takes the tightest sides, and the others are freed."""
    # Only the rows whose products with two random vectors are in the same ratio are compared.
    first, second = (lp.A @ vector for vector in tags(2 * lp.n).reshape(2, -1))
    keys = np.divide(first, second, out=np.zeros(lp.m), where=second != 0).view(np.int64)
    keys = keys >> (np.finfo(float).nmant - SKETCH_BITS)
    order = np.argsort(keys)
    alike = np.pad(np.diff(keys[order]) == 0, 1)
    if not len(suspects := np.sort(order[alike[1:] | alike[:-1]] if lp.m else order)):
        return None
    leader, ratio = multiples(submatrix(lp.A, suspects).tocsr().T, 2, RESIDUE)
    if not len(later := np.flatnonzero(leader != np.arange(len(leader)))):
        return None
    rows, leaders, ratio = suspects[later], suspects[leader[later]], ratio[later]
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
