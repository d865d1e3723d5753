"""The pattern and the size of a Cholesky factor, known before any of it is computed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.loops import symbolic as loops
from densebench.model.lp import Indices
from densebench.model.sparse import Ints, arrays, ints
from densebench.solver.factor.memory import require_memory

PATTERN_BYTES = 30.0  # for each entry of a pattern, with a back end's copies of it


@dataclass(frozen=True, order=True)
class FactorSize:
    nonzeros: int
    flops: float

    def __add__(self, other: "FactorSize") -> "FactorSize":
        return FactorSize(self.nonzeros + other.nonzeros, self.flops + other.flops)


def size_from_counts(counts: np.ndarray) -> FactorSize:
    return FactorSize(int(counts.sum()), float(np.square(counts, dtype=float).sum()))


def dense_size(order: int) -> FactorSize:
    """The factor of a full matrix. No ordering does better on a clique of this order."""
    return FactorSize(order * (order + 1) // 2, order * (order + 1) * (2 * order + 1) / 6)


def pair_count(B: sp.csc_array) -> float:
    """The products in the lower triangle of B Bᵀ."""
    return float(np.square(np.diff(B.indptr), dtype=float).sum() + B.nnz) / 2


def inverse(order: Indices) -> Indices:
    position = np.empty(len(order), dtype=np.intp)
    position[order] = np.arange(len(order))
    return position


@dataclass(frozen=True)
class Tree:
    """An order of the rows, and in that order each row's parent and its column's nonzeros."""

    order: Indices
    parent: Ints  # the number of rows, for a root
    counts: Ints

    def sorted_by(self, keys: Indices) -> "Tree":
        """The same factor in another order, in which no row may come after its parent."""
        moved = np.argsort(keys, kind="stable")
        parent = np.append(inverse(moved), len(moved))[self.parent[moved]]
        return Tree(self.order[moved], ints(parent), self.counts[moved])


class Cliques:
    """The pattern of B Bᵀ, in which each column of B joins all its rows."""

    def __init__(self, B: sp.csc_array) -> None:
        self.m, self.n = B.shape
        self.pairs = pair_count(B)
        by_row = sp.csc_array((np.ones(B.nnz, bool), B.indices, B.indptr), shape=B.shape).tocsr()
        self.by_column = arrays(B)[:2]
        self.by_row = ints(by_row.indptr), ints(by_row.indices)

    @cached_property
    def _ends(self) -> np.ndarray:
        ends = np.zeros(self.m + 1, dtype=np.longlong)
        loops.lower_pattern(*self.by_column, *self.by_row, ends[1:], ints([]))
        return ends

    @property
    def entries(self) -> int:
        """Of the lower triangle."""
        return int(self._ends[-1])

    def lower(self, links: sp.csc_array) -> sp.csc_array:
        """Its last rows must be empty, and each gets the entries of a column of `links`."""
        ends = self._ends
        size = ends[-1] + links.nnz
        require_memory(PATTERN_BYTES * size, f"a matrix of {size:,} nonzeros")
        require_short_indices(size)
        found = np.empty(ends[-1], dtype=np.intc)
        loops.lower_pattern(*self.by_column, *self.by_row, ends[1:], found)
        rows = links.shape[0]
        found = np.append(found[: ends[rows]], ints(links.indices))
        ends = np.append(ends[:rows], ends[rows] + links.indptr)
        by_row = np.ones(len(found), bool), found, ints(ends)
        return sp.csr_array(by_row, shape=(self.m, self.m)).tocsc()

    def tree(self, order: Indices) -> Tree:
        """In a postorder, which has the same factor as `order` and keeps supernodes together."""
        parent = loops.elimination_tree(*self.by_row, ints(order), self.n)
        place, sizes = loops.postorder(parent)
        moved = inverse(place)
        order = order[moved]
        parent = ints(np.concatenate([place, [self.m]])[parent[moved]])
        position = ints(inverse(order))
        counts = loops.column_counts(*self.by_column, position, parent, sizes[moved])
        return Tree(order, parent, counts)


def starts_of(lengths: Any) -> Ints:
    """Where lists of these lengths start, if they stand one after another, and where they end."""
    starts = np.append(0, np.cumsum(lengths, dtype=np.int64))
    require_short_indices(starts[-1])
    return ints(starts)


def require_short_indices(entries: int) -> None:
    if entries > np.iinfo(np.intc).max:
        raise MemoryError(f"a matrix is predicted to have {entries:,} nonzeros; the limit is 2³¹")
