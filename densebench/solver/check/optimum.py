"""The check of an optimum. It sees only an LP, x and the row duals y.

With the reduced costs z = c − Aᵀy, it measures three errors:

    primal    how far an activity aᵀx, or an entry of x, lies outside its bounds
    dual      |z|, where the sign of z points to a bound that its column does not have
    gap       |cᵀx − Σ y·side − Σ z·bound|, with the sides and bounds that the signs point to

Each is divided by the `size` of the activity, the entry of x, the cost or the objective.
"""

from dataclasses import dataclass

import numpy as np

from densebench.model.lp import LP, Vector
from densebench.model.precision import DATA_ROUNDING, LAST_BITS, ROUNDING, Extended
from densebench.model.sparse import sums_and_terms
from densebench.solver.check.units import Scales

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
    """For the minimisation `scales.lp`.

    `rounding` is forgiven in the activities and the reduced costs, in place of their own.
    """
    lp = scales.lp
    y = without_wrong_signs(lp, y)
    activity, row_terms, priced, column_terms = sums_and_terms(lp.A, x, y)
    z = lp.c - priced
    units = scales.units_at(x, y, z)
    side = priced_side(y, lp.row_lower, lp.row_upper)
    no_side = (y != 0) & _is_far(side, activity, units.rows)
    if no_side.any():
        return errors(scales, x, np.where(no_side, 0.0, y), rounding)
    bound = priced_side(z, lp.lower, lp.upper)
    no_bound = _is_far(bound, x, units.x)

    row_sizes = size(activity, units.rows, row_terms)
    cost_sizes = size(lp.c, units.costs, column_terms)
    of_rows, of_columns = rounding or (
        np.minimum(LAST_BITS * row_terms, MAX_FORGIVEN * row_sizes),
        np.minimum(LAST_BITS * column_terms, MAX_FORGIVEN * cost_sizes),
    )
    missed = np.maximum(lp.row_lower - activity, activity - lp.row_upper)
    outside = np.maximum(lp.lower - x, x - lp.upper)
    primal = max(_worst(missed - of_rows, row_sizes), _worst(outside, size(x, units.x)))
    dual = _worst(np.abs(z) * no_bound - of_columns, cost_sizes)

    bound = np.where(no_bound, 0.0, bound)
    objective = float(lp.c @ x)
    objective_size = size(objective, units.objective)
    gap = float(abs(objective - y @ side - z @ bound))
    terms = np.abs(lp.c) @ np.abs(x) + np.abs(y) @ np.abs(side)
    if LAST_BITS * terms > DATA_ROUNDING * objective_size:
        # A reduced cost that the rounding of y has left says nothing of how far x is from optimal.
        is_rounding = np.abs(z) <= np.minimum(of_columns, ROUNDING * cost_sizes)
        gap = _gap_of_large_terms(lp, x, y, side, np.where(is_rounding | no_bound, x, bound))
        gap += abs(float(z @ (x * (no_bound & ~is_rounding))))  # apart, so that it cancels nothing
    return Check(primal, dual, _worst(np.array(gap), objective_size))


def _gap_of_large_terms(lp: LP, x: Vector, y: Vector, side: Vector, bound: Vector) -> float:
    """In extended precision, since the rounding of such terms could hide a gap or fake one."""
    precise_y = y.astype(Extended)
    z = lp.c - lp.A.T @ precise_y
    objective = lp.c @ x.astype(Extended)
    gap = abs(objective - precise_y @ side - z @ bound)
    gap += abs(objective - lp.c @ x)  # what the user is told has only double precision
    if gap > ROUNDING * abs(objective):  # huge terms can agree by luck, but not to the last digits
        gap += np.finfo(float).eps * (np.abs(lp.c) @ np.abs(x))
        gap += np.finfo(Extended).eps * (np.abs(y) @ np.abs(side))
    return float(gap)


def _is_far(bound: Vector, value: Vector, unit: Vector) -> np.ndarray:
    return np.abs(bound - value) > FAR * (np.abs(value) + unit)


def _worst(errors: Vector, sizes: Vector) -> float:
    worst = float((errors / sizes).max(initial=0.0))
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
