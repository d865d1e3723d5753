"""The passes over A that scaling needs."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import Doubles, DoublesOut, Ints
from cython.cimports.libc.math import fabs, log2

HUGE = cython.declare(cython.double, 1e100)  # a product of three such numbers cannot overflow


def size_range(values: Doubles) -> tuple[float, float]:
    least, most = float("inf"), 0.0
    for p in range(len(values)):
        least, most = min(least, fabs(values[p])), max(most, fabs(values[p]))
    return least, most


def log_sums(starts: Ints, rows: Ints, values: Doubles, m: cython.int) -> tuple:
    """Σ log₂|a| for each row and each column. Products are formed, since a logarithm is slow."""
    row_sums: DoublesOut = np.zeros(m)
    column_sums: DoublesOut = np.zeros(len(starts) - 1)
    row_products: DoublesOut = np.ones(m)
    huge, tiny = HUGE, 1.0 / HUGE
    for j in range(len(column_sums)):
        product = 1.0
        for p in range(starts[j], starts[j + 1]):
            i, size = rows[p], min(max(fabs(values[p]), tiny * tiny), huge * huge)
            product *= size
            row_products[i] *= size
            if not tiny < product < huge:
                column_sums[j] += log2(product)
                product = 1.0
            if not tiny < row_products[i] < huge:
                row_sums[i] += log2(row_products[i])
                row_products[i] = 1.0
        column_sums[j] += log2(product)
    return np.log2(row_products) + row_sums, np.asarray(column_sums)


def balance_columns(
    starts: Ints, rows: Ints, column_sums: Doubles, row_logs: Doubles, column_logs: DoublesOut
) -> np.ndarray:
    """Sets the log of each column's factor to suit the rows'. Returns their sum for each row."""
    added: DoublesOut = np.zeros(len(row_logs))
    for j in range(len(column_logs)):
        total = column_sums[j]
        for p in range(starts[j], starts[j + 1]):
            total += row_logs[rows[p]]
        own = column_logs[j] = -total / max(starts[j + 1] - starts[j], 1)
        for p in range(starts[j], starts[j + 1]):
            added[rows[p]] += own
    return np.asarray(added)


def largest(
    starts: Ints, rows: Ints, values: Doubles, row_scale: Doubles, column_scale: Doubles
) -> tuple[np.ndarray, np.ndarray]:
    """The size of the largest scaled entry of each row and of each column."""
    of_row: DoublesOut = np.zeros(len(row_scale))
    of_column: DoublesOut = np.zeros(len(column_scale))
    for j in range(len(column_scale)):
        most, scale = 0.0, column_scale[j]
        for p in range(starts[j], starts[j + 1]):
            size = fabs(values[p]) * row_scale[rows[p]] * scale
            of_row[rows[p]], most = max(of_row[rows[p]], size), max(most, size)
        of_column[j] = most
    return np.asarray(of_row), np.asarray(of_column)


def scaled_values(
    starts: Ints, rows: Ints, values: Doubles, row_scale: Doubles, column_scale: Doubles
) -> np.ndarray:
    scaled: DoublesOut = np.empty(len(values))
    for j in range(len(column_scale)):
        for p in range(starts[j], starts[j + 1]):
            scaled[p] = values[p] * row_scale[rows[p]] * column_scale[j]
    return np.asarray(scaled)


def quartiles(sizes: Doubles, parts: Ints, weights: Doubles, count: cython.int) -> np.ndarray:
    """The weighted lower quartile in each part, or NaN. The sizes are sorted by part and size."""
    found: DoublesOut = np.full(count, np.nan)
    first = 0
    while first < len(sizes):
        end, total = first, 0.0
        while end < len(sizes) and parts[end] == parts[first]:
            total, end = total + weights[end], end + 1
        i, below = first, weights[first]
        while below < total / 4 and i + 1 < end:
            i += 1
            below += weights[i]
        found[parts[first]], first = sizes[i], end
    return np.asarray(found)
