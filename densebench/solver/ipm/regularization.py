"""The adaptive primal regularisation.

Θ⁻¹ + rho caps Θ. Too small a rho lets large variables drown small ones in the normal equations;
too large a rho leaves a dual residual of rho·dx. Each step shows which error is the greater.
"""

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.ipm.newton import Damping, Direction, Newton
from densebench.solver.ipm.residuals import Residuals
from densebench.solver.ipm.scaled_lp import Point, ScaledLP

# rho·‖x‖² starts at this share of the objective, so rho means the same at any scale of the data.
INITIAL_SHARE = 1e-4
FACTOR = 10.0  # the most that the share changes in one iteration
# The tolerant phase does not chase a residual that rounded data leave. It lets each row give by
# this share of its size, for a step of a typical dual's size, and rho does the same for a column.
# The residual then spreads over them in proportion to their sizes, while x and y barely drift.
TOLERANT_DUAL = 1e-6
# A free variable gets the Θ of a bounded one whose bound is ten times its own size away.
FREE_CURVATURE = 1e-2


class Regularization:
    def __init__(self, strength: float, *, tolerant: bool = False) -> None:
        """`strength` scales the starting value."""
        self.strength, self.tolerant = strength, tolerant
        self.share = INITIAL_SHARE * strength
        self.ceiling = np.inf

    def damping(self, lp: ScaledLP, point: Point, now: Residuals) -> Damping:
        free = self._free_curvature(lp, point, now)
        if not self.tolerant:
            return Damping(self.rho(now), free, None)
        rows, columns = 1.0 / now.row_weights, 1.0 / now.column_weights
        rho = self.rho(now) * columns / np.average(columns, weights=1.0 + np.square(now.x_sizes))
        return Damping(rho, free, TOLERANT_DUAL * self.strength * rows * rows.sum() / now.unit)

    def _free_curvature(self, lp: ScaledLP, point: Point, now: Residuals) -> Vector:
        """What stands for z/s in each free column.

        A small free variable counts as being of the typical size. Where that falls to zero with
        μ, μ/size² would explode and freeze the variable, so it is never allowed to rise.
        """
        sizes = now.x_sizes[lp.bounded :]
        if not (lp.bounded and len(sizes)):
            return np.zeros(len(sizes))
        typical = max(np.minimum(point.s, np.abs(lp.on_bounds(point.x))).mean(), point.s.min())
        self.ceiling = min(self.ceiling, now.mu / typical**2)
        return FREE_CURVATURE * np.minimum(now.mu / np.square(sizes), self.ceiling)

    def rho(self, now: Residuals) -> float:
        return self.share * now.unit / (1.0 + now.x_sizes.dot(now.x_sizes))

    def adapt(self, newton: Newton, direction: Direction, next_gap: float) -> None:
        now, solution = newton.now, direction.solution
        if not (rho := self.rho(now)) > 0.0:
            return
        harm = rho * max(now.column_errors(solution.dx))
        if solution.error > 1.0 and max(now.row_errors(solution.residual)) > harm:
            self.share *= FACTOR
        elif harm > next_gap:
            self.share *= max(1.0 / FACTOR, next_gap / harm)
