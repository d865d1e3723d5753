"""The CHOLMOD that comes in cvxopt's wheels, with METIS from pymetis's where there are any."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import cvxopt
import numpy as np
import scipy.sparse as sp
from cvxopt import amd, cholmod

from densebench.linalg.backend import Backend, Breakdown
from densebench.model.lp import Indices, Vector, entry_owners

# cvxopt takes quadratic time to fill a column, so long columns are filled in bands of rows.
BAND_ROWS = 256
_OPTIONS_LOCK = threading.Lock()


class CvxoptCholmod(Backend):
    name = "cvxopt"
    bytes_per_nonzero = 30.0  # as with scikit-sparse, and the matrix with 64-bit indices

    @staticmethod
    def ordering(lower: sp.csc_array, dissect: bool) -> Indices | None:
        if not dissect:
            return np.array(amd.order(_for_cvxopt(lower))).ravel()
        try:
            import pymetis
        except ImportError:
            return None
        pattern = lower + lower.T
        links = pattern.indices != entry_owners(pattern)
        if not links.any():
            return None
        graph = pymetis.CSRAdjacency(
            pattern.indptr - np.arange(len(pattern.indptr)), pattern.indices[links].astype(np.int64)
        )
        return np.array(pymetis.nested_dissection(graph)[0])

    @staticmethod
    def indefinite(K: sp.csc_array) -> Callable[[Vector], Vector]:
        lower = _for_cvxopt(sp.tril(K, format="csc"))
        try:
            with _simplicial():
                factor = cholmod.symbolic(lower, cvxopt.matrix(np.arange(K.shape[0])))
                cholmod.numeric(lower, factor)
        except ArithmeticError:
            raise Breakdown from None

        def solve(b: Vector) -> Vector:
            cholmod.solve(factor, x := cvxopt.matrix(b))
            return np.asarray(x).reshape(b.shape)

        return solve


@contextmanager
def _simplicial() -> Iterator[None]:
    """Only that mode takes negative pivots. Options are global, so the caller's are put back."""
    with _OPTIONS_LOCK:
        theirs = getattr(cholmod, "options", {})
        cholmod.options = {"supernodal": 0, "nmethods": 1, "postorder": False}
        try:
            yield
        finally:
            cholmod.options = theirs


def _for_cvxopt(M: sp.sparray) -> Any:
    if M.format == "csc" and np.square(np.diff(M.indptr), dtype=float).sum() > BAND_ROWS * M.nnz:
        by_row = M.tocsr()
        bands = [by_row[at : at + BAND_ROWS] for at in range(0, M.shape[0], BAND_ROWS)]
        return cvxopt.sparse([_for_cvxopt(band) for band in bands])
    M = M.tocoo()
    parts = M.data.astype(float), M.row.astype(np.int64), M.col.astype(np.int64)
    return cvxopt.spmatrix(*map(cvxopt.matrix, parts), M.shape)
