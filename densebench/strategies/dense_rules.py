"""Which columns count as dense."""

from functools import cache
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from densebench.linalg.backend import Cholesky
from densebench.linalg.gram import GramFactor
from densebench.linalg.symbolic import FactorSize, dense_size
from densebench.lp.model import Indices

PAPER_SHARE = 0.2  # the paper does not state its rule; this one gives its ndense
MIN_LENGTH = 30  # a shorter column makes a clique that costs less than handling it apart
GAP = 2.0  # `auto` tries a cut wherever column lengths have fallen by this factor
SOLVES = 6  # in a typical iteration
MEMORY_BOUND = 10.0  # a flop in a triangular solve or a sparse product, in flops of a factorisation
CG_STEP_FLOPS = 7e4  # the interpreter's share of one small step
DECISIVE = 2.0  # a margin, since a clique can be absorbed by fill that is there anyway
WORTHWHILE = 0.7  # splitting costs accuracy, so it has to save this much


def dense_columns(A: sp.csc_array, rule: str, backend: type[Cholesky]) -> Indices:
    """`rule` is as in Settings.dense."""
    if rule == "none":
        return np.empty(0, dtype=np.intp)
    if rule == "auto":
        return _cheapest(A, backend)
    value = PAPER_SHARE if rule == "paper" else float(rule)
    # A column with one entry makes no fill, however few the rows.
    return np.flatnonzero(np.diff(A.indptr) > max(value * A.shape[0] if value < 1 else value, 1))


def _cheapest(A: sp.csc_array, backend: type[Cholesky]) -> Indices:
    """The cut with the least predicted work an iteration, from most dense columns to none."""
    m, lengths = A.shape[0], np.diff(A.indptr)

    def apart(cut: int) -> float:
        k = np.count_nonzero(lengths > cut)
        return float(
            MEMORY_BOUND * m * k * (k + 8 * SOLVES) + SOLVES * k * (CG_STEP_FLOPS + 8 * k * k)
        )

    def work(cut: int, size: FactorSize) -> float:
        assembly = np.square(lengths[lengths <= cut], dtype=float).sum() / 2
        return size.flops + MEMORY_BOUND * (4 * SOLVES * size.nonzeros + assembly)

    @cache
    def cost(cut: int) -> float:
        try:
            factor = GramFactor(A[:, np.flatnonzero(lengths <= cut)], backend, dissect=False)
        except MemoryError:
            return np.inf
        return apart(cut) + work(cut, factor.size)

    best, *others = _cuts(lengths, m)
    for cut in others:
        # An ordering takes as long as an iteration. None is needed when the clique of the longest
        # column kept already outweighs all that keeping it could save.
        if work(cut, dense_size(cut)) - work(best, dense_size(best)) > DECISIVE * apart(best):
            break
        if WORTHWHILE * cost(cut) < cost(best):
            best = cut
    return np.flatnonzero(lengths > best)


def _cuts(lengths: Indices, m: int) -> list[int]:
    """Lengths above which columns could be called dense, in rising order. The last takes none."""
    distinct = np.unique(np.append(lengths, 0))[::-1].tolist()
    cuts, top = [distinct[0]], distinct[0]
    for above, length in pairwise(distinct):
        if above < MIN_LENGTH or np.count_nonzero(lengths > length) > m / 2:
            break
        if GAP * length <= top or length < MIN_LENGTH:
            cuts.append(top := length)
    return cuts[::-1]
