"""The lower triangle of BBᵀ in a chosen order, as a fixed map of B's values."""

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import Indices, Vector, entry_owners


class Assembly:
    def __init__(self, B: sp.csc_array, order: Indices) -> None:
        m, position = len(order), np.argsort(order)[B.indices]
        # Each entry pairs with itself and with every earlier entry of its column.
        first = B.indptr[entry_owners(B)]
        partners = np.arange(B.nnz) - first + 1
        self._left = np.repeat(np.arange(B.nnz), partners)
        starts = np.cumsum(partners) - partners
        self._right = np.arange(len(self._left)) + (first - starts)[self._left]
        i, j = position[self._left], position[self._right]
        keys, self._slots = np.unique(np.minimum(i, j) * m + np.maximum(i, j), return_inverse=True)
        columns, rows = np.divmod(keys, m)
        self.pattern = sp.csc_array(
            (np.ones(len(keys)), rows, np.searchsorted(columns, np.arange(m + 1))), shape=(m, m)
        )

    def values(self, of_B: Vector) -> Vector:
        """For the entries of `pattern`."""
        return np.bincount(self._slots, of_B[self._left] * of_B[self._right]).astype(
            float, copy=False
        )
