"""Scaling of rows and columns."""

import numpy as np
import scipy.sparse as sp

from densebench.loops import scaling as loops
from densebench.model.lp import Mask, Vector, entry_owners
from densebench.model.precision import ROUNDING
from densebench.model.sparse import arrays, row_lengths, with_values

MAX_PASSES = 20
EQUILIBRATIONS = 4  # each halves the distance from 1, in powers of two
CONVERGED = 0.1  # in powers of two: a change this small seldom survives the rounding
MAX_EXPONENT = 250  # of two, so that no product of scales overflows


def without_dust(A: sp.csc_array) -> sp.csc_array:
    """Without the entries that are lost in the rounding of both their row and their column.

    Otherwise one entry of 1e-30 would weigh as much in a geometric mean as thirty of 0.1.
    """
    least, most = loops.size_range(arrays(A)[2])
    if least >= ROUNDING * most:
        return A
    rows, columns = loops.largest(*arrays(A), *map(np.ones, A.shape))
    nearest = np.minimum(rows[A.indices], columns[entry_owners(A)])
    return with_entries(A, np.abs(A.data) >= ROUNDING * nearest)


def with_entries(A: sp.csc_array, kept: Mask) -> sp.csc_array:
    if kept.all():
        return A
    starts = np.append(0, np.cumsum(kept))[A.indptr].astype(A.indptr.dtype)
    return sp.csc_array((A.data[kept], A.indices[kept], starts), shape=A.shape)


def _power_of_two(exponents: Vector) -> Vector:
    return np.ldexp(1.0, np.clip(np.round(exponents), -MAX_EXPONENT, MAX_EXPONENT).astype(np.intc))


def geometric_scales(A: sp.csc_array) -> tuple[Vector, Vector]:
    """Row and column factors that bring the geometric mean of each line of A near 1.

    Their logarithms roughly minimise Curtis and Reid's Σ (log₂|a_ij| + r_i + c_j)². They are powers
    of two, so scaling rounds nothing.
    """
    return _geometric(without_dust(A))


def _geometric(A: sp.csc_array) -> tuple[Vector, Vector]:
    m, n = A.shape
    row_sums, column_sums = loops.log_sums(*arrays(A), m)
    row_counts = np.maximum(row_lengths(A), 1)
    rows, columns, added = np.zeros(m), np.zeros(n), np.zeros(m)
    for _ in range(MAX_PASSES):
        before = rows
        rows = -(row_sums + added) / row_counts
        added = loops.balance_columns(*arrays(A)[:2], column_sums, rows, columns)
        if np.abs(rows - before).max(initial=0.0) < CONVERGED:
            break
    return _power_of_two(rows), _power_of_two(columns)


def natural_scales(A: sp.csc_array) -> tuple[Vector, Vector]:
    """The geometric ones, moved until each line's largest entry is near 1. A must have no dust."""
    rows, columns = _geometric(A)
    for _ in range(EQUILIBRATIONS):
        tops = loops.largest(*arrays(A), rows, columns)
        steps = [np.round(np.log2(np.where(top > 0, top, 1.0)) / 2) for top in tops]
        if not (steps[0].any() or steps[1].any()):
            break
        rows = _power_of_two(np.log2(rows) - steps[0])
        columns = _power_of_two(np.log2(columns) - steps[1])
    return rows, columns


def scaled(A: sp.csc_array, rows: Vector, columns: Vector) -> sp.csc_array:
    return with_values(A, loops.scaled_values(*arrays(A), rows, columns))
