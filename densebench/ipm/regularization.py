"""The adaptive primal regularisation.

Θ⁻¹ + rho caps Θ. Too small a rho lets large variables drown small ones in the normal equations;
too large a rho leaves a dual residual of rho·dx. Each step shows which error is the greater.
"""

from densebench.ipm.newton import Direction, Newton
from densebench.ipm.residuals import Residuals
from densebench.lp.check import DUAL_TOLERANCE, TOLERANCE

# rho·‖x‖² starts at this share of the objective, so rho means the same at any scale of the data.
INITIAL_SHARE = 1e-4
FACTOR = 10.0  # the most that the share changes in one iteration
HARMLESS = 1e-9


class Regularization:
    def __init__(self, strength: float) -> None:
        """`strength` scales the starting value, and the response to a solve that fails."""
        self.strength = strength
        self.share = INITIAL_SHARE * strength

    def rho(self, now: Residuals) -> float:
        return self.share * now.unit / (1.0 + now.x_sizes.dot(now.x_sizes))

    def adapt(self, newton: Newton, direction: Direction, next_gap: float) -> None:
        now, solution = newton.now, direction.solution
        if not (rho := self.rho(now)) > 0.0:
            return
        relative, priced = now.column_errors(solution.dx)
        harm = rho * max(relative * TOLERANCE / DUAL_TOLERANCE, priced)
        if solution.error > 1.0 and max(now.row_errors(solution.residual)) > harm:
            # A rho below 1/Θ caps nothing, so it goes straight to where it starts to act.
            acting = min(self.strength, 1.0) / newton.theta.max()
            self.share *= FACTOR * max(1.0, acting / rho)
        elif harm > (allowed := max(next_gap, HARMLESS)):
            self.share *= max(1.0 / FACTOR, allowed / harm)
