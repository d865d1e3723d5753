"""The LP as the plain iteration sees it: the textbook's standard form, with upper bounds."""

import numpy as np

from densebench.model.lp import LP, Vector
from densebench.model.scaling import scaled
from densebench.model.sparse import with_slacks
from densebench.solver.ipm.pcx_scaling import pcx_scales


class StandardForm:
    """min cᵀx + offset, where A x = b, x ≥ 0, and x ≤ u in the columns that are `bounded`.

    An inequality gets a slack, each lower bound is shifted to 0, a column with only an upper bound
    is negated, and a free column is split in two. The scaling is PCx's.
    """

    def __init__(self, lp: LP) -> None:
        rows = np.flatnonzero(lp.row_lower != lp.row_upper)
        A = with_slacks(lp.A, rows)
        b = np.where(lp.row_lower == lp.row_upper, lp.row_lower, 0.0)
        c = np.append(lp.c, np.zeros(len(rows)))
        lower = np.append(lp.lower, lp.row_lower[rows])
        upper = np.append(lp.upper, lp.row_upper[rows])

        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        shift = np.where(has_lower, lower, np.where(has_upper, upper, 0.0))
        free = np.flatnonzero(~has_lower & ~has_upper)
        # Each column here is a column or a slack of the LP, times a sign.
        self._source = np.append(np.arange(len(c)), free)
        signs = np.append(np.where(has_upper & ~has_lower, -1.0, 1.0), np.full(len(free), -1.0))
        self.offset = lp.offset + float(c @ shift)
        b = b - A @ shift
        A = A[:, self._source]
        self.m, self.n = A.shape

        self._row_scale, column_scale = pcx_scales(A)
        self._factors = signs * column_scale
        self.A = scaled(A, self._row_scale, self._factors)
        self.b = b * self._row_scale
        self.c = c[self._source] * self._factors
        self.bounded = np.flatnonzero(has_lower & has_upper)
        self.u = (upper - lower)[self.bounded] / column_scale[self.bounded]
        self._shift, self._bounds = shift[: lp.n], (lp.lower, lp.upper)

    def unscaled(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """x and y of the LP that this form was made from."""
        values = np.bincount(self._source, x * self._factors)[: len(self._shift)] + self._shift
        return np.clip(values, *self._bounds), y * self._row_scale
