"""Geometric scaling of rows and columns."""

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import Vector, entry_owners

MAX_PASSES = 20
CONVERGED = 0.1  # in powers of two: a change this small seldom survives the rounding


def geometric_scales(A: sp.csc_array) -> tuple[Vector, Vector]:
    """Row and column factors that bring the geometric mean of each line of A near 1.

    They are powers of two, so scaling rounds nothing.
    """
    m, n = A.shape
    logs = np.log2(np.abs(A.data))
    pattern = sp.csc_array((np.ones(A.nnz), A.indices, A.indptr), shape=A.shape)
    transposed = pattern.T
    row_sums, column_sums = np.bincount(A.indices, logs, m), np.bincount(entry_owners(A), logs, n)
    row_counts = np.maximum(np.bincount(A.indices, minlength=m), 1)
    column_counts = np.maximum(np.diff(A.indptr), 1)
    rows, columns = np.zeros(m), np.zeros(n)
    for _ in range(MAX_PASSES):
        rows, before = -(row_sums + pattern @ columns) / row_counts, rows
        columns = -(column_sums + transposed @ rows) / column_counts
        if np.abs(rows - before).max(initial=0.0) < CONVERGED:
            break
    return np.exp2(np.round(rows)), np.exp2(np.round(columns))


def scaled(A: sp.csc_array, rows: Vector, columns: Vector) -> sp.csc_array:
    values = A.data * rows[A.indices] * columns[entry_owners(A)]
    return sp.csc_array((values, A.indices, A.indptr), shape=A.shape)
