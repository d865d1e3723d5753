"""Rows of a Gram matrix that can be eliminated first, all at once and with no fill.

Row i of B is a *leaf* when, outside that row, all its columns are multiples of one vector b_i:
column j is (a_j, γ_j·b_i). A cell's bound row is one, once the dense columns are set aside, and so
is any row of slacks and singletons. Eliminating it from B·diag(w)·Bᵀ leaves φ_i·b_i·b_iᵀ, with

    pivot_i = Σ w_j a_j²,    ratio_i = Σ w_j a_j γ_j / pivot_i,    φ_i = Σ w_j (γ_j − ratio_i a_j)²

That sum of squares has none of the cancellation that a general factorisation meets here.
"""

import numpy as np
import scipy.sparse as sp

from densebench.loops import leaves as loops
from densebench.model.lp import Mask, Vector
from densebench.model.precision import LAST_BITS
from densebench.model.sparse import arrays, ints, submatrix, tags


class Leaves:
    """What is left is the Gram matrix of `remainder`: each b_i, then the columns in no leaf."""

    def __init__(self, B: sp.csc_array, allowed: Mask) -> None:
        matrix = arrays(B)
        is_leaf, leader = loops.candidates(matrix.starts, matrix.rows, tags(B.shape[0]), allowed)
        leaf_row, a, gamma = loops.describe(*matrix, is_leaf, leader, LAST_BITS)
        # The leaves that have a b_i come first.
        joined = np.flatnonzero(is_leaf & (leader >= 0))
        self.joined = len(joined)
        self.rows = np.append(joined, np.flatnonzero(is_leaf & (leader < 0)))
        self.remainder_rows = np.flatnonzero(~is_leaf)

        number = np.full(B.shape[0] + 1, -1, dtype=np.intc)  # the last stands for no row
        number[self.rows] = np.arange(len(self.rows))
        leaf = number[leaf_row]  # of each column
        own = np.flatnonzero(leaf >= 0)
        self._entries = leaf[own], ints(own), a[own], gamma[own]
        self._plain = np.flatnonzero(leaf < 0)
        self.remainder = submatrix(B, self.remainder_rows, np.append(leader[joined], self._plain))

    def eliminate(self, weights: Vector, diagonal: Vector) -> tuple[Vector, Vector, Vector]:
        """The pivots, the ratios, and the weights of the remainder's columns."""
        pivots, ratios, phi = np.empty((3, len(self.rows)))
        loops.eliminate(*self._entries, weights, diagonal[self.rows], pivots, ratios, phi)
        return pivots, ratios, np.append(phi[: self.joined], weights[self._plain])
