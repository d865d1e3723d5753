"""The size of a Cholesky factor, known before any of it is computed or allocated."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree

from densebench.lp.model import Indices, entry_owners


@dataclass(frozen=True, order=True)
class FactorSize:
    nonzeros: int
    flops: float

    def __add__(self, other: "FactorSize") -> "FactorSize":
        return FactorSize(self.nonzeros + other.nonzeros, self.flops + other.flops)


def size_from_counts(counts: Indices) -> FactorSize:
    return FactorSize(int(counts.sum()), float(np.square(counts, dtype=float).sum()))


def dense_size(order: int) -> FactorSize:
    """The factor of a full matrix. No ordering does better on a clique of this order."""
    return size_from_counts(np.arange(1, order + 1))


def column_counts(B: sp.csc_array, order: Indices) -> Indices:
    """The nonzeros in each column of the Cholesky factor of BBᵀ, with rows taken in `order`.

    It never forms BBᵀ: a column of B is a clique, and a star from the clique's first row fills in
    to the same factor.
    """
    rows, used = inverse(order)[B.indices], np.diff(B.indptr) > 0
    first = np.zeros(B.shape[1], dtype=np.intp)
    first[used] = np.minimum.reduceat(rows, B.indptr[:-1][used])
    return _counts(len(order), rows, first[entry_owners(B)])[0]


def postordered(pattern: sp.csr_array, order: Indices) -> tuple[Indices, FactorSize]:
    """An order with the same factor whose subtrees are contiguous, as supernodes need to be."""
    if not len(order):
        return order, FactorSize(0, 0.0)
    position = inverse(order)
    rows = np.repeat(position, np.diff(pattern.indptr))
    counts, postorder = _counts(len(order), rows, position[pattern.indices])
    return order[postorder], size_from_counts(counts)


def inverse(order: Indices) -> Indices:
    position = np.empty(len(order), dtype=np.intp)
    position[order] = np.arange(len(order))
    return position


def _counts(m: int, rows: Indices, hubs: Indices) -> tuple[Indices, Indices]:
    """Gilbert, Ng and Peyton's column counts for these entries, and a postorder of the tree."""
    below = rows > hubs
    rows, hubs = rows[below], hubs[below]
    parent = _elimination_tree(m, rows, hubs)
    place, span = _preorder(parent)
    # Row i of the factor is the union of the tree paths from its hubs up to i. With +1 at each hub
    # and −1 where neighbouring paths meet, the sum over a subtree counts the rows through its root.
    keys = np.sort(np.concatenate([rows * m + place[hubs], np.arange(m) * m + place]))
    rows, places = np.divmod(keys[np.diff(keys, prepend=-1) > 0], m)
    same_row = rows[1:] == rows[:-1]
    parent_by_place = np.empty(m, dtype=np.intp)
    parent_by_place[place] = parent
    meetings = _range_maxima(parent_by_place, places[:-1][same_row] + 1, places[1:][same_row] + 1)
    ends = np.concatenate([meetings, parent[parent < m]])
    weights = np.bincount(places, minlength=m) - np.bincount(place[ends], minlength=m)
    sums = np.concatenate([[0], np.cumsum(weights)])
    return sums[place + span] - sums[place], np.lexsort((-place, place + span))


def _elimination_tree(m: int, later: Indices, earlier: Indices) -> Indices:
    """Each row's parent, or m for a root. A minimum spanning forest has the same tree."""
    graph = sp.csr_array((np.ones(len(later)), (later, earlier)), shape=(m, m))
    graph.data = entry_owners(graph).astype(float)
    graph.indices, graph.indptr = graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    forest = minimum_spanning_tree(graph, overwrite=True)
    parent, top = [m] * m, list(range(m))
    for row, node in zip(entry_owners(forest).tolist(), forest.indices.tolist(), strict=True):
        while top[node] != node:
            top[node], node = row, top[node]
        parent[node] = top[node] = row
    return np.array(parent, dtype=np.intp)


def _preorder(parent: Indices) -> tuple[Indices, Indices]:
    """Each node's place in a preorder of the forest, and the size of its subtree."""
    m, parents = len(parent), parent.tolist()
    span, place = [1] * (m + 1), [0] * m + [-1]
    for node, above in enumerate(parents):
        place[node] = span[above]
        span[above] += span[node]
    for node in range(m - 1, -1, -1):
        place[node] += place[parents[node]]
    return np.array(place[:m], dtype=np.intp), np.array(span[:m], dtype=np.intp)


def _range_maxima(values: Indices, starts: Indices, stops: Indices) -> Indices:
    levels = np.frexp(stops - starts)[1] - 1
    table = np.tile(values, (levels.max(initial=0) + 1, 1))
    for level in range(1, len(table)):
        half = 1 << (level - 1)
        np.maximum(table[level - 1, :-half], table[level - 1, half:], out=table[level, :-half])
    return np.maximum(table[levels, starts], table[levels, stops - (1 << levels)])
