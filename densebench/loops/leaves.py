"""Finding and eliminating the leaves, which solver/factor/leaves.py explains."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import (
    Doubles,
    DoublesOut,
    Flags,
    FlagsOut,
    Ints,
    IntsOut,
)
from cython.cimports.libc.math import fabs


def candidates(
    starts: Ints, rows: Ints, tags: Doubles, allowed: Flags
) -> tuple[np.ndarray, np.ndarray]:
    """The allowed rows whose columns, singletons aside, have one pattern, and one column of each.

    Of the rows that share a pattern, the first is taken. Patterns are told apart by the sum of
    their random `tags`.
    """
    m = len(tags)
    leader: IntsOut = np.full(m, -1, np.intc)
    pattern: DoublesOut = np.zeros(m)
    uniform: FlagsOut = np.array(allowed)
    for j in range(len(starts) - 1):
        if starts[j + 1] - starts[j] < 2:
            continue
        total = 0.0
        for p in range(starts[j], starts[j + 1]):
            total += tags[rows[p]]
        for p in range(starts[j], starts[j + 1]):
            if leader[rows[p]] < 0:
                leader[rows[p]], pattern[rows[p]] = j, total
            elif pattern[rows[p]] != total:
                uniform[rows[p]] = False
    for i in range(m):
        if uniform[i] and leader[i] >= 0:
            for p in range(starts[leader[i]], starts[leader[i] + 1]):
                uniform[rows[p]] = rows[p] == i
    return np.asarray(uniform).view(bool), np.asarray(leader)


def describe(
    starts: Ints,
    rows: Ints,
    values: Doubles,
    is_leaf: FlagsOut,
    leader: Ints,
    tolerance: cython.double,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each column its leaf row or −1, a and γ. Rows that fail the test stop being leaves."""
    n = len(starts) - 1
    other: cython.int
    excess: cython.double
    row: IntsOut = np.full(n, -1, np.intc)
    a: DoublesOut = np.zeros(n)
    gamma: DoublesOut = np.zeros(n)
    for j in range(n):
        for p in range(starts[j], starts[j + 1]):
            if is_leaf[rows[p]]:
                row[j], a[j] = rows[p], values[p]
                break
        i = row[j]
        if i < 0 or starts[j + 1] - starts[j] == 1:
            continue
        shift = starts[leader[i]] - starts[j]
        other = starts[j] + (rows[starts[j]] == i)
        if starts[leader[i] + 1] - starts[j + 1] != shift:
            is_leaf[i] = False
            continue
        gamma[j] = values[other] / values[other + shift]
        for p in range(starts[j], starts[j + 1]):
            excess = fabs(values[p] - gamma[j] * values[p + shift]) * (rows[p] != i)
            if rows[p] != rows[p + shift] or not excess <= tolerance * fabs(values[p]):
                is_leaf[i] = False
    return np.asarray(row), np.asarray(a), np.asarray(gamma)


def eliminate(
    leaf: Ints,
    column: Ints,
    a: Doubles,
    gamma: Doubles,
    weights: Doubles,
    diagonal: Doubles,
    pivots: DoublesOut,
    ratios: DoublesOut,
    phi: DoublesOut,
) -> None:
    """The first four arrays have an item for each entry in a leaf row."""
    for i in range(len(diagonal)):
        pivots[i], ratios[i] = diagonal[i], 0.0
    for e in range(len(leaf)):
        weighted = weights[column[e]] * a[e]
        pivots[leaf[e]] += weighted * a[e]
        ratios[leaf[e]] += weighted * gamma[e]
    for i in range(len(diagonal)):
        ratios[i] = ratios[i] / pivots[i] if pivots[i] > 0.0 else 0.0
        phi[i] = diagonal[i] * ratios[i] * ratios[i]
    for e in range(len(leaf)):
        spread = gamma[e] - ratios[leaf[e]] * a[e]
        phi[leaf[e]] += weights[column[e]] * spread * spread
