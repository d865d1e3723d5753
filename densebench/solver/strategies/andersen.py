"""`andersen`: the modified Schur complement, with a second pass against rounding.

Eliminating Δy from K ω = r of equations (9) and (10) leaves an indefinite system of order k + d:

    (diag(I_k, −I_d) + [G J]ᵀ[G J]) q = [G J]ᵀ L⁻¹ r,    Δy = L⁻ᵀ (L⁻¹ r − [G J] q)
"""

from densebench.model.lp import Vector
from densebench.solver.low_rank.small_systems import SchurComplement
from densebench.solver.strategies.lifted import LiftedStrategy


class Andersen(LiftedStrategy):
    def update(self, theta: Vector, delta: Vector) -> None:
        self.lift(theta, delta)
        if self.k:
            self.schur = SchurComplement(self.GJ, self.signs)

    def solve(self, r: Vector) -> Vector:
        u = self.factor.forward(r)
        return self.factor.backward(self.schur.solve(u) if self.k else u)
