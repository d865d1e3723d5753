"""The Newton system (5) at one iterate."""

from dataclasses import dataclass

import numpy as np

from densebench.loops import newton as loops
from densebench.model.lp import Vector
from densebench.solver.ipm.residuals import Residuals
from densebench.solver.ipm.scaled_lp import Point, ScaledLP
from densebench.solver.strategies.normal import NormalEquations, Solution

FINEST = 1e-13  # no solve need leave a smaller relative error; chasing one harms certificates
TINY = 1e-150  # stands for zero in a divisor, such as Θ⁻¹ with no regularisation and no bound


@dataclass(frozen=True)
class Move:
    """The primal or the dual part of a direction. Each has a step length of its own."""

    change: Vector  # of x or y
    rates: Vector  # of s or z, as shares of their values
    max_step: float  # the step at which the first of those reaches zero

    @classmethod
    def of(cls, change: Vector, rates: Vector) -> "Move":
        return cls(change, rates, 1.0 / max(-float(rates.min(initial=0.0)), TINY))

    @property
    def length(self) -> float:
        return min(self.max_step, 1.0)


@dataclass(frozen=True)
class Direction:
    primal: Move
    dual: Move
    solution: Solution

    @property
    def lengths(self) -> tuple[float, float]:
        return self.primal.length, self.dual.length


@dataclass(frozen=True)
class Damping:
    """What regularisation adds to the Newton system."""

    rho: float | Vector  # Θ⁻¹ = Z S⁻¹ + rho
    free: Vector  # stands for Z S⁻¹ in the free columns
    dual: Vector | None  # the dual regularisation R: the rows are A dx + R dy = b − A x


class Newton:
    """The system is factorised when this object is made, and solved by `direction`."""

    def __init__(
        self,
        lp: ScaledLP,
        equations: NormalEquations,
        point: Point,
        now: Residuals,
        damping: Damping,
        inexactness: float,
    ) -> None:
        self.lp, self.equations, self.point, self.now = lp, equations, point, now
        self.products, self.rho = point.s * point.z, damping.rho
        added = np.empty(lp.n)
        added[:] = np.maximum(damping.rho, TINY)
        added[lp.bounded :] += damping.free
        self.theta = 1.0 / loops.ratios_on_columns(point.z, point.s, lp.bounded, 1.0, added)
        self._last: Solution | None = None
        equations.update(self.theta, dual_regularization=damping.dual)
        errors = (min(max(error, now.gap), 1.0) for error in now.row_errors(now.rows))
        self.relative_goal, self.priced_goal = (max(inexactness * e, FINEST) for e in errors)

    def direction(self, target: Vector) -> Direction:
        """The direction that changes each product s·z by `target`."""
        lp, point, now = self.lp, self.point, self.now

        def error(residual: Vector) -> float:
            relative, priced = now.row_errors(residual)
            return max(relative / self.relative_goal, priced / self.priced_goal)

        h = loops.ratios_on_columns(target, point.s, lp.bounded, -1.0, now.columns)
        solution = self._last = self.equations.solve(now.rows, h, error, self._last)
        s_rates, z_rates = loops.rates(solution.dx, point.s, target, self.products, lp.bounded)
        return Direction(Move.of(solution.dx, s_rates), Move.of(solution.dy, z_rates), solution)
