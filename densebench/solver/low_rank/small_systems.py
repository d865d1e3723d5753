"""The small dense systems that dense columns leave."""

import numpy as np
from scipy.linalg.lapack import dsytrf, dsytrs

from densebench.model.lp import Vector
from densebench.solver.low_rank.basis import is_small
from densebench.solver.low_rank.tall_matrix import Tall

BLOCK = 64  # with no workspace for this many columns, LAPACK takes them one at a time


class SymmetricSolver:
    """Bunch–Kaufman LDLᵀ of a symmetric matrix, definite or not."""

    def __init__(self, matrix: Vector) -> None:
        self._scale = 1.0 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1.0))
        scaled = matrix * np.outer(self._scale, self._scale)
        self._factor, self._pivots, singular = dsytrf(scaled, lwork=BLOCK * len(matrix) + 1)
        if singular:  # rounding cancelled a pivot: give it the size of that rounding
            alone = np.flatnonzero((self._factor.diagonal() == 0.0) & (self._pivots > 0))
            self._factor[alone, alone] = np.finfo(float).eps

    def solve(self, b: Vector) -> Vector:
        return dsytrs(self._factor, self._pivots, b * self._scale)[0] * self._scale


class SchurComplement:
    """Solves v + M q = u and Mᵀv = signs·q for v, through (diag(signs) + MᵀM) q = Mᵀu."""

    def __init__(self, M: Tall, signs: Vector) -> None:
        self._M, self._signs, self._twice = M, signs, is_small(M)
        self._small = SymmetricSolver(np.diag(signs) + M.gram())

    def solve(self, u: Vector) -> Vector:
        q = self._small.solve(self._M.transposed_times(u))
        v = u - self._M.times(q)
        if self._twice:
            # The subtraction leaves rounding along M, which a large M magnifies. `mod` takes that
            # out by projecting twice, and this is the same second pass.
            v -= self._M.times(self._small.solve(self._M.transposed_times(v) - self._signs * q))
        return v
