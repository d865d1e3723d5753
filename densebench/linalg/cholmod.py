"""The CHOLMOD back end, through scikit-sparse."""

import numpy as np
import scipy.sparse as sp
from sksparse import cholmod

from densebench.linalg.backend import Backend
from densebench.model.lp import Indices
from densebench.model.sparse import ints


class Cholmod(Backend):
    name = "cholmod"

    @staticmethod
    def ordering(lower: sp.csc_array, dissect: bool) -> Indices | None:
        parts = np.ones(lower.nnz), ints(lower.indices), ints(lower.indptr)
        matrix = sp.csc_matrix(parts, shape=lower.shape)
        method = "metis" if dissect else "amd"
        try:
            return cholmod.analyze(matrix, mode="simplicial", ordering_method=method).P().copy()
        except cholmod.CholmodNotInstalledError:  # a SuiteSparse built without METIS
            return None
        except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
            raise MemoryError(f"CHOLMOD ran out of memory: {error}") from error
