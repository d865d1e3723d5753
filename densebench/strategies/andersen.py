"""`andersen`: the modified Schur complement.

Eliminating Δy from K ω = r of equations (9) and (10) leaves an indefinite system of order k + d:

    (diag(I_k, −I_d) + [G J]ᵀ[G J]) q = [G J]ᵀ L⁻¹ r,    Δy = L⁻ᵀ (L⁻¹ r − [G J] q)
"""

import numpy as np

from densebench.linalg.small import SymmetricSolver
from densebench.lp.model import Vector
from densebench.strategies.lifted import LiftedStrategy


class Andersen(LiftedStrategy):
    def update(self, theta: Vector, delta: Vector) -> None:
        self.lift(theta, delta)
        if self.k:
            signs = np.repeat([1.0, -1.0], [self.k, self.d])
            self.schur = SymmetricSolver(np.diag(signs) + self.GJ.gram())

    def solve(self, r: Vector) -> Vector:
        u = self.factor.forward(r)
        if self.k:
            u -= self.GJ.times(self.schur.solve(self.GJ.transposed_times(u)))
        return self.factor.backward(u)
