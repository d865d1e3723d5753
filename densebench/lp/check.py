"""The check that decides OPTIMAL. It sees only the original LP, x and y."""

from dataclasses import dataclass

import numpy as np

from densebench.lp.model import LP, Vector

TOLERANCE = 1e-6
# No bound prices an error in a reduced cost that points to infinity, so that error must be
# smaller: greenbea has points 1e-3 from optimal whose dual error is only 6e-6.
DUAL_TOLERANCE = 1e-7
ROUNDING = 1e-12  # a sum is trusted to this share of its terms' sizes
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
    # A row dual of the wrong sign is dropped, so that its columns show what it was worth.
    y = np.where(np.isfinite(priced_side(y, lp.row_lower, lp.row_upper)), y, 0.0)
    activity, z = lp.A @ x, lp.c - lp.A.T @ y
    terms = np.abs(lp.c) + abs(lp.A).T @ np.abs(y)
    z[np.abs(z) <= ROUNDING * terms] = 0.0

    side = priced_side(z, lp.lower, lp.upper)
    unpriced = np.isinf(side)
    dual = np.abs(z) / (1.0 + terms)
    # The gap as a sum of complementarity terms, so that an infeasibility cannot cancel any of it.
    column_terms = z * (x - np.where(unpriced, 0.0, side))
    row_terms = y * (activity - priced_side(y, lp.row_lower, lp.row_upper))
    gap = np.abs(column_terms).sum() + np.abs(row_terms).sum()
    return Check(
        primal=primal_error(lp, x),
        dual=float(dual[unpriced].max(initial=0.0)),
        gap=float(np.nan_to_num(gap / (1.0 + abs(lp.objective(x))), nan=np.inf)),
    )


def primal_error(lp: LP, x: Vector) -> float:
    """The worst violation of a row or a bound, relative to the terms that make it up."""
    activity = lp.A @ x
    # Terms that cancel count for little, or a huge x would pass for feasible anywhere.
    size = np.abs(activity) + CANCELLED * (abs(lp.A) @ np.abs(x))
    rows = np.maximum(lp.row_lower - activity, activity - lp.row_upper) / (1.0 + size)
    bounds = np.maximum(lp.lower - x, x - lp.upper) / (1.0 + np.abs(x))
    worst = np.max(np.concatenate([rows, bounds]), initial=0.0)
    return float(np.nan_to_num(worst, nan=np.inf))


def priced_side(dual: Vector, lower: Vector, upper: Vector) -> Vector:
    """The bound that each multiplier of a minimisation belongs to, and 0 for a zero one."""
    return np.where(dual > 0, lower, np.where(dual < 0, upper, 0.0))


def matches(objective: float, optimum: float) -> bool:
    return abs(objective - optimum) <= TOLERANCE * (1.0 + abs(optimum))
