"""`augmented`: one sparse LDLᵀ of the quasi-definite system that keeps the dense columns as nodes.

Those are ordered among the rows, so there is no G, no F and no k × k system.
"""

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.augmented import AugmentedFactor
from densebench.solver.factor.pattern import Pattern
from densebench.solver.strategies.base import Handling, Strategy


class Augmented(Strategy):
    handling = Handling.NODES

    def setup(self) -> None:
        analysis = self.analysis or Analysis(Pattern(self.S, self.sparse_D), self.backend)
        self.ldl = AugmentedFactor(analysis)
        self.factor = self.ldl.factor

    def update(self, theta: Vector, delta: Vector) -> None:
        self.ldl.factorize(theta[self.sparse], theta[self.dense], delta, self.shift)

    def solve(self, r: Vector) -> Vector:
        return self.ldl.solve(r, np.zeros(self.k))[0]

    def solve_with_nodes(self, r: Vector, h: Vector) -> tuple[Vector, Vector]:
        return self.ldl.solve(r, h)
