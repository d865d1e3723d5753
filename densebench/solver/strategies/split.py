"""`split`: Vanderbei's and Gondzio's splitting of each dense column into linked sparse pieces.

A column cut into p pieces C has p copies of its variable, held equal by p − 1 rows E of
differences. Giving each copy the weight p·θ makes the longer, sparse system exactly equivalent:

    Â = [S C; 0 E],    Â Θ̂ Âᵀ [Δy; u] = [r; 0]
"""

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import Indices, Vector, entry_owners
from densebench.solver.factor.gram import GramFactor
from densebench.solver.strategies.base import Strategy

# Short pieces add rows, long ones add fill. The length that predicts the fewest flops is taken.
PIECE_LENGTHS = (8, 32, 128)


class Split(Strategy):
    factor: GramFactor

    def setup(self) -> None:
        if not self.k:
            self.factor = self.factor_of_S()
            self.owner, self.copies, self.links = self.dense, np.empty(0), 0
            return
        order = self._neighbourly_order()
        candidates = [self._cut(order, length) for length in PIECE_LENGTHS]
        extended, pieces = min(
            candidates, key=lambda cut: GramFactor(cut[0], self.backend, dissect=False).size.flops
        )
        self.factor = GramFactor(extended, self.backend)
        self.owner, self.copies = np.repeat(self.dense, pieces), np.repeat(pieces, pieces)
        self.links = extended.shape[0] - self.m

    def _neighbourly_order(self) -> Indices:
        """Rows sorted by where their neighbours are eliminated, so a piece adds little fill."""
        position = self.factor_of_S().position
        rows, columns = self.S.indices, entry_owners(self.S)
        plain = np.bincount(self.sparse_D.indices, minlength=self.m)[rows] == 0
        nearest = np.full(self.S.shape[1], self.m)
        key = np.full(self.m, self.m)
        np.minimum.at(nearest, columns[plain], position[rows[plain]])
        np.minimum.at(key, rows, nearest[columns])
        return np.lexsort((position, key))

    def _cut(self, order: Indices, length: int) -> tuple[sp.csc_array, Indices]:
        """Â for pieces of at most `length` entries, and the pieces of each dense column."""
        D = self.sparse_D[order].sorted_indices()
        column = entry_owners(D)
        pieces = np.maximum(-(-np.diff(D.indptr) // length), 1)
        first = np.cumsum(pieces) - pieces
        piece = first[column] + (np.arange(D.nnz) - D.indptr[column]) // length
        C = sp.csc_array((D.data, (order[D.indices], piece)), shape=(self.m, pieces.sum()))
        identity = sp.eye_array(pieces.sum(), format="csr")
        later = np.setdiff1d(np.arange(pieces.sum()), first)
        E = identity[later - 1] - identity[later]
        return sp.block_array([[self.S, C], [None, E]], format="csc"), pieces

    def update(self, theta: Vector, delta: Vector) -> None:
        weights = np.concatenate([theta[self.sparse], self.copies * theta[self.owner]])
        self.factor.factorize(weights, np.pad(delta, (0, self.links)), self.shift)

    def solve(self, r: Vector) -> Vector:
        return self.factor.solve(np.concatenate([r, np.zeros(self.links)]))[: self.m]
