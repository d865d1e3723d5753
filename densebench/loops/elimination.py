"""One round of the Gaussian elimination in solver/presolve/elimination.py, on a CSR matrix."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import Doubles, DoublesOut, Ints, IntsOut
from cython.cimports.libc.math import INFINITY, fabs


def independent_pivots(
    starts: Ints, columns: Ints, values: Doubles, n: cython.int, scores: Doubles, ties: Doubles
) -> np.ndarray:
    """For each column, the entry of ±1 that is its pivot, or −1.

    No pivot's row holds another's column. Rows with low scores come first, and then by `ties`.
    """
    m = len(scores)
    counts: IntsOut = np.zeros(n, np.intc)
    for p in range(starts[m]):
        counts[columns[p]] += 1
    # Each row proposes its shortest column. A column with no other row is free.
    chosen: IntsOut = np.full(m, -1, np.intc)
    score: DoublesOut = np.full(m, np.inf)
    least: DoublesOut = np.full(n, np.inf)
    for i in range(m):
        shortest, column = m + 1, n
        for p in range(starts[i], starts[i + 1]):
            j = columns[p]
            better = counts[j] < shortest or (counts[j] == shortest and j < column)
            if better and fabs(values[p]) == 1.0:
                shortest, column, chosen[i] = counts[j], j, p
        if chosen[i] >= 0:
            own = score[i] = ties[i] + (scores[i] if shortest > 1 else 0.0)
            for p in range(starts[i], starts[i + 1]):
                least[columns[p]] = min(least[columns[p]], own)
    # A row must have the best score in its column, and then among the winners that it touches.
    winner: DoublesOut = np.full(n, np.inf)
    for i in range(m):
        if chosen[i] >= 0 and least[columns[chosen[i]]] == score[i]:
            winner[columns[chosen[i]]] = score[i]
    pivots: IntsOut = np.full(n, -1, np.intc)
    for i in range(m):
        if chosen[i] >= 0 and winner[columns[chosen[i]]] == score[i]:
            best = INFINITY
            for p in range(starts[i], starts[i + 1]):
                best = min(best, winner[columns[p]])
            pivots[columns[chosen[i]]] = chosen[i] if best == score[i] else -1
    return np.asarray(pivots)


def substituted(
    starts: Ints,
    columns: Ints,
    values: Doubles,
    pivots: Ints,
    pivot_rows: Ints,
    b: DoublesOut,
    terms: DoublesOut,
) -> tuple:
    """The matrix once each pivot's row has cleared its column, which leaves that row empty.

    `b` is changed with it, and `terms` is the sum of the sizes that went into each entry of `b`.
    """
    m = len(b)
    size: cython.Py_ssize_t = starts[m] + 1
    for p in range(starts[m]):
        if (row := pivot_rows[columns[p]]) >= 0:
            size += starts[row + 1] - starts[row]
    new_starts: IntsOut = np.zeros(m + 1, np.intc)
    new_columns: IntsOut = np.empty(size, np.intc)
    new_values: DoublesOut = np.empty(size)
    work: DoublesOut = np.zeros(len(pivots))
    old_b: Doubles = np.array(b)
    old_terms: Doubles = np.array(terms)
    size = 0
    for i in range(m):
        end = size
        for p in range(starts[i], starts[i + 1]):
            work[columns[p]] += values[p]
            new_columns[end], end = columns[p], end + 1
            if (row := pivot_rows[columns[p]]) >= 0:
                factor = values[p] * values[pivots[columns[p]]]
                b[i] -= factor * old_b[row]
                terms[i] += fabs(factor) * old_terms[row]
                for q in range(starts[row], starts[row + 1]):
                    work[columns[q]] -= factor * values[q]
                    new_columns[end], end = columns[q], end + 1
        for e in range(size, end):  # a column that is listed twice is zero the second time
            j = new_columns[e]
            new_columns[size], new_values[size], work[j] = j, work[j], 0.0
            size += new_values[size] != 0.0
        new_starts[i + 1] = size
    return np.asarray(new_values)[:size], np.asarray(new_columns)[:size], np.asarray(new_starts)
