"""The AMD that comes in cvxopt's wheels, with METIS from pymetis's where there are any."""

from typing import Any

import cvxopt
import numpy as np
import scipy.sparse as sp
from cvxopt import amd

from densebench.linalg.backend import Backend
from densebench.model.lp import Indices

# cvxopt takes quadratic time to fill a column, so long columns are filled in bands of rows.
BAND_ROWS = 256


class CvxoptCholmod(Backend):
    name = "cvxopt"

    @staticmethod
    def ordering(lower: sp.csc_array, dissect: bool) -> Indices | None:
        if not dissect:
            return np.array(amd.order(_for_cvxopt(lower))).ravel()
        try:
            import pymetis
        except ImportError:
            return None
        below = sp.tril(lower, -1, format="csc")
        if not below.nnz:
            return None
        edges = below + below.T
        graph = pymetis.CSRAdjacency(edges.indptr.astype(np.int64), edges.indices.astype(np.int64))
        return np.array(pymetis.nested_dissection(graph)[0])


def _for_cvxopt(M: sp.sparray) -> Any:
    if M.format == "csc" and np.square(np.diff(M.indptr), dtype=float).sum() > BAND_ROWS * M.nnz:
        by_row = M.tocsr()
        bands = [by_row[at : at + BAND_ROWS] for at in range(0, M.shape[0], BAND_ROWS)]
        return cvxopt.sparse([_for_cvxopt(band) for band in bands])
    M = M.tocoo()
    parts = M.data.astype(float), M.row.astype(np.int64), M.col.astype(np.int64)
    return cvxopt.spmatrix(*map(cvxopt.matrix, parts), M.shape)
