"""Parts of a sparse matrix, and how its lines are related."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import Doubles, DoublesOut, Ints, IntsOut, LongsOut
from cython.cimports.libc.math import fabs, frexp

SKETCH_BITS = 38  # of a product with random numbers that are compared: its last ones are rounding


def row_counts(starts: Ints, rows: Ints, columns: Ints, m: cython.int) -> np.ndarray:
    """How many of these columns have an entry in each row."""
    counts: IntsOut = np.zeros(m, np.intc)
    for c in range(len(columns)):
        for p in range(starts[columns[c]], starts[columns[c] + 1]):
            counts[rows[p]] += 1
    return np.asarray(counts)


def submatrix(starts: Ints, rows: Ints, values: Doubles, new_row: Ints, columns: Ints) -> tuple:
    """These columns, with their rows renumbered. A row whose new number is −1 is left out."""
    size: cython.Py_ssize_t = 0
    for c in range(len(columns)):
        size += starts[columns[c] + 1] - starts[columns[c]]
    new_starts: IntsOut = np.zeros(len(columns) + 1, np.intc)
    new_rows: IntsOut = np.empty(size, np.intc)
    new_values: DoublesOut = np.empty(size)
    size = 0
    for c in range(len(columns)):
        for p in range(starts[columns[c]], starts[columns[c] + 1]):
            new_rows[size], new_values[size] = new_row[rows[p]], values[p]
            size += new_row[rows[p]] >= 0
        new_starts[c + 1] = size
    return np.asarray(new_values)[:size], np.asarray(new_rows)[:size], np.asarray(new_starts)


def connected_parts(starts: Ints, rows: Ints, m: cython.int) -> np.ndarray:
    """A label for each row and then each column, equal for those that entries connect."""
    n = len(starts) - 1
    root: IntsOut = np.arange(m + n, dtype=np.intc)
    for j in range(n):
        top = m + j
        for p in range(starts[j], starts[j + 1]):
            i = rows[p]
            while root[i] != i:
                root[i] = root[root[i]]
                i = root[i]
            if i != top:
                root[max(i, top)] = min(i, top)
                top = min(i, top)
    count = 0
    for line in range(m + n):  # a root is the first line of its part, so it is labelled first
        if root[line] == line:
            root[line] = count
            count += 1
        else:
            root[line] = root[root[line]]
    return np.asarray(root)


def multiples(
    starts: Ints,
    rows: Ints,
    values: Doubles,
    tags: Doubles,
    shortest: cython.int,
    tolerance: cython.double,
) -> tuple[np.ndarray, np.ndarray]:
    """For each column, the first one that it is a multiple of, and the factor.

    Columns meet in a hash table, by their product with the random `tags`. Those with fewer than
    `shortest` entries are not compared.
    """
    n = len(starts) - 1
    leader: IntsOut = np.arange(n, dtype=np.intc)
    ratio: DoublesOut = np.ones(n)
    keys: LongsOut = np.empty(n, np.longlong)
    size = 2 * n + 1
    table: IntsOut = np.full(size, -1, np.intc)
    exponent: cython.int = 0
    steps: cython.double = 2.0**SKETCH_BITS
    for j in range(n):
        if starts[j + 1] - starts[j] < shortest:
            continue
        sketch = 0.0
        for p in range(starts[j], starts[j + 1]):
            sketch += values[p] * tags[rows[p]]
        fraction = fabs(frexp(sketch / values[starts[j]], cython.address(exponent)))
        keys[j] = cython.cast(cython.longlong, fraction * steps) if fraction < 1.0 else 0
        slot = keys[j] % size
        while table[slot] >= 0 and keys[table[slot]] != keys[j]:
            slot = (slot + 1) % size
        if table[slot] < 0:
            table[slot] = j
            continue
        first = table[slot]
        shift, factor = starts[first] - starts[j], values[starts[j]] / values[starts[first]]
        if starts[first + 1] - starts[j + 1] != shift:
            continue
        for p in range(starts[j], starts[j + 1]):
            excess = fabs(values[p] - factor * values[p + shift])
            if rows[p] != rows[p + shift] or not excess <= tolerance * fabs(values[p]):
                break
        else:
            leader[j], ratio[j] = first, factor
    return np.asarray(leader), np.asarray(ratio)
