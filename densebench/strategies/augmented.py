"""`augmented`: one sparse LDLᵀ of the quasi-definite system with the dense columns as a border.

    [S Θ_S Sᵀ + diag(delta)    V  ] [Δy]   [r]
    [          Vᵀ            −I_k ] [ q] = [0],    V = D Θ_D^½

A quasi-definite matrix has an LDLᵀ in any symmetric order, so the order is chosen for sparsity:
the sparse part's own, then the border.
"""

import numpy as np
import scipy.sparse as sp

from densebench.linalg.backend import HUGE_PIVOT, Breakdown
from densebench.linalg.memory import require_memory
from densebench.linalg.symbolic import FactorSize
from densebench.model.lp import Vector
from densebench.strategies.base import SparseFactorStrategy

PROBE_SHIFTS = (1e-13, 1e-11, 1e-9, 1e-6, 1e-3)  # tried in turn, if the LDLᵀ stops


class Augmented(SparseFactorStrategy):
    def setup(self) -> None:
        super().setup()  # for its order and its count; with a border it is never factorised
        self.order = self.factor.order
        self.ordered = sp.csr_array(self.S)[self.order]
        self.ordered_D = self.sparse_D[self.order]
        self.attempts = 0
        require_memory(self.backend.bytes_per_nonzero * self.size.nonzeros, "the LDLᵀ factor")

    def update(self, theta: Vector, delta: Vector) -> None:
        if not self.k:
            return self.factorize(theta, delta)
        gram = self.ordered @ sp.diags_array(theta[self.sparse]) @ self.ordered.T
        border = self.ordered_D * np.sqrt(theta[self.dense])
        diagonal, delta = gram.diagonal(), delta[self.order]
        delta = np.where(diagonal + delta > 0.0, delta, HUGE_PIVOT)
        for probe in (0.0, *PROBE_SHIFTS):  # an LDLᵀ stops only at a pivot of exactly zero
            corner = gram + sp.diags_array(delta + (self.shift + probe) * diagonal)
            K = sp.block_array([[corner, border], [border.T, -sp.eye_array(self.k)]], format="csc")
            self.attempts += 1
            try:
                self.ldl = self.backend.indefinite(K)
                return
            except Breakdown:
                continue
        raise Breakdown

    def solve(self, r: Vector) -> Vector:
        if not self.k:
            return self.factor.solve(r)
        dy = np.empty(self.m)
        dy[self.order] = self.ldl(np.concatenate([r[self.order], np.zeros(self.k)]))[: self.m]
        return dy

    @property
    def factorizations(self) -> int:
        return self.attempts + self.factor.factorizations

    @property
    def size(self) -> FactorSize:
        sparse, border = self.factor.size, self.k * self.m
        flops = self.k * (2.0 * sparse.nonzeros + border)
        return sparse + FactorSize(border + self.k * (self.k + 1) // 2, flops)
