"""Products with A and Aᵀ, each fused with the vector work beside it."""

import numpy as np
from cython.cimports.densebench.loops.arrays import Doubles, DoublesOut, Ints, Square
from cython.cimports.libc.math import fabs


def times(starts: Ints, rows: Ints, values: Doubles, x: Doubles, out: DoublesOut) -> None:
    """out += A x."""
    for j in range(len(x)):
        own = x[j]
        for p in range(starts[j], starts[j + 1]):
            out[rows[p]] += values[p] * own


def squares_times(
    starts: Ints, rows: Ints, values: Doubles, theta: Doubles, out: DoublesOut
) -> None:
    """out += the diagonal of A Θ Aᵀ."""
    for j in range(len(theta)):
        own = theta[j]
        for p in range(starts[j], starts[j + 1]):
            out[rows[p]] += values[p] * values[p] * own


def there_and_back(
    starts: Ints,
    rows: Ints,
    values: Doubles,
    y: Doubles,
    theta: Doubles,
    x: DoublesOut,
    out: DoublesOut,
) -> float:
    """x += Θ Aᵀy, and then out += A x. Returns yᵀAΘAᵀy."""
    curvature = 0.0
    for j in range(len(x)):
        across = 0.0
        for p in range(starts[j], starts[j + 1]):
            across += values[p] * y[rows[p]]
        curvature += theta[j] * across * across
        own = x[j] = x[j] + theta[j] * across
        for p in range(starts[j], starts[j + 1]):
            out[rows[p]] += values[p] * own
    return curvature


def with_sizes(
    starts: Ints, rows: Ints, values: Doubles, x: Doubles, y: Doubles, y_sizes: Doubles
) -> tuple[np.ndarray, ...]:
    """A x, |A||x|, Aᵀy and |A|ᵀ y_sizes, in one pass."""
    row_sums: DoublesOut = np.zeros(len(y))
    row_terms: DoublesOut = np.zeros(len(y))
    column_sums: DoublesOut = np.empty(len(x))
    column_terms: DoublesOut = np.empty(len(x))
    for j in range(len(x)):
        own, total, terms = x[j], 0.0, 0.0
        for p in range(starts[j], starts[j + 1]):
            i, a = rows[p], values[p]
            row_sums[i] += a * own
            row_terms[i] += fabs(a * own)
            total += a * y[i]
            terms += fabs(a) * y_sizes[i]
        column_sums[j], column_terms[j] = total, terms
    return tuple(map(np.asarray, (row_sums, row_terms, column_sums, column_terms)))


def block_sizes(block: Square, x: Doubles, y: Doubles) -> tuple[np.ndarray, np.ndarray]:
    """|block| x and |block|ᵀ y."""
    row_terms: DoublesOut = np.zeros(len(y))
    column_terms: DoublesOut = np.empty(len(x))
    for j in range(len(x)):
        own, total = x[j], 0.0
        for i in range(len(y)):
            row_terms[i] += fabs(block[i, j]) * own
            total += fabs(block[i, j]) * y[i]
        column_terms[j] = total
    return np.asarray(row_terms), np.asarray(column_terms)


def block_squares(block: Square, weights: Doubles) -> np.ndarray:
    """The diagonal of block·diag(weights)·blockᵀ."""
    diagonal: DoublesOut = np.zeros(block.shape[0])
    for j in range(len(weights)):
        weight = weights[j]
        for i in range(len(diagonal)):
            diagonal[i] += block[i, j] * block[i, j] * weight
    return np.asarray(diagonal)
