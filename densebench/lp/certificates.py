"""Proofs that an LP has no optimum, and their checks. They see only the original LP."""

from collections.abc import Iterator

import numpy as np

from densebench.lp.check import ROUNDING, priced_side
from densebench.lp.model import LP, Vector

MARGIN = 1e-9  # the contradiction must be this share of its terms: more than rounded data explain
NOISE_LEVELS = (0.0, 1e-14, 1e-11, 1e-8, 1e-5)


def has_empty_range(lp: LP) -> bool:
    """Some row or column has no value within its bounds, beyond rounding."""
    lower, upper = np.append(lp.lower, lp.row_lower), np.append(lp.upper, lp.row_upper)
    if (lower == np.inf).any() or (upper == -np.inf).any():
        return True
    return bool((lower - upper > MARGIN * (1.0 + np.abs(lower))).any())


def proves_infeasible(lp: LP, y: Vector) -> bool:
    """Farkas: by the rows yᵀAx is at least some value, which no x within its bounds can reach."""
    if not np.isfinite(y).all():
        return False
    z = -(lp.A.T @ y)
    sides = priced_side(z, lp.lower, lp.upper)
    sizes = abs(lp.A).T @ np.abs(y)
    sides[np.isinf(sides) & (np.abs(z) <= ROUNDING * sizes)] = 0.0
    terms = np.append(y * priced_side(y, lp.row_lower, lp.row_upper), z * sides)
    doubt = MARGIN * np.abs(terms).sum() + np.finfo(float).eps * (sizes @ np.abs(sides))
    return bool(np.isfinite(terms).all() and terms.sum() > doubt)


def proves_unbounded(lp: LP, ray: Vector) -> bool:
    """Along it the objective improves and no bound comes nearer. The LP must be feasible too."""
    if (
        not np.isfinite(ray).all()
        or np.isfinite(priced_side(-ray, lp.lower, lp.upper)[ray != 0]).any()
    ):
        return False
    change = lp.A @ ray
    moving = np.abs(change) > ROUNDING * (abs(lp.A) @ np.abs(ray))
    if np.isfinite(priced_side(-change, lp.row_lower, lp.row_upper)[moving]).any():
        return False
    c = lp.minimised().c
    return bool(c @ ray < -MARGIN * (np.abs(c) @ np.abs(ray)))


def denoised(vector: Vector, scale: Vector) -> Iterator[Vector]:
    """With ever more of its small entries zeroed: an interior point has no exact zero."""
    sizes = np.abs(vector) / scale
    for level in NOISE_LEVELS:
        yield np.where(sizes > level * sizes.max(initial=0.0), vector, 0.0)
