"""Tell a contradiction from the rounding of the data.

Supplies and demands that were rounded apart leave an LP infeasible, and its dual unbounded, yet
points exist that pass the check. The `tolerant` phase finds those.
"""

import numpy as np

from densebench.check.optimum import ROUNDING, TOLERANCE, priced_side
from densebench.model.lp import LP
from densebench.solving.proofs import Proof
from densebench.status import Status

# The check also counts the terms of a row or a column, which a certificate does not show. So a
# contradiction of up to this multiple of the check's tolerance is worth a try.
WORTH_A_TRY = 4.0


def within_rounding(lp: LP, proof: Proof) -> bool:
    """Whether a point of the minimisation could pass the check in spite of `proof`."""
    if proof.status is Status.UNBOUNDED:
        ray = proof.certificate
        size = np.abs(ray) @ (1.0 + np.abs(lp.c))
        return bool(-(lp.c @ ray) <= WORTH_A_TRY * TOLERANCE * size)
    y = proof.certificate
    z = -(lp.A.T @ y)
    z[np.abs(z) <= ROUNDING * (abs(lp.A).T @ np.abs(y))] = 0.0
    sides, bounds = priced_side(y, lp.row_lower, lp.row_upper), priced_side(z, lp.lower, lp.upper)
    size = np.abs(y) @ (1.0 + np.abs(sides)) + np.abs(z) @ (1.0 + np.abs(bounds))
    return bool(y @ sides + z @ bounds <= WORTH_A_TRY * TOLERANCE * size)
