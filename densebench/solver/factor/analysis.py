"""The order in which the rows of a pattern are eliminated, in three parts.

The *leaves* come first. The *head* has the rows whose columns of the factor are short, and is
eliminated by a compiled loop. The *tail* is eliminated by BLAS, a supernode at a time. It has the
rest, and the rows in which many long columns of S meet. The rows of S's dense block, or else of one
very long column, come last.
"""

from copy import copy
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from densebench.loops.panels import supernode_starts
from densebench.loops.symbolic import postorder, subtree_maxima
from densebench.model.lp import Indices, entry_owners
from densebench.model.sparse import ints, row_lengths, submatrix
from densebench.solver.factor.backend import Backend
from densebench.solver.factor.metis_signals import handlers_kept
from densebench.solver.factor.pattern import Pattern
from densebench.solver.factor.symbolic import Cliques, Tree, dense_size, inverse, size_from_counts

HEAD_COUNT = 80  # a longer column of the factor is computed faster by BLAS
# But the first few on a branch would make narrow supernodes. In the head, their products can join
# those of other branches in one panel.
HEAD_BRANCH = 6
MEETING = 24  # BLAS also gets a row with this many columns of S that have this many entries
WIDEST = 192  # a supernode of this many columns keeps BLAS near its top speed
MAX_ZEROS = 2000.0  # that a supernode may hold, to have more columns
# Nested dissection takes about as long as 4e4 flops for each entry of the lower triangle, and saves
# at best two thirds of some twenty factorisations.
DISSECTION_FLOPS_PER_ENTRY = 1200
# Minimum degree is slow on a row with this many times √rows neighbours, and puts it late anyway.
BUSY = 2.0
BUSY_OVER_MEAN = 10.0  # it must also have this many times the mean, or too many rows are left out


class Analysis:
    """The order of the rows, by minimum degree, and the size of the factor in that order."""

    def __init__(self, pattern: Pattern, backend: Backend) -> None:
        self.pattern = pattern
        self.backend = backend
        self.leaves = pattern.leaves
        remainder = self.leaves.remainder
        # The loop needs the columns that reach outside the block, and one for the block's clique.
        self.looped = np.ones(remainder.shape[1], dtype=bool)
        self.looped[pattern.block_columns] = pattern.lengths[pattern.block_columns] > 0
        size = len(pattern.block_rows)
        clique = sp.csc_array((np.zeros(size), pattern.block_rows, [0, size]), (pattern.size, 1))
        self.loop_matrix = sp.hstack(
            [submatrix(remainder, None, self.looped), clique], format="csc"
        )
        self._crowded = row_lengths(remainder, pattern.lengths >= MEETING) >= MEETING
        self._use(self._ordering(dissect=False))

    def dissection_could_pay(self) -> bool:
        avoidable = self.size.flops - dense_size(len(self.pattern.block_rows)).flops
        entries = self.pattern.graph.entries + self.pattern.links.nnz
        return avoidable > DISSECTION_FLOPS_PER_ENTRY * entries > 0

    def dissected(self, force: bool) -> "Analysis":
        """In the order of a nested dissection, if that is the better one."""
        other = copy(self)
        other._use(self._ordering(dissect=True))
        return other if force or other.size.flops < self.size.flops else self

    def links_in(self, order: Indices) -> sp.csc_array:
        """As the strict lower triangle of the matrix in this order."""
        links, size = self.pattern.links, self.pattern.size
        position = ints(inverse(order))
        rows = position[links.indices]
        nodes = position[size - self.pattern.k :][entry_owners(links)]
        places = np.maximum(rows, nodes), np.minimum(rows, nodes)
        return sp.csc_array((links.data, places), shape=(size, size))

    def _ordering(self, dissect: bool) -> Indices:
        others = self.pattern.other_rows
        if len(others) > 1:
            lower = self.pattern.lower()
            order = None
            if dissect:
                with handlers_kept():
                    order = self.backend.ordering(lower, dissect=True)
            others = others[self._minimum_degree(lower) if order is None else order]
        return np.append(others, self.pattern.block_rows)

    def _minimum_degree(self, lower: sp.csc_array) -> Indices:
        """The few rows with very many neighbours come last, the busiest at the end."""
        degrees = np.diff(lower.indptr) + row_lengths(lower)
        is_busy = degrees > max(BUSY * np.sqrt(len(degrees)), BUSY_OVER_MEAN * degrees.mean())
        quiet, busy = np.flatnonzero(~is_busy), np.flatnonzero(is_busy)
        order = self.backend.ordering(submatrix(lower, quiet, quiet), dissect=False)
        return np.append(quiet[order], busy[np.argsort(degrees[busy], kind="stable")])

    def _use(self, order: Indices) -> None:
        self.cliques = Cliques(self._with_link_cliques(order))
        tree = self._head_first(self.cliques.tree(order))
        self.supernode_starts = supernode_starts(
            tree.parent, tree.counts, self.head_rows, WIDEST, MAX_ZEROS
        )
        self.tree = self._nodes_first(tree)
        self.tail_size = size_from_counts(tree.counts[self.head_rows :])
        leaves = self.leaves
        leaf_counts = np.ones(len(leaves.rows), dtype=int)
        leaf_counts[: leaves.joined] += np.diff(leaves.remainder.indptr[: leaves.joined + 1])
        self.size = size_from_counts(leaf_counts) + size_from_counts(tree.counts)

    def _with_link_cliques(self, order: Indices) -> sp.csc_array:
        """Eliminating a row joins the later rows that it is linked to, as a column of S does."""
        if not self.pattern.k:
            return self.loop_matrix
        stars = self.links_in(order) + sp.eye_array(len(order), format="csc")
        stars.indices = ints(order)[stars.indices]
        return sp.hstack([self.loop_matrix, stars], format="csc")

    def _head_first(self, tree: Tree) -> Tree:
        in_block = np.zeros(len(tree.order), dtype=bool)
        in_block[self.pattern.block_rows] = True
        in_block = in_block[tree.order]
        long_so_far = np.append(0, np.cumsum(tree.counts > HEAD_COUNT))
        _, sizes = postorder(tree.parent)
        ends = np.arange(1, len(sizes) + 1)  # a row is the last of its subtree
        long_in_subtree = long_so_far[ends] - long_so_far[ends - sizes]
        for_blas = (long_in_subtree > HEAD_BRANCH) | self._crowded[tree.order]
        in_tail = subtree_maxima(tree.parent, ints(for_blas)) > 0
        self.tail_rows = int(np.count_nonzero(in_block | in_tail))
        self.head_rows = len(tree.order) - self.tail_rows
        return tree.sorted_by(np.where(in_block, np.int8(2), in_tail))

    def _nodes_first(self, tree: Tree) -> Tree:
        """In each supernode, so that its signs change only once. It is full, so nothing fills."""
        tail = tree.order[self.head_rows :]
        widths = np.diff(self.supernode_starts)
        supernode = np.repeat(np.arange(len(widths)), widths)
        is_row = tail < self.pattern.size - self.pattern.k
        tail = tail[np.lexsort((is_row, supernode))]
        return replace(tree, order=np.append(tree.order[: self.head_rows], tail))
