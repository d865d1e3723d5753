"""A free variable that was written as the difference of two nonnegative ones."""

import numpy as np

from densebench.model.lp import LP, Vector
from densebench.model.sparse import multiples
from densebench.solver.presolve.reduction import Reduction, restricted, scattered


def merge_opposite_columns(lp: LP) -> Reduction | None:
    """The first column of each pair becomes free, and the second goes."""
    leader, ratio = multiples(lp.A, 2)
    nonnegative = (lp.lower == 0) & (lp.upper == np.inf)
    opposite = (ratio < 0) & nonnegative & nonnegative[leader] & (lp.c == ratio * lp.c[leader])
    first, chosen = np.unique(leader[opposite], return_index=True)
    if not len(first):
        return None
    second, kept, lower = np.flatnonzero(opposite)[chosen], np.ones(lp.n, bool), lp.lower.copy()
    kept[second], lower[first], factors = False, -np.inf, ratio[second]

    def restore(x: Vector, y: Vector, _: float) -> tuple[Vector, Vector]:
        x = scattered(x, kept)
        x[first], x[second] = np.maximum([x[first], x[first] / factors], 0.0)
        return x, y

    return Reduction(restricted(lp.altered(lower=lower), np.ones(lp.m, bool), kept), restore)
