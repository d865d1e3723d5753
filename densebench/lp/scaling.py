"""Scaling of rows and columns."""

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import Vector, entry_owners

MAX_PASSES = 20
EQUILIBRATIONS = 4  # each halves the distance from 1, in powers of two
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


def equilibrated(A: sp.csc_array, rows: Vector, columns: Vector) -> tuple[Vector, Vector]:
    """These factors, moved by powers of two so that the largest entry of each line is near 1."""
    sizes, owners = np.abs(A.data), (A.indices.astype(np.intp), entry_owners(A))
    for _ in range(EQUILIBRATIONS):
        values, steps = sizes * rows[owners[0]] * columns[owners[1]], []
        for owner, count in zip(owners, A.shape, strict=True):
            largest = np.zeros(count)
            np.maximum.at(largest, owner, values)
            steps.append(np.round(np.log2(np.where(largest > 0, largest, 1.0)) / 2))
        if not (steps[0].any() or steps[1].any()):
            break
        rows, columns = rows / np.exp2(steps[0]), columns / np.exp2(steps[1])
    return rows, columns


def scaled(A: sp.csc_array, rows: Vector, columns: Vector) -> sp.csc_array:
    values = A.data * rows[A.indices] * columns[entry_owners(A)]
    return sp.csc_array((values, A.indices, A.indptr), shape=A.shape)
