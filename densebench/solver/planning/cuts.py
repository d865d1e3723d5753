"""The ways of dividing a matrix's columns into sparse and dense ones, by counts alone."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import Indices, Mask
from densebench.model.sparse import DENSITY, row_lengths, submatrix, with_ones
from densebench.solver.factor.symbolic import FactorSize, dense_size
from densebench.solver.strategies.base import Handling

PAPER_SHARE = 0.2  # the paper does not state its rule; this one gives its ndense
MIN_LENGTH = 16  # a shorter column makes a clique that costs less than splitting it off
GAP = 2.0  # `auto` tries a cut wherever column lengths have fallen by this factor
NODE_LENGTH = 8  # a longer column can cost less as a node than as a clique
SPARSE_ROWS = 4.0  # but not if its rows are this many times as long as it is
BLOCK_ROWS = 0.5  # or this many, if they are mostly full
# Splitting beats nodes for a few very long columns, unless the cliques of the other nodes would
# have more than this share of the entries of the matrix.
FEW, VERY_LONG, CLIQUE_SHARE = 64, 512, 0.5


@dataclass(frozen=True)
class Cut:
    m: int
    lengths: Indices
    is_dense: Mask
    as_nodes: bool = False

    @property
    def clique(self) -> FactorSize:
        """The factor of the longest sparse column alone."""
        return dense_size(int(self.lengths.max(initial=0, where=~self.is_dense)))


def cuts(A: sp.csc_array, rule: str, handling: Handling) -> list[Cut]:
    """Those that are worth a look. `rule` is as in Settings.dense."""
    m, lengths = A.shape[0], np.diff(A.indptr)
    if rule != "auto" or handling is Handling.SPLIT:
        return cuts_by_length(m, lengths, rule, handling)
    return [_one_cut(m, lengths, paying_nodes(A), handling)]


def cuts_by_length(m: int, lengths: Indices, rule: str, handling: Handling) -> list[Cut]:
    """All that can be said of a matrix that has not been built yet."""
    if rule != "auto":
        return [Cut(m, lengths, lengths > _longest_sparse(m, rule), handling is Handling.NODES)]
    if handling is Handling.SPLIT:
        return [Cut(m, lengths, lengths > longest) for longest in _places(lengths, m)]
    is_long = lengths > NODE_LENGTH  # all of these may turn out to pay, or none
    return [_one_cut(m, lengths, nodes, handling) for nodes in (is_long, np.zeros_like(is_long))]


def paying_nodes(A: sp.csc_array) -> Mask:
    """The long columns, but for those whose rows are too long, as they are in a dense block.

    Any ordering would eliminate such a column before its rows, and so make its clique after all.
    """
    is_node = np.diff(A.indptr) > NODE_LENGTH
    D = submatrix(A, None, is_node)
    lengths = np.diff(D.indptr)
    logarithms = np.log(np.maximum(row_lengths(D), 1))
    typical_row = np.exp(logarithms @ with_ones(D) / lengths)
    in_block = typical_row > DENSITY * D.shape[1]
    is_node[is_node] = typical_row < np.where(in_block, BLOCK_ROWS, SPARSE_ROWS) * lengths
    return is_node


def _one_cut(m: int, lengths: Indices, is_node: Mask, handling: Handling) -> Cut:
    """It keeps these columns as nodes, unless it may split a few of them off and that is better."""
    nodes = Cut(m, lengths, is_node, as_nodes=True)
    if handling is Handling.NODES:
        return nodes
    if not is_node.any():
        return Cut(m, lengths, is_node)
    rising = np.sort(lengths[is_node])
    clique_entries = np.square(rising[:-FEW], dtype=float).sum() / 2
    if rising[-1] <= VERY_LONG or clique_entries > CLIQUE_SHARE * lengths.sum():
        return nodes
    splits = [lengths > longest for longest in _places(lengths, m)]
    few = [is_dense for is_dense in splits if 0 < np.count_nonzero(is_dense) <= FEW]
    return Cut(m, lengths, few[-1]) if few else nodes


def _longest_sparse(m: int, rule: str) -> float:
    if rule == "none":
        return m
    value = PAPER_SHARE if rule == "paper" else float(rule)
    # A column with one entry makes no fill, however few the rows.
    return max(value * m if value < 1 else value, 1)


def _places(lengths: Indices, m: int) -> list[int]:
    """The longest sparse column of each cut that is worth a look.

    None takes more than half as many columns as there are rows, or leaves one of a few very long
    columns in the factor.
    """
    counts = np.bincount(np.concatenate([lengths, [0]]))
    distinct = np.flatnonzero(counts)[::-1].tolist()
    at_least = np.cumsum(counts[::-1])[::-1]
    places = distinct[:1]
    for above, length in pairwise(distinct):
        if above < MIN_LENGTH or at_least[above] > m / 2:
            break
        if GAP * length <= places[-1] or length < MIN_LENGTH:
            places.append(length)
    shorter = [place for place in places if place <= VERY_LONG]
    return shorter if shorter and np.count_nonzero(lengths > shorter[0]) <= FEW else places
