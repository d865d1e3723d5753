"""The back end that needs no system library: SciPy's SuperLU, held to diagonal pivots."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spilu, splu

from densebench.linalg.backend import Backend, Breakdown
from densebench.model.lp import Indices, Vector

_SYMMETRIC = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


class SuperLU(Backend):
    name = "scipy"
    bytes_per_nonzero = 100.0  # L and U, SciPy's copies of both, and the matrix itself

    @staticmethod
    def ordering(lower: sp.csc_array, dissect: bool) -> Indices | None:
        if dissect:
            return None
        pattern = lower + lower.T
        dominant = sp.csc_array(pattern + sp.diags_array(np.diff(pattern.indptr) + 1.0))
        # An incomplete factorisation that drops everything yields the ordering alone.
        ordered = spilu(
            dominant, drop_tol=1.0, fill_factor=1.0, permc_spec="MMD_AT_PLUS_A", **_SYMMETRIC
        )
        return np.argsort(ordered.perm_c)

    @staticmethod
    def indefinite(K: sp.csc_array) -> Callable[[Vector], Vector]:
        try:
            lu = splu(K, permc_spec="NATURAL", **_SYMMETRIC)
        except RuntimeError as error:
            if "singular" not in str(error):
                raise MemoryError(f"SuperLU could not allocate the factor: {error}") from error
            raise Breakdown from None
        if (lu.perm_r != np.arange(K.shape[0])).any():  # it leaves the diagonal at an exact zero
            raise Breakdown
        return lu.solve
