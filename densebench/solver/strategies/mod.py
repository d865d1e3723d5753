"""`mod`: the paper's method. With the preconditioner M of (11), K ω = r becomes (12):

    W v = L⁻¹ r,    W = I + G Gᵀ − J Jᵀ,    Δy = L⁻ᵀ v

W is solved by conjugate gradients, and is never formed. It is the identity outside the span of G
and J, so CG starts from the exact solution there. Every later CG vector then lies inside the span,
and is held by its k + d coordinates in an orthonormal basis Q. A factor of the small matrix QᵀW Q
preconditions CG, which then takes a step or two however large k is.
"""

from numpy.linalg import norm

from densebench.model.lp import Vector
from densebench.solver.low_rank.basis import in_coordinates, orthonormal_basis
from densebench.solver.low_rank.cg import textbook_cg
from densebench.solver.low_rank.small_systems import SymmetricSolver
from densebench.solver.strategies.lifted import StrategyWithW

CG_TOLERANCE = 1e-14
CG_STEPS = 3  # more are needed only where rounding has spoiled W, and then they do not help


class Mod(StrategyWithW):
    def update(self, theta: Vector, delta: Vector) -> None:
        super().update(theta, delta)
        if not self.k:
            return
        # [G J] = Q R. Pivoting grades R, so that W's diagonal evens out its huge eigenvalues.
        self.basis = orthonormal_basis(self.GJ)
        self.signed_R = self.basis.R * self.signs[self.basis.pivots]
        self.small = SymmetricSolver(in_coordinates(self.basis, self.signs))

    def W(self, p: Vector) -> Vector:
        """p + G Gᵀp − J Jᵀp, in coordinates."""
        return p + self.signed_R.dot(p.dot(self.basis.R))

    def solve(self, r: Vector) -> Vector:
        u = self.right_hand_side(r)
        if not self.k:
            return self.factor.backward(u)
        inside = self.basis.coordinates(u)
        goal = CG_TOLERANCE * float(norm(inside))
        v, steps = textbook_cg(self.W, inside, goal, CG_STEPS, self.small.solve)
        self.cg_steps += steps
        return self.factor.backward(self.basis.replaced(u, inside, v))
