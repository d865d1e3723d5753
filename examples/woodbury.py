"""A strategy of your own: densebench run --method examples/woodbury.py:Woodbury --problem gen_small

With M = S Θ_S Sᵀ + diag(delta) and V = D Θ_D^½, this is the Woodbury formula as textbooks give it:
(M + V Vᵀ)⁻¹ r = M⁻¹ r − M⁻¹ V (I + Vᵀ M⁻¹ V)⁻¹ Vᵀ M⁻¹ r.
"""

import numpy as np
from numpy.typing import NDArray

from densebench import GramFactor, Strategy

Vector = NDArray[np.float64]
OPTIONS = {"floor": 1e-12}


class Woodbury(Strategy):
    factor: GramFactor
    options = OPTIONS

    def setup(self) -> None:
        self.factor = self.factor_of_S()

    def update(self, theta: Vector, delta: Vector) -> None:
        self.V = self.scaled_dense(theta)
        # A floor under the diagonal keeps M invertible; the caller's refinement takes it out again.
        floor = self.options["floor"] * np.square(self.V).sum(axis=1)
        self.factor.factorize(theta[self.sparse], delta + floor, self.shift)
        self.MV = self.factor.solve(self.V) if self.k else self.V
        self.small = np.eye(self.k) + self.V.T @ self.MV

    def solve(self, r: Vector) -> Vector:
        y = self.factor.solve(r)
        return y - self.MV @ np.linalg.solve(self.small, self.V.T @ y)
