"""`mod`: the paper's method. With the preconditioner M of (11), K ω = r becomes (12):

    W v = L⁻¹ r,    W = I + G Gᵀ − J Jᵀ,    Δy = L⁻ᵀ v

W is solved by conjugate gradients, and is never formed. It is the identity outside the span of G
and J, so CG starts from the exact solution there. Every later CG vector then lies inside the span,
and is held by its k + d coordinates in an orthonormal basis Q. A factor of the small matrix QᵀW Q
preconditions CG, which then takes a step or two however large k is.
"""

import numpy as np
from scipy.linalg.blas import dgemm

from densebench.linalg.basis import orthonormal_basis
from densebench.linalg.cg import conjugate_gradients
from densebench.linalg.small import SymmetricSolver
from densebench.model.lp import Vector
from densebench.strategies.lifted import StrategyWithW

CG_TOLERANCE = 1e-14
CG_STEPS = 3  # more are needed only where rounding has spoiled W, and then they do not help


class Mod(StrategyWithW):
    def update(self, theta: Vector, delta: Vector) -> None:
        self.lift(theta, delta)
        if not self.k:
            return
        # [G J] = Q R. Pivoting grades R, so that W's diagonal evens out its huge eigenvalues.
        self.basis = orthonormal_basis(self.GJ)
        self.R = self.basis.R
        self.signed_R = self.R * self.signs[self.basis.pivots]
        self.small = SymmetricSolver(
            np.eye(len(self.R)) + dgemm(1.0, self.signed_R, self.R, trans_b=1)
        )

    def W(self, p: Vector) -> Vector:
        """p + G Gᵀp − J Jᵀp, in coordinates."""
        return p + self.signed_R.dot(p.dot(self.R))

    def solve(self, r: Vector) -> Vector:
        u = self.right_hand_side(r)
        if not self.k:
            return self.factor.backward(u)
        inside = self.basis.coordinates(u)
        v, steps = conjugate_gradients(self.W, inside, self.small.solve, CG_TOLERANCE, CG_STEPS)
        self.cg_steps += steps
        return self.factor.backward(self.basis.replaced(u, inside, v))
