"""Find the panels that loops/supernodes.py works on, and fill them."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import Doubles, DoublesOut, Ints, IntsOut
from cython.cimports.libc.math import fabs, sqrt


def supernode_starts(
    parent: Ints, counts: Ints, first: cython.int, widest: cython.int, max_zeros: cython.double
) -> np.ndarray:
    """A column joins its child's supernode, unless that would then hold too many zeros."""
    starts, width, entries = [], 0.0, 0.0
    for j in range(first, len(parent)):
        zeros = (width + 1.0) * (counts[j] + width / 2.0) - entries - counts[j]
        if not (0 < width < widest and parent[j - 1] == j) or zeros > max_zeros:
            starts.append(j)
            width, entries = 0.0, 0.0
        width += 1.0
        entries += counts[j]
    return np.array([*starts, len(parent)], np.intc)


def ends_before(starts: Ints, rows: Ints, row: cython.int) -> np.ndarray:
    """For each column, where its entries from this row on begin."""
    ends: IntsOut = np.array(starts[1:])
    for j in range(len(ends)):
        while ends[j] > starts[j] and rows[ends[j] - 1] >= row:
            ends[j] -= 1
    return np.asarray(ends)


def groups(
    firsts: Ints,
    ends: Ints,
    rows: Ints,
    m: cython.int,
    speed: cython.double,
    overhead: cython.double,
) -> tuple:
    """Finds the runs of columns whose products cost less as a panel.

    Column j has `rows[firsts[j]:ends[j]]`. A loop takes length² for its products, and a panel takes
    height² · (width / speed + overhead). Gives each column's panel or −1, and the panels' heights
    and rows.
    """
    n = len(firsts)
    panel = np.full(n, -1, np.intc)
    lists = [np.empty(0, np.intc)]
    seen: IntsOut = np.full(m, -1, np.intc)  # the first column of the last run that had the row
    found: IntsOut = np.empty(m, np.intc)
    first: cython.Py_ssize_t = 0
    while first < n:
        j = first
        height = 0.0
        looped = 0.0
        while j < n:
            length: cython.double = ends[j] - firsts[j]
            taller = height
            for p in range(firsts[j], ends[j]):
                if seen[rows[p]] != first:
                    seen[rows[p]] = first
                    found[cython.cast(cython.int, taller)] = rows[p]
                    taller += 1.0
            more = taller * taller * (j + 1 - first) - height * height * (j - first)
            if j > first and (taller == height + length or more > speed * length * length):
                break
            j += 1
            height = taller
            looped += length * length
        if looped > height * height * ((j - first) / speed + overhead):
            panel[first:j] = len(lists) - 1
            lists.append(np.sort(found[: cython.cast(cython.int, height)]))
        first = j
    return panel, [len(one) for one in lists[1:]], np.concatenate(lists)


def fill(
    rows: Ints,
    values: Doubles,
    weights: Doubles,
    columns: Ints,
    firsts: Ints,
    ends: Ints,
    row_starts: Ints,
    panel_rows: Ints,
    widths: Ints,
    panels: DoublesOut,
    squares: DoublesOut,
) -> None:
    """Copies the columns, each times √|weight|, and adds up each row's squares."""
    local: IntsOut = np.empty(len(squares), np.intc)
    j: cython.Py_ssize_t = 0
    offset: cython.Py_ssize_t = 0
    for panel in range(len(widths)):
        for p in range(row_starts[panel], row_starts[panel + 1]):
            local[panel_rows[p]] = p - row_starts[panel]
        for _ in range(widths[panel]):
            root = sqrt(fabs(weights[columns[j]]))
            for p in range(firsts[j], ends[j]):
                value = panels[offset + local[rows[p]]] = root * values[p]
                squares[rows[p]] += value * value
            j += 1
            offset += row_starts[panel + 1] - row_starts[panel]
