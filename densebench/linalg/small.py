"""The small dense systems that dense columns leave."""

import numpy as np
from scipy.linalg.lapack import dsytrf, dsytrs

from densebench.lp.model import Vector


class SymmetricSolver:
    """Bunch–Kaufman LDLᵀ of a symmetric matrix, definite or not."""

    def __init__(self, matrix: Vector) -> None:
        self._scale = 1.0 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1.0))
        self._factor, self._pivots, singular = dsytrf(matrix * np.outer(self._scale, self._scale))
        if singular:  # rounding cancelled a pivot: give it the size of that rounding
            alone = np.flatnonzero((self._factor.diagonal() == 0.0) & (self._pivots > 0))
            self._factor[alone, alone] = np.finfo(float).eps

    def solve(self, b: Vector) -> Vector:
        return dsytrs(self._factor, self._pivots, b * self._scale)[0] * self._scale
