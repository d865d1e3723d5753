"""The starting point: Mehrotra's, kept inside the box and with all products s·z equal."""

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.ipm.scaled_lp import Point, ScaledLP
from densebench.solver.strategies.normal import NormalEquations, Solution

ACCURACY = 1e-6  # an estimate need not be exact
MARGIN = 1.5  # Mehrotra's: times the largest violation of a bound
# Where the widths of the boxes are within this factor of each other and of x, x starts at mid-box.
ALIKE, OUTLIERS = 100.0, 0.1  # but for this share at each end
# Least squares spreads a cost thinly over all the rows of its column, where the optimum puts it on
# few. So the duals start at no less than this share of the largest cost.
COST_SHARE = 0.015


def starting_point(lp: ScaledLP, equations: NormalEquations, distance: float) -> Point:
    """`distance` multiplies Mehrotra's distance from the bounds."""
    equations.update(np.ones(lp.n))
    nearest = np.clip(0.0, lp.lower, lp.upper)
    x = nearest + _least_squares(equations, lp.b - equations.A.times(nearest), np.zeros(lp.n)).dx
    dual = _least_squares(equations, np.zeros(lp.m), lp.c)

    s, z = lp.on_bounds(x) - lp.bounds, lp.on_bounds(-dual.dx)
    for side in (z[: lp.boxed], z[lp.bounded :]):  # with two bounds, either sign is feasible
        np.maximum(side, 0.0, out=side)
    x_size, c_size = np.abs(x).max(), np.abs(lp.c).max()
    primal_shift, dual_shift = -MARGIN * s.min(initial=0.0), -MARGIN * z.min(initial=0.0)
    s, z = np.minimum(s, 2.0 * x_size) + primal_shift, z + dual_shift  # a far bound says nothing
    if (product := s @ z) > 0.0:
        primal_shift += product / z.sum() / 2
        dual_shift += product / s.sum() / 2

    widths = lp.upper - lp.lower
    if not primal_shift > ACCURACY * x_size:  # b gave no scale
        primal_shift = max(1.0, x_size)
    primal_shift *= distance
    if _real_boxes(widths[: lp.boxed], lp.n, x_size):
        primal_shift = max(primal_shift, float(np.median(widths[: lp.boxed])) / 2)
    # A z below the dual residual would block the first steps, and drive x far out.
    dual_shift = max(dual_shift, COST_SHARE * c_size, np.abs(dual.dx).max()) or 1.0
    margin = np.minimum(primal_shift, widths / 2)
    x = np.clip(x, lp.lower + margin, lp.upper - margin)
    margins = np.concatenate([margin[: lp.bounded], margin[: lp.boxed]])
    s = np.maximum(lp.on_bounds(x) - lp.bounds, margins)  # rounding can lose a margin
    return Point(x, dual.dy, s, primal_shift * dual_shift / s)


def _real_boxes(widths: Vector, n: int, x_size: float) -> bool:
    """Whether most columns have two bounds that will be reached, as in a regression's dual."""
    if 2 * len(widths) <= n:
        return False
    narrow, wide = np.quantile(widths, [OUTLIERS, 1.0 - OUTLIERS])
    return bool(wide <= ALIKE * min(narrow, max(x_size, 1.0)))


def _least_squares(equations: NormalEquations, r: Vector, h: Vector) -> Solution:
    goal = ACCURACY * np.abs(r + equations.A.times(h)).max(initial=0.0) or 1.0
    return equations.solve(r, h, lambda residual: np.abs(residual).max(initial=0.0) / goal)
