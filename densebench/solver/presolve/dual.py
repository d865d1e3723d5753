"""The dual of an LP, as one more step with a way back. The LP's dense columns are its rows."""

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import LP, Mask, Vector
from densebench.model.sparse import submatrix
from densebench.solver.presolve.reduction import Reduction


def signed(lp: LP) -> tuple[Mask, Mask]:
    """The columns that are held to x ≥ 0, and the others that are held to x ≤ 0."""
    return lp.lower == 0, (lp.upper == 0) & (lp.lower != 0)


def dualize(lp: LP) -> Reduction:
    """min −Σ side · multiplier, where Aᵀy + z = c. Its optimum is minus that of `lp`.

    Each finite side of a row or a column has a multiplier of its own sign, and an equation has one
    that is free. A bound of zero needs none, and makes its row an inequality. The row duals are −x.
    """
    positive, negative = signed(lp)
    lower = np.append(lp.row_lower, np.where(positive, -np.inf, lp.lower))
    upper = np.append(lp.row_upper, np.where(negative, np.inf, lp.upper))
    equal = lower == upper
    has = np.array([np.isfinite(lower), np.isfinite(upper) & ~equal])
    owner, is_upper = np.nonzero(has.T)
    of_row = owner < lp.m
    parts = [submatrix(lp.A.tocsr().T, None, owner[of_row])]
    if not of_row.all():
        parts.append(submatrix(sp.eye_array(lp.n, format="csc"), None, owner[~of_row] - lp.m))
    dual = lp.altered(
        A=sp.hstack(parts, format="csc") if len(parts) > 1 else parts[0],
        c=-np.where(is_upper, upper[owner], lower[owner]),
        row_lower=np.where(positive, -np.inf, lp.c),
        row_upper=np.where(negative, np.inf, lp.c),
        lower=np.where(is_upper | equal[owner], -np.inf, 0.0),
        upper=np.where(is_upper, 0.0, np.inf),
        offset=-lp.offset,
        row_names=(),
        column_names=(),
    )
    m, bounds = lp.m, (lp.lower, lp.upper)

    def restore(multipliers: Vector, duals: Vector, _: float) -> tuple[Vector, Vector]:
        y = np.bincount(owner, multipliers, m)[:m]
        return np.clip(-duals, *bounds), y.astype(float)

    return Reduction(dual, restore)
