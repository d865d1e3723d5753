"""The CHOLMOD back end, through scikit-sparse."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import scipy.sparse as sp
from sksparse import cholmod

from densebench.linalg.backend import Backend, Breakdown
from densebench.model.lp import Indices, Vector
from densebench.model.sparse import ints


class Cholmod(Backend):
    name = "cholmod"
    bytes_per_nonzero = 20.0

    @staticmethod
    def ordering(lower: sp.csc_array, dissect: bool) -> Indices | None:
        method = "metis" if dissect else "amd"
        try:
            with _our_errors():
                matrix = _for_cholmod(lower)
                return cholmod.analyze(matrix, mode="simplicial", ordering_method=method).P().copy()
        except cholmod.CholmodNotInstalledError:  # a SuiteSparse built without METIS
            return None

    @staticmethod
    def indefinite(K: sp.csc_array) -> Callable[[Vector], Vector]:
        with _our_errors():  # only CHOLMOD's simplicial mode takes negative pivots
            return cholmod.cholesky(_for_cholmod(K), mode="simplicial", ordering_method="natural")


@contextmanager
def _our_errors() -> Iterator[None]:
    try:
        yield
    except cholmod.CholmodNotPositiveDefiniteError:
        raise Breakdown from None
    except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
        raise MemoryError(f"CHOLMOD ran out of memory: {error}") from error


def _for_cholmod(B: sp.csc_array) -> sp.csc_matrix:
    matrix = sp.csc_matrix((np.asarray(B.data, float), B.indices, B.indptr), shape=B.shape)
    matrix.sort_indices()
    matrix.indices, matrix.indptr = ints(matrix.indices), ints(matrix.indptr)
    return matrix
