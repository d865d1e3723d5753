"""The two forms in which HiGHS gets an LP, each with the way back from its x and y."""

import numpy as np

from densebench.model.lp import LP, Vector, uncrossed
from densebench.model.sparse import arrays
from densebench.solver.check.optimum import FAR
from densebench.solver.driver.findings import Findings
from densebench.solver.driver.highs_crossover import SCALED_OPTIONS, Task
from densebench.solver.ipm.scaled_lp import ScaledLP

# No unit of the scaled LP is more than this many of the user's own, so that HiGHS's tolerance of
# 1e-9 is never looser for the user than its usual 1e-7.
LARGEST_UNIT = 128.0


class AsGiven:
    """For HiGHS with its usual settings."""

    def __init__(self, lp: LP) -> None:
        self._bounds = lp.lower, lp.upper
        self.task = Task(arrays(lp.A), lp.c, (lp.row_lower, lp.row_upper), self._bounds, {})

    def point(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return np.clip(x, *self._bounds), y

    def direction(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return x, y


class Scaled:
    """With equations only, scaled by powers of two so that typical x and y are near 1.

    It starts from our best point, if there is one.
    """

    def __init__(self, known: Findings) -> None:
        checker, best = known.checker, known.best
        x = best.x if best else np.zeros(known.lp.n)
        y = best.y if best else np.zeros(known.lp.m)
        self._new = new = known.recombined_at_best if known.optimum else checker.recombined
        x, y = new.forward(x, checker.sign * y)
        lp = uncrossed(new.lp)
        self._scaled = scaled = ScaledLP(lp)

        scales = new.scales if new.changed else checker.scales
        units = scales.units_at(x, y, lp.c - lp.A.T @ y)
        # One of each scaled row and column, in the user's units. Their duals have the inverse.
        line_units = np.append(1.0 / scaled.row_scale, np.abs(scaled.column_scale))
        typical_x = np.median(units.rows * scaled.row_scale)
        typical_y = np.median(units.y / scaled.row_scale)
        self._x_unit = _power_of_two(min(typical_x, LARGEST_UNIT / line_units.max()))
        self._y_unit = _power_of_two(min(typical_y, LARGEST_UNIT * line_units.min()))

        b = scaled.b / self._x_unit
        bounds = scaled.lower / self._x_unit, scaled.upper / self._x_unit
        self.task = Task(arrays(scaled.A), scaled.c / self._y_unit, (b, b), bounds, SCALED_OPTIONS)
        if best and np.isfinite(x).all() and np.isfinite(y).all():
            x, y = scaled.scaled(lp, x, y)
            self._start_from(np.clip(x / self._x_unit, *bounds), y / self._y_unit)

    def _start_from(self, x: Vector, y: Vector) -> None:
        z = self.task.c - self._scaled.A.T @ y
        # A vertex at a far bound would lose all the small values in its rounding.
        near = np.abs(self.task.bounds) < FAR * (1.0 + np.abs(x))
        lower, upper = np.where(near, self.task.bounds, [[-np.inf], [np.inf]])
        # Whichever is smaller becomes zero: a column's distance from its bound, or its dual.
        bound = np.where(z > 0, lower, upper)
        at_bound = np.abs(x - bound) < np.abs(z)
        start = np.where(at_bound, bound, x), y, np.where(at_bound, z, 0.0)
        self.task = self.task._replace(bounds=(lower, upper), start=start)

    def point(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return self._new.backward(*self._scaled.unscaled(x * self._x_unit, y * self._y_unit))

    def direction(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return self._new.backward(*self._scaled.unscaled(x, y, clip=False))


def _power_of_two(size: float) -> float:
    return float(np.exp2(np.round(np.log2(size))))
