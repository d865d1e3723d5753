"""The back end that needs no system library: the ordering of SciPy's SuperLU."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spilu

from densebench.linalg.backend import Backend
from densebench.model.lp import Indices

_SYMMETRIC = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


class SuperLU(Backend):
    name = "scipy"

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
