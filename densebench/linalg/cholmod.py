"""The CHOLMOD back end, through scikit-sparse."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp
from sksparse import cholmod

from densebench.linalg.assembly import Assembly
from densebench.linalg.backend import Breakdown, Cholesky
from densebench.linalg.symbolic import FactorSize, column_counts, size_from_counts
from densebench.lp.model import Indices, Vector

# Nested dissection takes about as long as 1e4 flops for each entry of BBᵀ, and saves at best two
# thirds of some twenty factorisations.
DISSECTION_FLOPS_PER_ENTRY = 500
# A long column's rows are best ordered last, as a border. The dissection does that itself for a
# column of over 10·√m entries, and it pays from about half that length.
BORDER_FROM, BORDER_BY_ITSELF = 5.0, 10.0
SHORT_INDEX_ROWS = 40_000  # up to here even a full factor fits 32-bit indices, which are faster


class Cholmod(Cholesky):
    name = "cholmod"
    bytes_per_nonzero = 20.0  # a supernode is stored as a rectangle: twice a dense triangle

    def __init__(self, B: sp.csc_array, *, dissect: bool | None = None) -> None:
        self._B = _for_cholmod(B)
        self._assembly: Assembly | None = None
        self._factor = _analysed(self._B, "nesdis" if dissect else "amd")
        self.order, self.size = self._counted(self._factor.P())
        entries = np.square(np.diff(B.indptr), dtype=float).sum()
        if dissect is None and self.size.flops > DISSECTION_FLOPS_PER_ENTRY * entries:
            self._try_dissection()

    def _counted(self, order: Indices) -> tuple[Indices, FactorSize]:
        order = np.array(order, dtype=np.intp)
        return order, size_from_counts(column_counts(self._B, order))

    def _try_dissection(self) -> None:
        B = self._B
        longest = np.argmax(np.diff(B.indptr))
        clique = B.indices[B.indptr[longest] : B.indptr[longest + 1]]
        bordered = BORDER_FROM < len(clique) / np.sqrt(B.shape[0]) < BORDER_BY_ITSELF
        rest = np.setdiff1d(np.arange(B.shape[0]), clique if bordered else clique[:0])
        if not len(rest):
            return
        factor = _analysed(_for_cholmod(B[rest]) if bordered else B, "nesdis")
        order, size = self._counted(np.append(rest[factor.P()], clique) if bordered else factor.P())
        if size.flops >= self.size.flops:
            return
        self._factor, self.order, self.size = factor, order, size
        if bordered:
            # scikit-sparse takes no order but "natural", and with that SuiteSparse 5.12 can crash
            # on BBᵀ. So the product is formed here, already in order.
            self._assembly = Assembly(B, order)
            self._B = _for_cholmod(self._assembly.pattern)
            with _our_errors():
                self._factor = cholmod.analyze(self._B, ordering_method="natural")

    def factorize(self, values: Vector) -> Vector:
        with _our_errors():
            if self._assembly:
                self._B.data = self._assembly.values(values)
                self._factor.cholesky_inplace(self._B)
            else:
                self._B.data = values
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


def _analysed(B: sp.csc_matrix, ordering: str) -> Any:
    with _our_errors():
        try:
            return cholmod.analyze_AAt(B, ordering_method=ordering)
        except cholmod.CholmodNotInstalledError:  # a SuiteSparse built without METIS
            return cholmod.analyze_AAt(B, ordering_method="amd")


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
