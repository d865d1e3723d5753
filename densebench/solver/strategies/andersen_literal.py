"""`andersen-literal`: the modified Schur complement, solved once.

L Lᵀ = S Θ_S Sᵀ + F Fᵀ,    G = L⁻¹ D Θ_D^½,    J = −L⁻¹ F
(diag(I_k, −I_d) + [G J]ᵀ[G J]) q = [G J]ᵀ L⁻¹ r,    Δy = L⁻ᵀ (L⁻¹ r − [G J] q)
"""

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.low_rank.small_systems import SymmetricSolver
from densebench.solver.strategies.lifted import LiftedStrategy


class AndersenLiteral(LiftedStrategy):
    def update(self, theta: Vector, delta: Vector) -> None:
        self.lift(theta, delta)  # L, and G and J side by side
        if self.k:
            self.schur = SymmetricSolver(np.diag(self.signs) + self.GJ.gram())

    def solve(self, r: Vector) -> Vector:
        u = self.factor.forward(r)
        if self.k:
            q = self.schur.solve(self.GJ.transposed_times(u))
            u = u - self.GJ.times(q)
        return self.factor.backward(u)
