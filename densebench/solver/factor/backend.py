"""The back ends, which are the libraries that can order the rows of a sparse matrix."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spilu

from densebench.common.errors import InputError
from densebench.model.lp import Indices
from densebench.model.sparse import ints

# cvxopt takes quadratic time to fill a column, so long columns are filled in bands of rows.
BAND_ROWS = 256


class Ordering(Protocol):
    def __call__(self, lower: sp.csc_array, dissect: bool) -> Indices | None:
        """Minimum degree or nested dissection, from a lower triangle. None if it lacks that one."""


@dataclass(frozen=True)
class Backend:
    name: str
    ordering: Ordering


def _by_cholmod(lower: sp.csc_array, dissect: bool) -> Indices | None:
    from sksparse import cholmod

    parts = np.ones(lower.nnz), ints(lower.indices), ints(lower.indptr)
    matrix = sp.csc_matrix(parts, shape=lower.shape)
    method = "metis" if dissect else "amd"
    try:
        return cholmod.analyze(matrix, mode="simplicial", ordering_method=method).P().copy()
    except cholmod.CholmodNotInstalledError:  # a SuiteSparse built without METIS
        return _by_pymetis(lower)
    except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
        raise MemoryError(f"CHOLMOD ran out of memory: {error}") from error


def _by_cvxopt(lower: sp.csc_array, dissect: bool) -> Indices | None:
    """The AMD in cvxopt's wheels."""
    if dissect:
        return _by_pymetis(lower)
    return np.array(import_module("cvxopt.amd").order(_for_cvxopt(lower))).ravel()


def _by_pymetis(lower: sp.csc_array) -> Indices | None:
    """Nested dissection for each back end that has none of its own."""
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
    import cvxopt

    if M.format == "csc" and np.square(np.diff(M.indptr), dtype=float).sum() > BAND_ROWS * M.nnz:
        by_row = M.tocsr()
        bands = [by_row[at : at + BAND_ROWS] for at in range(0, M.shape[0], BAND_ROWS)]
        return cvxopt.sparse([_for_cvxopt(band) for band in bands])
    M = M.tocoo()
    parts = M.data.astype(float), M.row.astype(np.int64), M.col.astype(np.int64)
    return cvxopt.spmatrix(*map(cvxopt.matrix, parts), M.shape)


def _by_superlu(lower: sp.csc_array, dissect: bool) -> Indices | None:
    """An incomplete factorisation that drops everything yields the ordering alone."""
    if dissect:
        return _by_pymetis(lower)
    pattern = lower + lower.T
    dominant = sp.csc_array(pattern + sp.diags_array(np.diff(pattern.indptr) + 1.0))
    symmetric = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
    factor = spilu(dominant, drop_tol=1.0, fill_factor=1.0, permc_spec="MMD_AT_PLUS_A", **symmetric)
    return np.argsort(factor.perm_c)


ORDERINGS = {"cholmod": _by_cholmod, "cvxopt": _by_cvxopt, "scipy": _by_superlu}  # the best first


@cache
def backend_problem(name: str) -> str | None:
    """Why this back end cannot be used, or None if it can. It is then loaded."""
    try:
        if name == "cvxopt":
            import_module("cvxopt.amd")
        if name == "cholmod" and not hasattr(import_module("sksparse.cholmod"), "analyze_AAt"):
            return "scikit-sparse 0.5 and later have another API; densebench needs 0.4.16"
    except (ImportError, ValueError) as error:
        return f"{'scikit-sparse' if name == 'cholmod' else name} does not load ({error})"
    return None


def choose_backend(name: str = "auto") -> Backend:
    if name == "auto":
        name = next(name for name in ORDERINGS if not backend_problem(name))
    if problem := backend_problem(name):
        raise InputError(
            f"the back end {name} is not available: {problem}. See `densebench doctor`"
        )
    return Backend(name, ORDERINGS[name])
