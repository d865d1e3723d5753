"""Proofs that an LP has no optimum, and their checks. They see only the original LP."""

from collections.abc import Iterable, Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import lsmr

from densebench.model.lp import LP, Vector
from densebench.model.precision import DATA_ROUNDING, RESIDUE, ROUNDING
from densebench.solver.check.optimum import FAR, priced_side, varying_costs, without_wrong_signs

NOISE_LEVELS = (0.0, 1e-14, 1e-11, 1e-8, 1e-5)  # shares of the largest entry, to be zeroed
NEARLY_ZERO = 1e-5  # of its terms: a sum this small is then corrected to zero
POLISHING_STEPS = 500  # of least squares, for that correction


def has_empty_range(lp: LP, margin: float = DATA_ROUNDING) -> bool:
    """Some row or column has bounds that cross by more than this share of their size."""
    lower, upper = np.append(lp.lower, lp.row_lower), np.append(lp.upper, lp.row_upper)
    if (lower == np.inf).any() or (upper == -np.inf).any():
        return True
    return bool((lower - upper > margin * (1.0 + np.abs(lower))).any())


def proves_infeasible(lp: LP, y: Vector) -> bool:
    """Farkas: by the rows yᵀAx is at least some value, which no x within its bounds can reach."""
    if not np.isfinite(y).all():
        return False
    z = -(lp.A.T @ y)
    sides = priced_side(z, lp.lower, lp.upper)
    sizes = abs(lp.A).T @ np.abs(y)
    excused = np.isinf(sides) & (np.abs(z) <= ROUNDING * sizes)
    sides[excused] = 0.0
    terms = np.append(y * priced_side(y, lp.row_lower, lp.row_upper), z * sides)
    doubt = RESIDUE * np.abs(terms).sum() + np.finfo(float).eps * (sizes @ np.abs(sides))
    nearest = np.clip(0.0, np.append(lp.lower, lp.row_lower), np.append(lp.upper, lp.row_upper))
    doubt += _hidden(z[excused], nearest)
    return bool(np.isfinite(terms).all() and terms.sum() > doubt)


def proves_unbounded(lp: LP, ray: Vector) -> bool:
    """Along it the objective improves and no bound comes nearer. The LP must be feasible too."""
    approached = priced_side(-ray, lp.lower, lp.upper)[ray != 0]
    if not np.isfinite(ray).all() or np.isfinite(approached).any():
        return False
    change, c = lp.A @ ray, varying_costs(lp.minimised())
    blocked = np.isfinite(priced_side(-change, lp.row_lower, lp.row_upper))
    if (np.abs(change) > ROUNDING * (abs(lp.A) @ np.abs(ray)))[blocked].any():
        return False
    return bool(-c @ ray > DATA_ROUNDING * (np.abs(c) @ np.abs(ray)) + _hidden(change[blocked], c))


def _hidden(excused: Vector, data: Vector) -> float:
    """What residuals taken for rounding could be worth, at a solution far larger than the data.

    Without this, a huge multiple of dependent rows would make any real residual look like rounding.
    """
    return FAR * float(np.abs(excused).sum() * (1.0 + np.abs(data).max(initial=0.0)))


def farkas_near(lp: LP, guesses: Iterable[Vector], row_scale: Vector) -> Vector | None:
    """The first version of one of `guesses` that proves the LP infeasible."""
    allowed = (without_wrong_signs(lp, y) for y in guesses)
    versions = (one for y in allowed for one in cleaned(y, row_scale, lp.A.T))
    return next((y for y in versions if proves_infeasible(lp, y)), None)


def ray_near(lp: LP, guesses: Iterable[Vector], column_scale: Vector) -> Vector | None:
    """Likewise for a ray. An entry that runs towards a bound is what a tolerance has left."""
    allowed = (np.where(np.isfinite(priced_side(-x, lp.lower, lp.upper)), 0.0, x) for x in guesses)
    versions = (one for x in allowed for one in cleaned(x, column_scale, lp.A))
    return next((ray for ray in versions if proves_unbounded(lp, ray)), None)


def cleaned(vector: Vector, scale: Vector, M: sp.sparray) -> Iterator[Vector]:
    """Versions of a near-certificate that may pass, where M is A for a ray and Aᵀ for Farkas.

    An interior point has no exact zero, in the vector or in M · vector. So ever more of the small
    entries are zeroed, and then what is nearly zero in the product is corrected to zero.
    """
    sizes = np.abs(vector) / scale
    versions = [np.where(sizes > t * sizes.max(initial=0.0), vector, 0.0) for t in NOISE_LEVELS]
    yield from versions
    for version in versions[-2:]:
        product, terms = M @ version, abs(M) @ np.abs(version)
        tight = np.flatnonzero((terms > 0) & (np.abs(product) <= NEARLY_ZERO * terms))
        if len(tight):
            relative = sp.diags_array(1.0 / terms[tight]) @ M[tight] @ sp.diags_array(version)
            change = lsmr(
                relative,
                product[tight] / terms[tight],
                atol=DATA_ROUNDING,
                btol=DATA_ROUNDING,
                maxiter=POLISHING_STEPS,
            )
            yield version * (1.0 - change[0])
