"""A mostly full block of a sparse matrix, held as an array so that BLAS can work on it."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import dgemv, dsyrk

from densebench.model.lp import Indices, Mask, Vector
from densebench.model.precision import DATA_ROUNDING
from densebench.model.sparse import DENSITY, distinct_columns, row_lengths, submatrix

SHORTEST = 6  # fewer rows or columns cost less in a loop than their places in a block do
BLOCK_PAIRS = 5e4  # fewer products of entries do not repay the calls to BLAS
MAX_LOOSE = 2  # the two sides of an absolute value differ in the rows of its bounds
PANEL_COLUMNS = 256  # a weighted panel of the block should stay in the cache


def outline(A: sp.csc_array) -> tuple[Indices, Indices]:
    """The rows and columns of a block that is mostly full, which can be empty.

    Its columns are about as long as those in which most pairs of entries lie.
    """
    lengths = np.diff(A.indptr)
    counts = np.bincount(lengths, minlength=1)
    pairs = np.cumsum(counts * np.arange(len(counts), dtype=float) ** 2) / 2
    typical = np.searchsorted(pairs, pairs[-1] / 2)
    columns = np.flatnonzero(lengths >= max(DENSITY * typical, SHORTEST))
    rows = np.flatnonzero(row_lengths(A, columns) >= max(DENSITY * len(columns), 1))
    found = 2 * len(rows) >= typical and len(columns) >= SHORTEST and pairs[-1] >= BLOCK_PAIRS
    return (rows, columns) if found else (rows[:0], columns[:0])


@dataclass(frozen=True)
class Block:
    """Columns that are multiples of each other, such as the two signs of a variable, are held once.

    The two inequalities of an absolute value differ in a few `loose` rows, which are held apart.
    """

    rows: Indices
    columns: Indices
    values: Vector
    place: Indices  # in `values`, of each of the columns
    factor: Vector  # and its multiple of what is there
    is_loose: Mask  # for all the rows that were given
    loose: Vector
    entries: int  # of A, that `values` stands for

    @classmethod
    def of(cls, A: sp.csc_array, rows: Indices, columns: Indices) -> "Block":
        inside = submatrix(A, rows, columns)
        sums = np.abs(inside @ np.ones(len(columns)))  # opposite columns cancel, but in loose rows
        is_loose, loose = sums > DATA_ROUNDING * sums.max(), np.empty((0, len(columns)))
        if 0 < is_loose.sum() <= MAX_LOOSE < len(rows) - SHORTEST:
            loose, inside = submatrix(inside, is_loose).toarray(), submatrix(inside, ~is_loose)
        is_loose &= len(loose) > 0
        entries = inside.nnz
        inside, place, factor = distinct_columns(inside)
        full = inside.nnz == np.prod(inside.shape)
        values = inside.data.reshape(inside.shape, order="F") if full else inside.toarray(order="F")
        return cls(rows[~is_loose], columns, values, place, factor, is_loose, loose, entries)

    def gram(self, weights: Vector) -> Vector:
        """The lower triangle of block·diag(weights)·blockᵀ. `weights` covers all columns of A."""
        (height, width), weights = self.values.shape, weights[self.columns]
        roots = np.sqrt(np.bincount(self.place, weights * self.factor**2, width))
        gram = np.zeros((height, height), order="F")
        for first in range(0, width, PANEL_COLUMNS):
            part = slice(first, first + PANEL_COLUMNS)
            panel = self.values[:, part] * roots[part]
            dsyrk(1.0, panel, 1.0, gram, lower=True, overwrite_c=True)
        if not len(self.loose):
            return gram
        whole, held = np.zeros((len(self.is_loose),) * 2, order="F"), ~self.is_loose
        whole[np.ix_(held, held)] = gram
        for i, row in zip(np.flatnonzero(self.is_loose), self.loose * weights, strict=True):
            across = gemv(self.values, np.bincount(self.place, row * self.factor, width))
            whole[held, i] = whole[i, held] = across
            whole[self.is_loose, i] = self.loose @ row
        return whole


def gemv(M: Vector, x: np.ndarray, *, transposed: bool = False) -> Vector:
    """By SciPy's BLAS, like the factorisations. The threads of NumPy's would compete with it."""
    return dgemv(1.0, M, x, trans=transposed) if M.size else np.zeros(M.shape[transposed])
