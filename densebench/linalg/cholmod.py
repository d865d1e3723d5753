"""The CHOLMOD back end, through scikit-sparse."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp
from sksparse import cholmod

from densebench.linalg.backend import Breakdown, Cholesky
from densebench.linalg.symbolic import FactorSize, column_counts, size_from_counts
from densebench.lp.model import Indices, Vector

# Nested dissection takes about as long as 1e4 flops for each entry of BBᵀ, and saves at best two
# thirds of some twenty factorisations.
DISSECTION_FLOPS_PER_ENTRY = 500
SHORT_INDEX_ROWS = 40_000  # up to here even a full factor fits 32-bit indices, which are faster


class Cholmod(Cholesky):
    name = "cholmod"
    bytes_per_nonzero = 20.0  # a supernode is stored as a rectangle: twice a dense triangle

    def __init__(self, B: sp.csc_array, *, dissect: bool | None = None) -> None:
        self._B = _for_cholmod(B)
        self._factor, self.order, self.size = self._analyse("nesdis" if dissect else "amd")
        entries = np.square(np.diff(B.indptr), dtype=float).sum()
        if dissect is None and self.size.flops > DISSECTION_FLOPS_PER_ENTRY * entries:
            dissected = self._analyse("nesdis")
            if dissected[2].flops < self.size.flops:
                self._factor, self.order, self.size = dissected

    def _analyse(self, ordering: str) -> tuple[Any, Indices, FactorSize]:
        # Never "natural": with it, SuiteSparse 5.12's analysis of BBᵀ can crash.
        with _our_errors():
            try:
                factor = cholmod.analyze_AAt(self._B, ordering_method=ordering)
            except cholmod.CholmodNotInstalledError:  # a SuiteSparse built without METIS
                factor = cholmod.analyze_AAt(self._B, ordering_method="amd")
        order = np.array(factor.P(), dtype=np.intp)
        return factor, order, size_from_counts(column_counts(self._B, order))

    def factorize(self, values: Vector) -> Vector:
        self._B.data = values
        with _our_errors():
            self._factor.cholesky_AAt_inplace(self._B)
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
        with _our_errors():  # only CHOLMOD's simplicial mode takes negative pivots
            return cholmod.cholesky(_for_cholmod(K), mode="simplicial", ordering_method="natural")


@contextmanager
def _our_errors() -> Iterator[None]:
    try:
        yield
    except cholmod.CholmodNotPositiveDefiniteError as error:
        raise Breakdown(error.column) from None
    except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
        raise MemoryError(f"CHOLMOD ran out of memory: {error}") from error


def _for_cholmod(B: sp.csc_array) -> sp.csc_matrix:
    matrix = sp.csc_matrix(B, copy=True)
    matrix.sort_indices()
    kind = np.int32 if B.shape[0] <= SHORT_INDEX_ROWS else np.int64
    matrix.indices, matrix.indptr = matrix.indices.astype(kind), matrix.indptr.astype(kind)
    return matrix
