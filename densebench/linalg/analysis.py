"""The order in which the rows of a Gram matrix B·diag(w)·Bᵀ are eliminated, in three parts.

The *leaves* come first. The *head* has the rows whose columns of the factor are short, and is
eliminated by a compiled loop. The *tail* is eliminated by BLAS, a supernode at a time. It has the
rest, and the rows in which many long columns of B meet. The rows of B's dense block, or else of one
very long column, come last.
"""

from contextlib import nullcontext
from copy import copy
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from densebench.linalg.backend import Backend
from densebench.linalg.block import BLOCK_PAIRS, SHORTEST, Block, outline
from densebench.linalg.leaves import Leaves
from densebench.linalg.memory import require_memory
from densebench.linalg.signals import handlers_kept
from densebench.linalg.symbolic import Cliques, Tree, dense_size, pair_count, size_from_counts
from densebench.loops.symbolic import subtree_maxima
from densebench.model import inputs
from densebench.model.sparse import ints, multiples, row_lengths, submatrix, with_values

HEAD_COUNT = 80  # a longer column of the factor is computed faster by BLAS
MEETING = 24  # so is a row with this many columns of B that have this many entries
BYTES_PER_NONZERO = 14.0  # of the factor, with its indices and the zeros in its supernodes
# Nested dissection takes about as long as 4e4 flops for each entry of the lower triangle, and saves
# at best two thirds of some twenty factorisations.
DISSECTION_FLOPS_PER_ENTRY = 1200


class Pattern:
    """What is known of the Gram matrix before its rows are ordered."""

    def __init__(self, B: sp.csc_array) -> None:
        longest = dense_size(int(np.diff(B.indptr).max(initial=0))).nonzeros
        require_memory(BYTES_PER_NONZERO * longest, f"a factor of {longest:,} nonzeros")
        self.B, self.leaves = B, Leaves(B)
        core = self.leaves.core
        self.block_rows, self.block_columns = _dense_block(core)
        self.other_rows = np.delete(np.arange(core.shape[0]), self.block_rows)
        outside = submatrix(core, self.other_rows)
        self.lengths, self.pairs = np.diff(outside.indptr), pair_count(core)
        # Long columns with the same rows, as in a full block, add nothing to the first of them.
        alike = multiples(with_values(outside, np.ones(outside.nnz)), SHORTEST)[0]
        self.graph = Cliques(submatrix(outside, None, alike == np.arange(len(alike))))

    @property
    def entries(self) -> int:
        """Of the lower triangle, without the leaves."""
        return self.graph.entries + dense_size(len(self.block_rows)).nonzeros

    @cached_property
    def block(self) -> Block | None:
        if not len(self.block_columns):
            return None
        return Block.of(self.leaves.core, self.block_rows, self.block_columns)


class Analysis:
    """The order of the rows, by minimum degree, and the size of the factor in that order."""

    def __init__(self, pattern: Pattern, backend: Backend) -> None:
        self.pattern, self.backend, self.leaves = pattern, backend, pattern.leaves
        core, size = self.leaves.core, len(pattern.block_rows)
        # The loop needs the columns that reach outside the block, and one for the block's clique.
        self.looped = np.ones(core.shape[1], dtype=bool)
        self.looped[pattern.block_columns] = pattern.lengths[pattern.block_columns] > 0
        clique = sp.csc_array((np.zeros(size), pattern.block_rows, [0, size]), (core.shape[0], 1))
        self.loop_matrix = sp.hstack([submatrix(core, None, self.looped), clique], format="csc")
        self.cliques = Cliques(self.loop_matrix)
        self._crowded = row_lengths(core, pattern.lengths >= MEETING) >= MEETING
        self._use(self._ordered(dissect=False))

    def dissection_could_pay(self) -> bool:
        avoidable = self.size.flops - dense_size(len(self.pattern.block_rows)).flops
        return avoidable > DISSECTION_FLOPS_PER_ENTRY * self.pattern.graph.entries > 0

    def dissected(self, force: bool) -> "Analysis":
        """In the order of a nested dissection, if that is the better one."""
        other = copy(self)
        other._use(self._ordered(dissect=True))
        return other if force or other.size.flops < self.size.flops else self

    def _ordered(self, dissect: bool) -> Tree:
        others = self.pattern.other_rows
        if len(others) > 1:
            lower = self.pattern.graph.lower()
            with handlers_kept() if dissect else nullcontext():
                order = self.backend.ordering(lower, dissect)
            others = others[self.backend.ordering(lower, False) if order is None else order]
        return self.cliques.tree(np.append(others, self.pattern.block_rows))

    def _use(self, tree: Tree) -> None:
        in_block = np.zeros(len(tree.order), dtype=np.int8)
        in_block[self.pattern.block_rows] = 1
        in_block = in_block[tree.order]
        for_blas = (tree.counts > HEAD_COUNT) | self._crowded[tree.order]
        in_tail = subtree_maxima(tree.parent, ints(for_blas)) > 0
        self.tree = tree = tree.sorted_by(np.where(in_block, np.int8(2), in_tail))
        self.tail_rows = int(np.count_nonzero(in_block | in_tail))
        self.head_rows = len(tree.order) - self.tail_rows
        self.tail_size = size_from_counts(tree.counts[self.head_rows :])
        leaves = self.leaves
        counts = np.ones(len(leaves.rows), dtype=int)
        counts[: leaves.joined] += np.diff(leaves.core.indptr[: leaves.joined + 1])
        self.size = size_from_counts(counts) + size_from_counts(tree.counts)


def _dense_block(B: sp.csc_array) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = outline(B)
    lengths = np.diff(B.indptr)
    if not len(columns) and dense_size(int(lengths.max(initial=0))).nonzeros >= BLOCK_PAIRS:
        longest = np.argmax(lengths)  # its clique would only slow the ordering down
        rows = np.sort(B.indices[B.indptr[longest] : B.indptr[longest + 1]])
    return rows, columns


def analysis_of(B: sp.csc_array, backend: Backend) -> Analysis:
    if (known := backend.known) and sp.issparse(B) and B.format == "csc":
        parts = ("shape", "indptr", "indices", "data")
        pairs = ((getattr(B, part), getattr(known.pattern.B, part)) for part in parts)
        if all(ours is theirs or np.array_equal(ours, theirs) for ours, theirs in pairs):
            return known
    return Analysis(Pattern(inputs.matrix("B", B, 0)), backend)
