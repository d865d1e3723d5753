"""The check of an optimum. It sees only an LP, x and the row duals y.

With the reduced costs z = c − Aᵀy, it measures three errors:

    primal    how far an activity aᵀx, or an entry of x, lies outside its bounds
    dual      |z|, where the sign of z points to a bound that its column does not have
    gap       |cᵀx − Σ y·side − Σ z·bound|, with the sides and bounds that the signs point to

Each is divided by the `size` of the activity, the entry of x, the cost or the objective.
"""

from dataclasses import dataclass

import numpy as np

from densebench.check.units import Scales
from densebench.model.lp import LP, Vector
from densebench.model.precision import LAST_BITS, ROUNDING
from densebench.model.sparse import sums_and_terms

TOLERANCE = 1e-6
PLAIN_TOLERANCE = 1e-4  # the plain iteration stops by its own errors, which are less strict
CEILING = 100.0  # however large the data, a unit is at most this much more than a sum's own terms
FAR = 1e6  # a side or a bound that is this many units away counts as none
# What rounding x and y to double precision leaves in a sum is forgiven, but only up to this share
# of the size, or a point could pass by running away.
MAX_FORGIVEN = 1e-4


@dataclass(frozen=True)
class Check:
    """Three relative errors."""

    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        return max(self.primal, self.dual, self.gap)

    @property
    def passed(self) -> bool:
        return self.worst <= TOLERANCE

    def __or__(self, other: "Check") -> "Check":
        """The worse of each error."""
        return Check(
            max(self.primal, other.primal), max(self.dual, other.dual), max(self.gap, other.gap)
        )


def size(value: Vector | float, unit: Vector | float, terms: Vector | float = 0.0) -> Vector:
    """The one rule. The unit takes the place of the 1 that other codes add."""
    return np.abs(value) + np.minimum(unit, CEILING + terms)


def errors(
    scales: Scales, x: Vector, y: Vector, rounding: tuple[Vector, Vector] | None = None
) -> Check:
    """For the minimisation `scales.lp`. `rounding` is that of the activities and reduced costs."""
    lp, y = scales.lp, without_wrong_signs(scales.lp, y)
    activity, row_terms, priced, column_terms = sums_and_terms(lp.A, x, y)
    units = scales.units_at(x, y, z := lp.c - priced)
    side, bound = priced_side(y, lp.row_lower, lp.row_upper), priced_side(z, lp.lower, lp.upper)
    if (no_side := (y != 0) & _is_far(side, activity, units.rows)).any():
        return errors(scales, x, np.where(no_side, 0.0, y), rounding)
    no_bound = _is_far(bound, x, units.x)
    of_rows, of_columns = rounding or (LAST_BITS * row_terms, LAST_BITS * column_terms)

    missed = np.maximum(lp.row_lower - activity, activity - lp.row_upper)
    primal = max(
        _worst(missed, size(activity, units.rows, row_terms), of_rows),
        _worst(np.maximum(lp.lower - x, x - lp.upper), size(x, units.x)),
    )
    dual = _worst(np.abs(z) * no_bound, size(lp.c, units.costs, column_terms), of_columns)
    objective = float(lp.c @ x)
    gap = abs(objective - y @ side - z @ np.where(no_bound, 0.0, bound))
    if gap > ROUNDING * abs(objective):  # huge terms can agree by luck, but not to the last digits
        gap += np.finfo(float).eps * (np.abs(lp.c) @ np.abs(x) + np.abs(y) @ np.abs(side))
    return Check(primal, dual, _worst(np.array(gap), size(objective, units.objective)))


def _is_far(bound: Vector, value: Vector, unit: Vector) -> np.ndarray:
    return np.abs(bound - value) > FAR * (np.abs(value) + unit)


def _worst(errors: Vector, sizes: Vector, rounding: Vector | float = 0.0) -> float:
    relative = errors / sizes - np.minimum(rounding / sizes, MAX_FORGIVEN)
    worst = float(relative.max(initial=0.0))
    return np.inf if np.isnan(worst) else worst


def priced_side(dual: Vector, lower: Vector, upper: Vector) -> Vector:
    """The bound that each multiplier of a minimisation belongs to, and 0 for a zero one."""
    return np.where(dual > 0, lower, np.where(dual < 0, upper, 0.0))


def without_wrong_signs(lp: LP, y: Vector) -> Vector:
    """y of a minimisation, with zero for each dual that points to a side its row does not have."""
    return np.where(np.isfinite(priced_side(y, lp.row_lower, lp.row_upper)), y, 0.0)


def varying_costs(lp: LP) -> Vector:
    """c without the fixed columns, which add only a constant. No error is relative to that."""
    return np.where(lp.lower < lp.upper, lp.c, 0.0)


def matches(objective: float, optimum: float, tolerance: float = TOLERANCE) -> bool:
    return abs(objective - optimum) <= tolerance * (1.0 + abs(optimum))
