"""`orig-literal`: the recipe of PCx 1.1, which the paper calls PCx_orig.

One pass of the Sherman–Morrison–Woodbury formula comes first:

    L Lᵀ = S Θ_S Sᵀ,    G = L⁻¹ D Θ_D^½,    Δy = L⁻ᵀ (I − G (I + GᵀG)⁻¹ Gᵀ) L⁻¹ r

If that leaves a residual, up to 10·k steps of conjugate gradients on A Θ Aᵀ follow, with L Lᵀ as
the preconditioner. Their result is kept only if its residual is smaller. They are skipped if a
pivot was made huge.
"""

import numpy as np
from numpy.linalg import norm

from densebench.model.lp import Vector
from densebench.solver.low_rank.cg import textbook_cg
from densebench.solver.low_rank.small_systems import SymmetricSolver
from densebench.solver.strategies.base import SparseFactorStrategy

TOLERANCE = 1e-8  # of the relative residual: PCx's default for primal feasibility
STEPS = 10  # for each dense column


class OrigLiteral(SparseFactorStrategy):
    def update(self, theta: Vector, delta: Vector) -> None:
        self.factorize(theta, delta)
        if self.k:
            self.theta_S, self.theta_D, self.delta = theta[self.sparse], theta[self.dense], delta
            self.G = self.border.solve(self.theta_D)
            self.capacitance = SymmetricSolver(np.eye(self.border.k) + self.G.gram())

    def normal(self, p: Vector) -> Vector:
        """A Θ Aᵀ p, by equation (8)."""
        S, D = self.S, self.sparse_D
        return S @ (self.theta_S * (p @ S)) + D @ (self.theta_D * (p @ D)) + self.delta * p

    def solve(self, r: Vector) -> Vector:
        if not self.k:
            return self.factor.solve(r)
        u = self.factor.forward(r)
        q = self.capacitance.solve(self.G.transposed_times(u))
        dy = self.factor.backward(u - self.G.times(q))
        if len(self.factor.broken):
            return dy

        residual, goal = r - self.normal(dy), TOLERANCE * float(norm(r))
        change, steps = textbook_cg(self.normal, residual, goal, STEPS * self.k, self.factor.solve)
        self.cg_steps += steps
        helped = steps and norm(residual - self.normal(change)) < norm(residual)
        return dy + change if helped else dy
