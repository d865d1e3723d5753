"""`orig`: the Sherman–Morrison–Woodbury formula, with a second pass in place of PCx's CG.

    L Lᵀ = S Θ_S Sᵀ,    G = L⁻¹ D Θ_D^½,    Δy = L⁻ᵀ (I − G (I + GᵀG)⁻¹ Gᵀ) L⁻¹ r

A pivot that breaks down is made huge, which sets that row's Δy to zero.
"""

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.low_rank.small_systems import SchurComplement
from densebench.solver.strategies.base import SparseFactorStrategy


class Orig(SparseFactorStrategy):
    def update(self, theta: Vector, delta: Vector) -> None:
        self.factorize(theta, delta)
        if self.k:
            G = self.border.solve(theta[self.dense])
            self.capacitance = SchurComplement(G, np.ones(self.border.k))

    def solve(self, r: Vector) -> Vector:
        u = self.factor.forward(r)
        return self.factor.backward(self.capacitance.solve(u) if self.k else u)
