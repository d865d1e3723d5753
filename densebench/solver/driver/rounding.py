"""Tell a contradiction from the rounding of the data.

Supplies and demands that were rounded apart leave an LP infeasible, and its dual unbounded, yet
points exist that pass the check. The `tolerant` phase finds those.
"""

from dataclasses import replace

import numpy as np

from densebench.model.lp import LP
from densebench.model.precision import ROUNDING
from densebench.solver.check.optimum import TOLERANCE, priced_side
from densebench.solver.driver.proofs import Proof
from densebench.solver.status import Status


def within_rounding(lp: LP, proof: Proof) -> LP | None:
    """The minimisation to try in spite of `proof`, or None if no point can pass the check.

    The tolerant phase spreads a contradiction over the rows, or the costs. Where the rows alone
    cannot absorb it, the bounds that take part are moved by their share.
    """
    if proof.status is Status.UNBOUNDED:
        ray = proof.certificate
        size = np.abs(ray) @ (1.0 + np.abs(lp.c))
        return lp if -(lp.c @ ray) <= TOLERANCE * size else None
    y = proof.certificate
    z = -(lp.A.T @ y)
    z[np.abs(z) <= ROUNDING * (abs(lp.A).T @ np.abs(y))] = 0.0
    sides, bounds = priced_side(y, lp.row_lower, lp.row_upper), priced_side(z, lp.lower, lp.upper)
    contradiction, size = y @ sides + z @ bounds, np.abs(y) @ (1.0 + np.abs(sides))
    if contradiction <= TOLERANCE * size:
        return lp
    share = contradiction / (size + np.abs(z) @ (1.0 + np.abs(bounds)))
    if share > TOLERANCE:
        return None
    step, fixed = -min(share, TOLERANCE) * np.sign(z) * (1.0 + np.abs(bounds)), lp.lower == lp.upper
    return replace(
        lp, lower=lp.lower + step * (fixed | (z > 0)), upper=lp.upper + step * (fixed | (z < 0))
    )
