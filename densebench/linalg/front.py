"""The front of a factor: rounds of rows with few neighbours, each round eliminated all at once.

Most rows of a large sparse LP are of this kind. A supernodal code spends several BLAS calls on
each, while here a round is one sparse product with a fixed pattern.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from densebench.linalg.assembly import MAX_PAIRS, pairs
from densebench.linalg.backend import HUGE_PIVOT
from densebench.lp.model import Indices, Mask, Vector, entry_owners

MAX_NEIGHBOURS = 14  # beyond this, a row's pairs cost more than the back end's calls
# A round passes over the whole pattern once, and adds a call to every solve. To repay that, it must
# take this many rows, and one more for this many entries.
MIN_ROWS, ENTRIES_PER_ROW = 150, 1500
PICKS = 2  # passes that add rows to one round


@dataclass(frozen=True)
class Round:
    """Columns start to stop of L = (I + below)·diag(pivots)^½. `below` holds the later rows."""

    start: int
    stop: int
    below: sp.csc_array
    across: sp.csr_array  # its transpose, which shares its values

    @classmethod
    def of(cls, start: int, below: sp.csc_array) -> "Round":
        across = below.T
        across.data = below.data
        return cls(start, start + below.shape[1], below, across)


@dataclass(frozen=True)
class Plan:
    rows: Indices  # of the front, in order
    ends: list[int]  # of its rounds
    columns: sp.csc_array  # the pattern of L there, with the diagonal, over the rows as given
    rest: Indices
    rest_pattern: sp.csr_array  # of what is left to factorise, both triangles


def plan_front(M: sp.csr_array, position: Indices | None = None) -> Plan:
    """`M` is a symmetric pattern with a full diagonal.

    Given each row's position in some order, it takes only rows that add no fill to that order.
    """
    m = M.shape[0]
    left, taken, columns = (
        np.arange(m),
        [np.empty(0, dtype=np.intp)],
        [sp.csr_array((0, m), dtype=bool)],
    )
    tie_break, budget = np.random.default_rng(0).permutation(m) / max(m, 1), MAX_PAIRS
    while len(left) >= MIN_ROWS:
        chosen = _sparsest(M, tie_break[left]) if position is None else _earliest(M, position[left])
        budget -= np.square(np.diff(M.indptr)[chosen], dtype=float).sum() / 2
        if chosen.sum() < MIN_ROWS + M.nnz / ENTRIES_PER_ROW or budget < 0:
            break
        kept, E = np.flatnonzero(~chosen), M[np.flatnonzero(chosen)]
        taken.append(left[chosen])
        columns.append(sp.csr_array((E.data, left[E.indices], E.indptr), shape=(E.shape[0], m)))
        # One product both drops the chosen rows and joins the neighbours of each.
        cliques = E[:, kept]
        onto = sp.vstack([sp.eye_array(len(kept), dtype=bool, format="csr"), cliques], format="csr")
        M, left = (
            M[kept] @ onto[np.where(chosen, len(kept) + np.cumsum(chosen), np.cumsum(~chosen)) - 1],
            left[kept],
        )
    ends = np.cumsum([len(rows) for rows in taken]).tolist()
    return Plan(np.concatenate(taken), ends, sp.vstack(columns, format="csr").T, left, M)


def _earliest(M: sp.csr_array, position: Indices) -> Mask:
    first = np.minimum.reduceat(position[M.indices], M.indptr[:-1])
    return (first == position) & (np.diff(M.indptr) - 1 <= MAX_NEIGHBOURS)


def _sparsest(M: sp.csr_array, tie_break: Vector) -> Mask:
    """Rows that have fewer neighbours than any of their neighbours, so no two are adjacent."""
    neighbours = np.diff(M.indptr) - 1
    score = np.where(neighbours <= MAX_NEIGHBOURS, neighbours + tie_break, np.inf)
    chosen = np.zeros(len(score), dtype=bool)
    for _ in range(PICKS):
        if not len(rows := np.flatnonzero(score < np.inf)):
            break
        E = M[rows]
        wins = np.minimum.reduceat(score[E.indices], E.indptr[:-1]) == score[rows]
        chosen[rows[wins]] = True
        score[E.indices[np.repeat(wins, np.diff(E.indptr))]] = np.inf
    return chosen


class Front:
    """Eliminates the first columns of `lower`, a sorted pattern that has room for their fill."""

    def __init__(self, lower: sp.csc_array, ends: list[int]) -> None:
        m, count = lower.shape[0], ends[-1]
        self._diagonal = lower.indptr[:count].astype(np.intp)
        self._entries = np.delete(np.arange(lower.indptr[count]), self._diagonal)
        starts = lower.indptr[: count + 1] - np.arange(count + 1, dtype=lower.indptr.dtype)
        self._ratios = np.zeros(len(self._entries))
        L = sp.csc_array((self._ratios, lower.indices[self._entries], starts), shape=(m, count))
        self._starts, self._owners = starts, entry_owners(L)
        self.rounds = []
        for a, b in pairwise(ends):
            span = slice(starts[a], starts[b])
            parts = self._ratios[span], L.indices[span] - b, starts[a : b + 1] - starts[a]
            below = sp.csc_array(parts, shape=(m - b, b - a))
            below.data = self._ratios[span]
            self.rounds.append(Round.of(a, below))

        # Each pair of entries in a column takes value · ratio from one later entry. Sorted by that
        # entry, the pairs that a round is waiting for are the rows of one sparse matrix.
        counts, partners, slots = pairs(L, lower)
        first = np.append(0, np.cumsum(counts)).astype(slots.dtype)
        by_pair = (self._entries[partners], slots, first)
        updates = sp.csc_array(by_pair, shape=(lower.nnz, L.nnz)).tocsr()
        self._updates = []
        for a, b in pairwise(lower.indptr[[*ends[1:], m]].tolist()):
            part = updates[a:b]
            self._updates.append(
                (
                    slice(a, b),
                    part.data,
                    sp.csr_array((np.empty(part.nnz), part.indices, part.indptr), shape=part.shape),
                )
            )

    def eliminate(self, values: Vector) -> tuple[Vector, Mask]:
        """Leaves the Schur complement in `values`. Gives the pivots, and which were made huge."""
        pivots, broken = np.empty(len(self._diagonal)), np.empty(len(self._diagonal), dtype=bool)
        for one, (targets, sources, update) in zip(self.rounds, self._updates, strict=True):
            rows, span = slice(one.start, one.stop), slice(*self._starts[[one.start, one.stop]])
            own = values[self._diagonal[rows]]
            broken[rows] = ~(own > 0.0)
            pivots[rows] = np.where(broken[rows], HUGE_PIVOT, own)
            np.divide(
                values[self._entries[span]], pivots[self._owners[span]], out=self._ratios[span]
            )
            np.take(values, sources, out=update.data, mode="clip")
            values[targets] -= update @ self._ratios
        return pivots, broken
