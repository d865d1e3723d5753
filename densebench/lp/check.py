"""The check that decides OPTIMAL. It sees only the original LP, x and y."""

from dataclasses import dataclass

import numpy as np

from densebench.lp.model import LP, Vector

TOLERANCE = 1e-6
# No bound prices an error in a reduced cost that points to infinity, so that error must be
# smaller: greenbea has points 1e-3 from optimal whose dual error is only 6e-6.
DUAL_TOLERANCE = 1e-7
ROUNDING = 1e-12  # a sum is trusted to this share of its terms' sizes
MAX_CREDIT = 1e3  # times the size of the data
CANCELLED = 1e-3  # the weight of a row's terms, beside its activity, in the size of the row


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


def check_solution(lp: LP, x: Vector, y: Vector) -> Check:
    """How far x and the row duals y, in the LP's own sense, are from optimal.

    Reduced costs are computed here and priced at the bounds that their signs point to. So a dual
    residual of 1e-12 on a column bounded by 2e8 costs the gap 2e-4, as it should.
    """
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        return Check(np.inf, np.inf, np.inf)
    y = -y if lp.maximize else y
    lp = lp.minimised()
    lp = lp.altered(c=varying_costs(lp), offset=0.0)
    # A row dual of the wrong sign is dropped, so that its columns show what it was worth.
    y = without_wrong_signs(lp, y)
    activity, z = lp.A @ x, lp.c - lp.A.T @ y
    terms = np.abs(lp.c) + _credited(abs(lp.A).T @ np.abs(y), np.abs(lp.c))
    side = priced_side(z, lp.lower, lp.upper)
    unpriced = np.isinf(side)
    # The gap as a sum of complementarity terms, so that an infeasibility cannot cancel any of it.
    distance = x - np.where(unpriced, 0.0, side)
    column_terms = np.where(np.abs(z) > ROUNDING * terms, z * distance, 0.0)
    row_terms = y * (activity - priced_side(y, lp.row_lower, lp.row_upper))
    gap = np.abs(column_terms).sum() + np.abs(row_terms).sum()
    return Check(
        primal=primal_error(lp, x),
        dual=_worst((np.abs(z) / (1.0 + terms))[unpriced]),
        gap=_worst(np.array([gap / (1.0 + abs(lp.objective(x)))])),
    )


def varying_costs(lp: LP) -> Vector:
    """c without the fixed columns, which add only a constant. No error is relative to that."""
    return np.where(lp.lower < lp.upper, lp.c, 0.0)


def primal_error(lp: LP, x: Vector) -> float:
    """The worst violation of a row or a bound, relative to the terms that make it up."""
    activity, magnitude = lp.A @ x, abs(lp.A)
    bounded = np.minimum(np.abs(x), _finite_size(lp.lower, lp.upper))
    data = np.append(magnitude @ bounded, _finite_size(lp.row_lower, lp.row_upper))
    size = np.abs(activity) + _credited(CANCELLED * (magnitude @ np.abs(x)), data)
    rows = np.maximum(lp.row_lower - activity, activity - lp.row_upper) / (1.0 + size)
    return _worst(np.append(rows, np.maximum(lp.lower - x, x - lp.upper) / (1.0 + np.abs(x))))


def _credited(terms: Vector, data: Vector) -> Vector:
    """Large terms excuse a large residual only so far, or a point that ran away would pass."""
    return np.minimum(terms, MAX_CREDIT * (1.0 + data.max(initial=0.0)))


def _finite_size(lower: Vector, upper: Vector) -> Vector:
    sizes = np.abs([lower, upper])
    return np.where(sizes < np.inf, sizes, 0.0).max(axis=0)


def _worst(errors: Vector) -> float:
    worst = float(errors.max(initial=0.0))
    return np.inf if np.isnan(worst) else worst


def priced_side(dual: Vector, lower: Vector, upper: Vector) -> Vector:
    """The bound that each multiplier of a minimisation belongs to, and 0 for a zero one."""
    return np.where(dual > 0, lower, np.where(dual < 0, upper, 0.0))


def without_wrong_signs(lp: LP, y: Vector) -> Vector:
    """y of a minimisation, with zero for each dual that points to a side its row does not have."""
    return np.where(np.isfinite(priced_side(y, lp.row_lower, lp.row_upper)), y, 0.0)


def matches(objective: float, optimum: float) -> bool:
    return abs(objective - optimum) <= TOLERANCE * (1.0 + abs(optimum))
