"""`full`: factorise A Θ Aᵀ whole, dense columns and all."""

from densebench.model.lp import Vector
from densebench.solver.strategies.base import SparseFactorStrategy


class Full(SparseFactorStrategy):
    splits = False

    def update(self, theta: Vector, delta: Vector) -> None:
        self.factorize(theta, delta)

    def solve(self, r: Vector) -> Vector:
        return self.factor.solve(r)
