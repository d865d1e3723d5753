"""The dual of an LP, as one more step with a way back. The LP's dense columns are its rows."""

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import LP, Vector
from densebench.presolve.reduction import Reduction


def dualize(lp: LP) -> Reduction:
    """min −Σ side · multiplier, where Aᵀy + z = c. Its optimum is minus that of `lp`.

    Each finite side of a row or a column has a multiplier of its own sign, and an equation has one
    that is free. The duals of its rows are −x.
    """
    lower, upper = np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)
    equal = lower == upper
    low, high = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper) & ~equal)
    owner = np.append(low, high)
    whole = sp.vstack([sp.csr_array(lp.A), sp.eye_array(lp.n, format="csr")], format="csr")
    dual = LP(
        whole[owner].T,
        -np.append(lower[low], upper[high]),
        lp.c,
        lp.c,
        np.append(np.where(equal[low], -np.inf, 0.0), np.full(len(high), -np.inf)),
        np.append(np.full(len(low), np.inf), np.zeros(len(high))),
        -lp.offset,
    )

    def restore(multipliers: Vector, duals: Vector, _: float) -> tuple[Vector, Vector]:
        y = np.bincount(owner, multipliers, lp.m)[: lp.m]
        return np.clip(-duals, lp.lower, lp.upper), y.astype(float)

    return Reduction(dual, restore)
