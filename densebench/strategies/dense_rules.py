"""Which columns count as dense."""

import numpy as np
import scipy.sparse as sp

from densebench.linalg.backend import Cholesky
from densebench.linalg.gram import GramFactor
from densebench.linalg.symbolic import dense_size
from densebench.lp.model import Indices

PAPER_SHARE = 0.2  # the paper does not state its rule; this one gives its ndense
MIN_LENGTH = 30  # a shorter column makes a clique that costs less than handling it apart
GAP = 2.0  # `auto` tries a cut wherever column lengths have fallen by this factor
SOLVES = 6  # in a typical iteration
MEMORY_BOUND = 10.0  # a flop in a triangular solve or a sparse product, in flops of a factorisation
CG_STEP_FLOPS = 2e5  # the interpreter's share of one small step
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
    lengths = np.diff(A.indptr)
    cuts = _cuts(lengths, A.shape[0])
    best, least = cuts[0], np.inf
    for cut in cuts if len(cuts) > 1 else ():
        kept = np.flatnonzero(lengths <= cut)
        k = len(lengths) - len(kept)
        apart = _cost_of_splitting(A.shape[0], k)
        assembly = MEMORY_BOUND * np.square(lengths[kept], dtype=float).sum() / 2
        clique = dense_size(int(lengths[kept].max(initial=0)))
        if WORTHWHILE * (apart + assembly + _cost(clique.flops, clique.nonzeros, k)) >= least:
            continue
        try:
            size = GramFactor(A[:, kept], backend, dissect=False).size
        except MemoryError:
            break
        cost = apart + assembly + _cost(size.flops, size.nonzeros, k)
        if WORTHWHILE * cost < least:
            best, least = cut, cost
    return np.flatnonzero(lengths > best)


def _cuts(lengths: Indices, m: int) -> list[int]:
    """Lengths above which columns could be called dense, in rising order. The last takes none."""
    distinct = np.unique(np.append(lengths, 0))[::-1].tolist()
    cuts, top = [distinct[0]], distinct[0]
    for above, length in zip(distinct, distinct[1:], strict=False):
        if above < MIN_LENGTH or np.count_nonzero(lengths > length) > m / 2:
            break
        if GAP * length <= top or length < MIN_LENGTH:
            cuts.append(top := length)
    return cuts[::-1]


def _cost(flops: float, nonzeros: int, k: int) -> float:
    return flops + nonzeros * (4.0 * SOLVES * MEMORY_BOUND + 4.0 * k)


def _cost_of_splitting(m: int, k: int) -> float:
    return MEMORY_BOUND * m * k * (k + 8.0 * SOLVES) + SOLVES * k * (CG_STEP_FLOPS + 8.0 * k * k)
