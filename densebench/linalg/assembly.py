"""The lower triangle of B·diag(w)·Bᵀ, as a fixed linear map of the weights w."""

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import Indices, Vector, entry_owners

# The map holds 12 bytes for each pair of entries in a column, and takes some 30 while it is built.
MAX_PAIRS = 8e6


def pair_count(B: sp.csc_array) -> float:
    return float(np.square(np.diff(B.indptr), dtype=float).sum() + B.nnz) / 2


def pairs(B: sp.csc_array, lower: sp.csc_array) -> tuple[Indices, Indices, Indices]:
    """Each entry of B is paired with itself and with the later entries of its column.

    Gives the number of partners of each entry, the partners in turn, and where in `lower` each pair
    lands. Both matrices must have sorted indices.
    """
    entries = np.arange(B.nnz)
    counts = np.repeat(B.indptr[1:], np.diff(B.indptr)) - entries
    partners = np.repeat((entries - (np.cumsum(counts) - counts)).astype(np.int32), counts)
    partners += np.arange(len(partners), dtype=np.int32)
    places = np.arange(lower.nnz, dtype=lower.indices.dtype)
    numbered = sp.csr_array((places, lower.indices, lower.indptr), shape=lower.shape)
    slots = numbered[np.repeat(B.indices, counts), B.indices[partners]] if B.nnz else places[:0]
    return counts, partners, slots


class Assembly:
    """`lower` is a pattern that holds that of BBᵀ's lower triangle."""

    def __init__(self, B: sp.csc_array, lower: sp.csc_array) -> None:
        self._B, self._lower, self._map = B, lower, None
        if pair_count(B) <= MAX_PAIRS:
            counts, partners, slots = pairs(B, lower)
            starts = np.append(0, np.cumsum(counts))[B.indptr].astype(slots.dtype)
            products = np.repeat(B.data, counts)
            products *= B.data[partners]
            self._map = sp.csc_array((products, slots, starts), shape=(lower.nnz, B.shape[1]))

    def values(self, weights: Vector) -> Vector:
        """For the entries of `lower`."""
        if self._map is not None:
            return self._map @ weights
        product = sp.csr_array(self._B * weights) @ self._B.T
        product = product.tocsc().T  # symmetric, and now sorted
        return product[entry_owners(self._lower), self._lower.indices]
