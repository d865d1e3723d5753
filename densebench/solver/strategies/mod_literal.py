"""`mod-literal`: the paper's method as it writes it, with nothing added.

    L Lᵀ = S Θ_S Sᵀ + F Fᵀ,    G = L⁻¹ D Θ_D^½,    J = −L⁻¹ F        section 3
    W = I + G Gᵀ − J Jᵀ,    W v = L⁻¹ r,    Δy = L⁻ᵀ v                equation (12)

Textbook conjugate gradients solve the m × m system, as in section 5.
"""

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.low_rank.cg import textbook_cg
from densebench.solver.strategies.lifted import StrategyWithW
from densebench.solver.strategies.mod import CG_TOLERANCE

# The paper gives no start, tolerance or limit. CG starts at zero, and has `mod`'s tolerance.
STEPS = 10  # for each of W's k + d + 1 distinct eigenvalues: exact arithmetic would need one


class ModLiteral(StrategyWithW):
    """`update` has left L in `factor`, and G and J side by side in `GJ`."""

    def W(self, p: Vector) -> Vector:
        return p + self.GJ.times(self.signs * self.GJ.transposed_times(p))

    def solve(self, r: Vector) -> Vector:
        v = self.right_hand_side(r)  # L⁻¹ r
        if self.k:
            goal = CG_TOLERANCE * float(np.linalg.norm(v))
            limit = STEPS * (self.k + self.d + 1)
            v, steps = textbook_cg(self.W, v, goal, limit)
            self.cg_steps += steps
        return self.factor.backward(v)
