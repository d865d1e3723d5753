"""The check that decides OPTIMAL. It sees only the original LP, x and y."""

from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from densebench.lp.model import LP, Vector
from densebench.lp.recombination import recombined
from densebench.lp.sparse import row_lengths, sums_and_terms
from densebench.lp.units import Floors, Units

TOLERANCE = 1e-6
PLAIN_TOLERANCE = 1e-4  # the plain iteration stops by its own errors, which are less strict
# No bound prices an error in a reduced cost that points to infinity, so that error must be
# smaller: greenbea has points 1e-3 from optimal whose dual error is only 6e-6.
DUAL_TOLERANCE = 1e-7
ROUNDING = 1e-12  # a sum is trusted to this share of its terms' sizes
MAX_CREDIT = 1e3  # times the size of the data
CANCELLED = 1e-3  # the weight of a row's terms, beside its activity, in the size of the row
FAR_OUT = 1e6  # times the typical size of x
REACHED = 1e-3  # a point depends on a side, a bound or a cost that it meets to within this share
# A row with a small side, or a column with a small cost, is measured against this multiple of it,
# but never against less than this share of its floor, since the datum may be a rounded zero.
OWN_MULTIPLE, OWN_SHARE = 1e2, 1e-3
# Rounding x and y to double precision leaves this share of their terms in a recombined LP. That is
# forgiven up to the following share of the floor.
ROUNDED, MAX_FORGIVEN = 2.0 * np.finfo(float).eps, 1e-4


@dataclass(frozen=True)
class Check:
    """Three relative errors. docs/solver.md defines them."""

    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        return max(self.primal, self.dual * TOLERANCE / DUAL_TOLERANCE, self.gap)

    @property
    def passed(self) -> bool:
        return self.worst <= TOLERANCE

    def __or__(self, other: "Check") -> "Check":
        """The worse of each error."""
        return Check(*map(max, astuple(self), astuple(other)))


@dataclass(frozen=True)
class Errors:
    """The absolute errors of a point, each with the size of its own terms and with a floor."""

    violations: tuple[Vector, Vector, Vector]  # of the rows and the bounds
    wrong_signs: tuple[Vector, Vector, Vector]  # of the reduced costs
    gap: float
    objective: float
    objective_floor: float
    gap_rounding: float  # one rounding of the terms of yᵀA x

    def relative(self, highest_floor: float = np.inf) -> Check:
        gap = np.array([self.gap]), abs(self.objective), self.objective_floor
        return Check(
            *(
                _worst(error / (size + np.minimum(floor, highest_floor)))
                for error, size, floor in (self.violations, self.wrong_signs, gap)
            )
        )


class Gauge:
    """Measures points of one minimisation, which has no constant and no cost on a fixed column."""

    def __init__(self, lp: LP) -> None:
        self.lp, self.units = lp, Units(lp)
        filled_rows = row_lengths(lp.A) > 0
        self._own_sides = _own(np.abs(self.units.sides[:, : lp.m]).min(axis=0) * filled_rows)
        self._own_costs = _own(np.abs(lp.c) * (np.diff(lp.A.indptr) > 0))

    def errors(self, x: Vector, y: Vector, rounding: tuple[Vector, Vector] | None = None) -> Errors:
        """`rounding` bounds the errors that are forgiven in the activities and the reduced costs.

        Reduced costs are computed here and priced at the bounds that their signs point to. So a
        dual residual of 1e-12 on a column bounded by 2e8 costs the gap 2e-4, as it should.
        """
        lp = self.lp
        # A row dual of the wrong sign is dropped, so that its columns show what it was worth.
        y = without_wrong_signs(lp, y)
        activity, row_terms, priced, column_terms = sums_and_terms(lp.A, x, y)
        z, products_size = lp.c - priced, float(np.abs(y) @ row_terms)
        floors = self._floors(np.append(activity, x), z)
        missed = np.maximum(lp.row_lower - activity, activity - lp.row_upper)
        slack = np.abs(activity - priced_side(y, lp.row_lower, lp.row_upper))
        if rounding:
            forgiven = np.minimum(rounding[0], MAX_FORGIVEN * floors.rows)
            missed, slack = missed - forgiven, np.maximum(slack - forgiven, 0.0)
            forgiven = np.minimum(rounding[1], MAX_FORGIVEN * floors.costs)
            z -= np.clip(z, -forgiven, forgiven)
        # Large terms excuse a large residual only so far, or a point that ran away would pass.
        row_terms = np.minimum(CANCELLED * row_terms, MAX_CREDIT * floors.largest_rows)
        terms = np.abs(lp.c) + np.minimum(column_terms, MAX_CREDIT * floors.largest_costs)
        side = priced_side(z, lp.lower, lp.upper)
        unpriced = np.isinf(side)
        # The gap is a sum of complementarity terms, so that no infeasibility can cancel any of it.
        products = np.abs(z * (x - np.where(unpriced, 0.0, side)))
        cost_floors = _lowered(floors.costs, self._own_costs)
        gap = products[np.abs(z) > ROUNDING * (terms + cost_floors)].sum() + np.abs(y) @ slack
        # The rounding of values that have run far out can hide an error of its own size.
        if (far := np.abs(x) > FAR_OUT * floors.values).any():
            gap += np.finfo(float).eps * np.abs(x[far]) @ column_terms[far]
        return Errors(
            violations=(
                np.append(missed, np.maximum(lp.lower - x, x - lp.upper)),
                np.append(np.abs(activity) + row_terms, np.abs(x)),
                np.append(_lowered(floors.rows, self._own_sides), floors.values),
            ),
            wrong_signs=(np.abs(z) * unpriced, terms, cost_floors),
            gap=float(gap),
            objective=lp.objective(x),
            objective_floor=floors.objective,
            gap_rounding=np.finfo(float).eps * products_size,
        )

    def primal_error(self, x: Vector) -> float:
        return self.errors(x, np.zeros(self.lp.m)).relative().primal

    def floors(self, x: Vector, y: Vector) -> Floors:
        return self._floors(np.append(self.lp.A @ x, x), self.lp.c - self.lp.A.T @ y)

    def _floors(self, values: Vector, z: Vector) -> Floors:
        sides = np.abs(values - self.units.sides) <= REACHED * np.abs(values)
        return self.units.floors(sides, np.abs(z) <= REACHED * np.abs(self.lp.c))


class Checker:
    """The check, prepared for many points of one LP.

    Where lines of A are nearly dependent, a point must be feasible for the LP as given, and
    optimal for the recombined one.
    """

    def __init__(self, lp: LP) -> None:
        self._sign = -1.0 if lp.maximize else 1.0
        self.given = Gauge(lp.altered(c=varying_costs(lp.minimised()), offset=0.0, maximize=False))
        self.recombined = recombined(self.given.lp)

    @cached_property
    def sharpest(self) -> Gauge:
        """Of the recombined LP, which is most often the given one."""
        return Gauge(self.recombined.lp) if self.recombined.changed else self.given

    def check(self, x: Vector, y: Vector) -> Check:
        """How far x and the row duals y, in the LP's own sense, are from optimal."""
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            return Check(np.inf, np.inf, np.inf)
        given, new = self.given, self.recombined
        y = without_wrong_signs(given.lp, self._sign * y)
        if not new.changed:
            return given.errors(x, y).relative()
        rows, columns = (ROUNDED * terms for terms in sums_and_terms(given.lp.A, x, y)[1::2])
        primal = given.errors(x, y, (rows, columns)).relative().primal
        rows = new.rows.carried(rows) if new.rows else rows
        columns = new.columns.carried(columns) if new.columns else columns
        check = self.sharpest.errors(*new.forward(x, y), (rows, columns)).relative()
        return check | Check(primal, 0.0, 0.0)


def check_solution(lp: LP, x: Vector, y: Vector) -> Check:
    with np.errstate(all="ignore"):
        return Checker(lp).check(x, y)


def primal_error(lp: LP, x: Vector) -> float:
    """The worst violation of a row or a bound, relative to the terms that make it up."""
    with np.errstate(all="ignore"):
        return Gauge(lp).primal_error(x)


def varying_costs(lp: LP) -> Vector:
    """c without the fixed columns, which add only a constant. No error is relative to that."""
    return np.where(lp.lower < lp.upper, lp.c, 0.0)


def _own(data: Vector) -> Vector:
    return np.where(data > 0, OWN_MULTIPLE * data, np.inf)


def _lowered(floors: Vector, own: Vector) -> Vector:
    return np.clip(own, OWN_SHARE * floors, floors)


def _worst(errors: Vector) -> float:
    worst = float(errors.max(initial=0.0))
    return np.inf if np.isnan(worst) else worst


def priced_side(dual: Vector, lower: Vector, upper: Vector) -> Vector:
    """The bound that each multiplier of a minimisation belongs to, and 0 for a zero one."""
    return np.where(dual > 0, lower, np.where(dual < 0, upper, 0.0))


def without_wrong_signs(lp: LP, y: Vector) -> Vector:
    """y of a minimisation, with zero for each dual that points to a side its row does not have."""
    return np.where(np.isfinite(priced_side(y, lp.row_lower, lp.row_upper)), y, 0.0)


def matches(objective: float, optimum: float, tolerance: float = TOLERANCE) -> bool:
    return abs(objective - optimum) <= tolerance * (1.0 + abs(optimum))
