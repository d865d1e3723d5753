"""The CHOLMOD back end, through scikit-sparse."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from sksparse import cholmod

from densebench.linalg.backend import Breakdown, Cholesky
from densebench.linalg.symbolic import column_counts, size_from_counts
from densebench.lp.model import Vector

# Nested dissection takes about as long as 1e4 flops for each entry of BBᵀ, and saves at best two
# thirds of some twenty factorisations.
DISSECTION_FLOPS_PER_ENTRY = 500
# With fewer flops for each nonzero of L, supernodes are too small to repay their BLAS calls.
SUPERNODAL_FLOPS_PER_NONZERO = 60


class Cholmod(Cholesky):
    name = "cholmod"
    bytes_per_nonzero = 20.0  # a supernode is stored as a rectangle: twice a dense triangle

    def __init__(self, B: sp.csc_array, *, dissect: bool | None = None) -> None:
        self._B = _with_long_indices(B)
        self._analyse("nesdis" if dissect else "amd")
        entries = np.square(np.diff(B.indptr), dtype=float).sum()
        if dissect is None and self.size.flops > DISSECTION_FLOPS_PER_ENTRY * entries:
            by_degree = self._factor, self.order, self.size
            self._analyse("nesdis")
            if by_degree[2].flops <= self.size.flops:
                self._factor, self.order, self.size = by_degree

    def _analyse(self, ordering: str) -> None:
        try:
            self._factor = cholmod.analyze_AAt(self._B, ordering_method=ordering, use_long=True)
        except cholmod.CholmodNotInstalledError:  # a SuiteSparse built without METIS
            self._factor = cholmod.analyze_AAt(self._B, ordering_method="amd", use_long=True)
        except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
            raise MemoryError(f"CHOLMOD could not order the matrix: {error}") from error
        self.order = np.array(self._factor.P(), dtype=np.intp)
        self.size = size_from_counts(column_counts(self._B, self.order))

    def factorize(self, values: Vector) -> Vector:
        self._B.data = values
        try:
            self._factor.cholesky_AAt_inplace(self._B)
        except cholmod.CholmodNotPositiveDefiniteError as error:
            raise Breakdown(error.column) from None
        except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
            raise MemoryError(f"CHOLMOD could not allocate the factor: {error}") from error
        pivots = np.array(self._factor.D())
        if not (pivots > 0).all():  # the simplicial LDLᵀ goes on past a negative pivot
            raise Breakdown(int(np.argmin(pivots > 0)))
        return pivots

    def forward(self, b: Vector) -> Vector:
        return self._factor.solve_L(b, use_LDLt_decomposition=False)

    def backward(self, b: Vector) -> Vector:
        return self._factor.solve_Lt(b, use_LDLt_decomposition=False)

    @staticmethod
    def indefinite(K: sp.csc_array) -> Callable[[Vector], Vector]:
        # Only CHOLMOD's simplicial mode takes negative pivots.
        try:
            return cholmod.cholesky(
                _with_long_indices(K), mode="simplicial", ordering_method="natural", use_long=True
            )
        except cholmod.CholmodNotPositiveDefiniteError as error:
            raise Breakdown(error.column) from None
        except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
            raise MemoryError(f"CHOLMOD could not allocate the factor: {error}") from error


def _with_long_indices(B: sp.csc_array) -> sp.csc_matrix:
    matrix = sp.csc_matrix(B, copy=True)
    matrix.sort_indices()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    return matrix
