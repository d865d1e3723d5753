"""G = L⁻¹V for sparse columns V. Row i of G has `lengths[i]` entries from `firsts[i]` on.

A row with all k entries is full, and has no column indices.
"""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import (
    Doubles,
    DoublesOut,
    Ints,
    IntsOut,
    Longs,
    LongsOut,
)


def reach(starts: Ints, rows: Ints, parent: Ints, m: cython.int) -> np.ndarray:
    """The entries in each row of G. Each entry of V fills in the tree's path above it."""
    lengths: IntsOut = np.zeros(m, np.intc)
    seen: IntsOut = np.full(m, -1, np.intc)
    for c in range(len(starts) - 1):
        for p in range(starts[c], starts[c + 1]):
            i = rows[p]
            while i < len(parent) and seen[i] != c:
                seen[i] = c
                lengths[i] += 1
                i = parent[i]
    return np.asarray(lengths)


def lay_out(
    starts: Ints, rows: Ints, parent: Ints, firsts: Longs, lengths: Ints, columns: IntsOut
) -> np.ndarray:
    """Fills in the columns of the rows that are not full. Returns where each entry of V goes."""
    k = len(starts) - 1
    slots: LongsOut = np.empty(starts[k], np.longlong)
    free: LongsOut = np.array(firsts)
    for c in range(k):
        for p in range(starts[c], starts[c + 1]):
            i = rows[p]
            while i < len(parent) and lengths[i] < k:
                if free[i] > firsts[i] and columns[free[i] - 1] == c:
                    break
                columns[free[i]] = c
                free[i] += 1
                i = parent[i]
            i = rows[p]
            slots[p] = firsts[i] + c if lengths[i] == k else free[i] - 1
    return np.asarray(slots)


def place(starts: Ints, slots: Longs, values: Doubles, scales: Doubles, G: DoublesOut) -> None:
    for c in range(len(scales)):
        for p in range(starts[c], starts[c + 1]):
            G[slots[p]] = values[p] * scales[c]


def forward(
    starts: Ints,
    rows: Ints,
    values: Doubles,
    scales: Doubles,
    inverse_roots: Doubles,
    firsts: Longs,
    lengths: Ints,
    columns: Ints,
    k: cython.int,
    G: DoublesOut,
) -> None:
    """The forward solve with the first columns of the factor, for all the columns of G at once."""
    for j in range(len(scales)):
        source, length = firsts[j], lengths[j]
        for p in range(starts[j], starts[j + 1] if length else 0):
            target, f = firsts[rows[p]], values[p] * scales[j]
            if lengths[rows[p]] == length:
                for t in range(length):
                    G[target + t] -= f * G[source + t]
            elif lengths[rows[p]] == k:
                for e in range(source, source + length):
                    G[target + columns[e]] -= f * G[e]
            else:
                for e in range(source, source + length):
                    while columns[target] != columns[e]:
                        target += 1
                    G[target] -= f * G[e]
        for e in range(source, source + length):
            G[e] *= inverse_roots[j]


def sparse_gram(starts: Ints, columns: Ints, values: Doubles, k: cython.int) -> np.ndarray:
    """The upper triangle of GᵀG, for rows of G in CSR form."""
    gram: DoublesOut = np.zeros(k * cython.cast(cython.longlong, k))
    for i in range(len(starts) - 1):
        for p in range(starts[i], starts[i + 1]):
            line: cython.longlong = columns[p]
            for q in range(p, starts[i + 1]):
                gram[line * k + columns[q]] += values[p] * values[q]
    return np.asarray(gram).reshape(k, k)
