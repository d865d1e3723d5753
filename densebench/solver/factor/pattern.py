"""What is known of a matrix to be factorised, before its rows are ordered.

The matrix is S·diag(w)·Sᵀ and a diagonal. In the augmented system it is bordered by D and Dᵀ: each
column of D is a further row of the matrix, called a *node*, and its entries are *links*.
"""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import Indices
from densebench.model.sparse import multiples, row_lengths, submatrix, with_ones
from densebench.solver.factor.block import BLOCK_PAIRS, SHORTEST, Block, outline
from densebench.solver.factor.leaves import Leaves
from densebench.solver.factor.memory import require_memory
from densebench.solver.factor.symbolic import Cliques, dense_size, pair_count

BYTES_PER_NONZERO = 14.0  # of the factor, with its indices and the zeros in its supernodes


class Pattern:
    """Rows are counted among those of the *remainder*, which the leaves leave. Nodes come last."""

    def __init__(self, S: sp.csc_array, D: sp.csc_array | None = None, varying: int = 0) -> None:
        """The last `varying` columns of S can get new values, so no leaf or block has them."""
        require_factor_memory(dense_size(int(np.diff(S.indptr).max(initial=0))).nonzeros)
        m, n = S.shape
        self.S = S
        self.varying = varying
        self.D = sp.csc_array((m, 0)) if D is None else D
        self.k = self.D.shape[1]
        with_nodes = sp.csc_array((S.data, S.indices, S.indptr), (m + self.k, n)) if self.k else S
        tied = row_lengths(self.D) + row_lengths(S, np.arange(n - varying, n))
        self.leaves = Leaves(with_nodes, allowed=np.append(tied == 0, np.zeros(self.k, bool)))

        remainder = self.leaves.remainder
        self.size = remainder.shape[0]
        self.links = submatrix(self.D, self.leaves.remainder_rows[: self.size - self.k])
        self.pairs = pair_count(remainder)
        self.block_rows, self.block_columns = _dense_block(remainder, varying)
        self.other_rows = np.delete(np.arange(self.size), self.block_rows)
        outside = submatrix(remainder, self.other_rows)
        self.lengths = np.diff(outside.indptr)  # of each column, outside the block's rows
        # Long columns with the same rows, as in a full block, add nothing to the first of them.
        first_alike = multiples(with_ones(outside), SHORTEST)[0]
        self.graph = Cliques(submatrix(outside, None, first_alike == np.arange(len(first_alike))))

    @property
    def entries(self) -> int:
        """Of the lower triangle, without the leaves."""
        return self.graph.entries + self.links.nnz + dense_size(len(self.block_rows)).nonzeros

    def lower(self) -> sp.csc_array:
        """The pattern of the lower triangle in `other_rows`, which are those to be ordered."""
        return self.graph.lower(
            submatrix(self.links, self.other_rows[: len(self.other_rows) - self.k])
        )

    @cached_property
    def block(self) -> Block | None:
        if not len(self.block_columns):
            return None
        return Block.of(self.leaves.remainder, self.block_rows, self.block_columns)


def require_factor_memory(nonzeros: int) -> None:
    require_memory(BYTES_PER_NONZERO * nonzeros, f"a factor of {nonzeros:,} nonzeros")


def _dense_block(B: sp.csc_array, varying: int) -> tuple[Indices, Indices]:
    rows, columns = outline(submatrix(B, None, np.arange(B.shape[1] - varying)))
    lengths = np.diff(B.indptr)
    if not len(columns) and dense_size(int(lengths.max(initial=0))).nonzeros >= BLOCK_PAIRS:
        longest = np.argmax(lengths)  # its clique would only slow the ordering down
        rows = np.sort(B.indices[B.indptr[longest] : B.indptr[longest + 1]])
    return rows, columns
