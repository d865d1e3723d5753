"""The pattern of the Cholesky factor of B Bᵀ. Each column of B is a clique of its rows.

`row_starts` and `columns` are B's pattern by rows. `parent` is the elimination tree, with m for the
parent of a root.
"""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import Ints, IntsOut, LongsOut


def lower_pattern(
    starts: Ints, rows: Ints, row_starts: Ints, columns: Ints, ends: LongsOut, found: IntsOut
) -> None:
    """The lower triangle of B Bᵀ by rows, with its diagonal. An empty `found` only counts."""
    m = len(row_starts) - 1
    size: cython.longlong = 0  # it can pass 2³¹, and a long has 32 bits on Windows
    seen: IntsOut = np.full(m, -1, np.intc)
    for i in range(m):
        seen[i] = i
        for q in range(row_starts[i], row_starts[i + 1]):
            p = starts[columns[q]]
            while rows[p] < i:
                if seen[rows[p]] != i:
                    seen[rows[p]] = i
                    if len(found):
                        found[size] = rows[p]
                    size += 1
                p += 1
        if len(found):
            found[size] = i
        size += 1
        ends[i] = size


def elimination_tree(row_starts: Ints, columns: Ints, order: Ints, n: cython.int) -> np.ndarray:
    """Liu's algorithm, for the rows taken in `order`."""
    m = len(order)
    parent: IntsOut = np.full(m, m, np.intc)
    ancestor: IntsOut = np.full(m, m, np.intc)
    previous: IntsOut = np.full(n, m, np.intc)  # the last row so far in each column
    for i in range(m):
        for q in range(row_starts[order[i]], row_starts[order[i] + 1]):
            row, previous[columns[q]] = previous[columns[q]], i
            while row < i:
                above, ancestor[row] = ancestor[row], i
                if above == m:
                    parent[row] = i
                row = above
    return np.asarray(parent)


def postorder(parent: Ints) -> tuple[np.ndarray, np.ndarray]:
    """Each row's place in a postorder of the tree, and the size of its subtree."""
    m = len(parent)
    size: IntsOut = np.ones(m + 1, np.intc)
    place: IntsOut = np.empty(m, np.intc)
    free: IntsOut = np.full(m + 1, m, np.intc)  # the end of the room left below each row
    for row in range(m):
        size[parent[row]] += size[row]
    for row in range(m - 1, -1, -1):
        free[row] = place[row] = free[parent[row]] - 1
        free[parent[row]] -= size[row]
    return np.asarray(place), np.asarray(size)[:m]


def first_rows(starts: Ints, rows: Ints, position: Ints) -> np.ndarray:
    """The least position in each clique, and m for an empty one."""
    firsts: IntsOut = np.full(len(starts) - 1, len(position), np.intc)
    for j in range(len(firsts)):
        for p in range(starts[j], starts[j + 1]):
            firsts[j] = min(firsts[j], position[rows[p]])
    return np.asarray(firsts)


def column_counts(
    starts: Ints, rows: Ints, position: Ints, parent: Ints, subtree_size: Ints
) -> np.ndarray:
    """Gilbert, Ng and Peyton's counts, for rows whose positions are a postorder.

    Row i of the factor is the union of the tree paths up to i from the first rows of its cliques.
    With +1 where a path starts and −1 where two meet, a subtree's sum is the count of its root.
    """
    m = len(parent)
    n = len(starts) - 1
    first_clique: IntsOut = np.full(m + 1, -1, np.intc)
    next_clique: IntsOut = np.empty(n, np.intc)
    firsts: Ints = first_rows(starts, rows, position)
    for j in range(n):
        next_clique[j] = first_clique[firsts[j]]
        first_clique[firsts[j]] = j
    counts: IntsOut = np.zeros(m + 1, np.intc)
    last_start: IntsOut = np.full(m, -1, np.intc)
    top: IntsOut = np.arange(m + 1, dtype=np.intc)  # the lowest ancestor that is not yet passed
    for row in range(m):
        counts[row] += subtree_size[row] == 1
        counts[parent[row]] -= 1
        clique = first_clique[row]
        while clique >= 0:
            for p in range(starts[clique], starts[clique + 1]):
                i = position[rows[p]]
                if i == row:
                    continue
                meeting, last_start[i] = last_start[i], row
                counts[row] += 1
                if meeting >= 0:
                    while top[meeting] != meeting:
                        top[meeting] = top[top[meeting]]
                        meeting = top[meeting]
                    counts[meeting] -= 1
            clique = next_clique[clique]
        top[row] = parent[row]
    for row in range(m):
        counts[parent[row]] += counts[row]
    return np.asarray(counts)[:m]


def subtree_maxima(parent: Ints, counts: Ints) -> np.ndarray:
    most: IntsOut = np.append(counts, np.intc(0))
    for row in range(len(parent)):
        most[parent[row]] = max(most[parent[row]], most[row])
    return np.asarray(most)[: len(parent)]


def factor_rows(
    row_starts: Ints,
    columns: Ints,
    order: Ints,
    firsts: Ints,
    part: Ints,
    parent: Ints,
    part_starts: Ints,
    head: cython.int,
) -> np.ndarray:
    """The rows of each part: a column of the factor below its diagonal, or from `head` on a whole
    supernode. `part` has each row's, `parent` each part's, and `firsts` each clique's first."""
    found: IntsOut = np.empty(part_starts[len(parent)], np.intc)
    free: IntsOut = np.array(part_starts)
    seen: IntsOut = np.full(len(parent), -1, np.intc)
    for i in range(len(order)):
        if i >= head:
            found[free[part[i]]] = i
            free[part[i]] += 1
        for q in range(row_starts[order[i]], row_starts[order[i] + 1]):
            j = part[firsts[columns[q]]]
            while j < part[i] and seen[j] != i:
                found[free[j]], seen[j] = i, i
                free[j] += 1
                j = parent[j]
    return np.asarray(found)
