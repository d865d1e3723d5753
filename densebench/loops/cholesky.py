"""A left-looking LDLᵀ factorisation that forms B·diag(w)·Bᵀ as it goes, and its solves.

The factor is (I + below·diag(scales))·|diag(pivots)|^½. For all but the leaves, `scales` holds the
inverses of the pivots. A Cholesky factor is the case in which every pivot is positive.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import (
    Doubles,
    DoublesOut,
    Ints,
    IntsOut,
    Longs,
    Square,
)
from cython.cimports.densebench.loops.counters import raise_counter
from cython.cimports.densebench.loops.pivots import repaired

LONG = cython.declare(cython.int, 16)  # a longer column with no gap is swept as a plain vector


@cython.final
@cython.cclass
class Columns:
    """A CSC matrix with sorted rows, which can also be read row by row."""

    starts: Ints
    rows: Ints
    values: DoublesOut
    row_starts: IntsOut
    columns: IntsOut  # of the entries, row by row
    places: IntsOut  # and where those are in `values`
    supernode: IntsOut  # equal for neighbouring columns whose patterns end alike

    def __init__(
        self, starts: Ints, rows: Ints, values: DoublesOut, ends: Ints, m: cython.int
    ) -> None:
        """The rows leave out each column's entries from `ends` on, whose products BLAS forms."""
        self.starts, self.rows, self.values = starts, rows, values
        n = len(starts) - 1
        alike: cython.bint
        free: IntsOut = np.zeros(m + 1, np.intc)
        for j in range(n):
            for p in range(starts[j], ends[j]):
                free[rows[p] + 1] += 1
        for i in range(m):
            free[i + 1] += free[i]
        self.row_starts, self.supernode = np.array(free), np.arange(n, dtype=np.intc)
        self.columns, self.places = np.empty((2, free[m]), np.intc)
        for j in range(n):
            for p in range(starts[j], ends[j]):
                self.columns[free[rows[p]]], self.places[free[rows[p]]] = j, p
                free[rows[p]] += 1
            length = starts[j + 1] - starts[j]
            alike = j > 0 and length <= starts[j] - starts[j - 1]
            for p in range(starts[j], starts[j + 1]):
                alike = alike and rows[p] == rows[p - length]
            if alike:
                self.supernode[j] = self.supernode[j - 1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def add_products(
        self, work: DoublesOut, i: cython.Py_ssize_t, weights: Doubles, sign: cython.double
    ) -> cython.int:
        """work += sign · (column i of this·diag(weights)·thisᵀ), from the diagonal down."""
        q: cython.Py_ssize_t = self.row_starts[i]
        p: cython.Py_ssize_t
        end = self.row_starts[i + 1]
        while q < end:
            j, p = self.columns[q], self.places[q]
            length = self.starts[j + 1] - p
            f = sign * weights[j] * self.values[p]
            if f and q + 3 < end and self.supernode[self.columns[q + 3]] <= j:
                # Four columns with the same rows share one pass over `work`.
                p1, p2, p3 = self.places[q + 1], self.places[q + 2], self.places[q + 3]
                f1 = sign * weights[self.columns[q + 1]] * self.values[p1]
                f2 = sign * weights[self.columns[q + 2]] * self.values[p2]
                f3 = sign * weights[self.columns[q + 3]] * self.values[p3]
                for t in range(length):
                    work[self.rows[p + t]] += (
                        f * self.values[p + t]
                        + f1 * self.values[p1 + t]
                        + f2 * self.values[p2 + t]
                        + f3 * self.values[p3 + t]
                    )
                q += 4
            else:
                for t in range(length if f != 0.0 else 0):
                    work[self.rows[p + t]] += f * self.values[p + t]
                q += 1
        return 0


@cython.final
@cython.cclass
class Gram:
    """The matrix B·diag(weights)·Bᵀ + diag(added) + links + linksᵀ."""

    B: Columns
    weights: Doubles
    added: Doubles
    link_starts: Ints  # the links are a strict lower triangle
    link_rows: Ints
    link_values: Doubles
    block: Square  # in the last rows, further products
    shift: cython.double  # the share by which each diagonal entry is raised
    diagonal: DoublesOut  # starts with what the panels will add, and receives the matrix's own

    def __init__(
        self,
        B: Columns,
        weights: Doubles,
        added: Doubles,
        links: Any,
        block: Square,
        shift: cython.double,
        diagonal: DoublesOut,
    ) -> None:
        self.B = B
        self.weights = weights
        self.added = added
        self.link_starts, self.link_rows, self.link_values = links
        self.block = block
        self.shift = shift
        self.diagonal = diagonal

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def column(self, work: DoublesOut, j: cython.Py_ssize_t) -> cython.int:
        """Adds column j to `work`, from the diagonal down."""
        self.B.add_products(work, j, self.weights, 1.0)
        for p in range(self.link_starts[j], self.link_starts[j + 1]):
            work[self.link_rows[p]] += self.link_values[p]
        first = len(work) - self.block.shape[0]
        for i in range(j, len(work) if j >= first else 0):
            work[i] += self.block[i - first, j - first]
        self.diagonal[j] = self.diagonal[j] + work[j] + self.added[j]
        work[j] = work[j] + self.added[j] + self.shift * self.diagonal[j]
        return 0

    def eliminate(
        self,
        L: Columns,
        signs: Doubles,
        floors: Doubles,
        huge: cython.double,
        pivots: DoublesOut,
        scales: DoublesOut,
    ) -> None:
        """Computes L's columns. `pivots` gets the sizes of the pivots."""
        work: DoublesOut = np.zeros(len(pivots))
        for j in range(len(scales)):
            self.column(work, j)
            L.add_products(work, j, scales, -1.0)
            pivots[j] = repaired(signs[j] * work[j], floors[j], huge * (1.0 + self.diagonal[j]))
            scales[j] = signs[j] / pivots[j]
            work[j] = 0.0
            for p in range(L.starts[j], L.starts[j + 1]):
                L.values[p] = work[L.rows[p]]
                work[L.rows[p]] = 0.0

    def assemble(
        self,
        L: Columns,
        scales: Doubles,
        row_starts: Ints,
        rows: Ints,
        widths: Ints,
        offsets: Longs,
        supernodes: DoublesOut,
        taken: IntsOut,
    ) -> None:
        """Writes the Schur complement of L's columns into the supernodes.

        Several threads can run this at once. `taken[0]` counts the supernodes that they have taken.
        """
        work: DoublesOut = np.zeros(len(self.added))
        s: cython.int
        with cython.nogil:
            while (s := raise_counter(cython.address(taken[0]))) < len(widths):
                start = row_starts[s]
                height = row_starts[s + 1] - row_starts[s]
                for c in range(widths[s]):
                    self.column(work, rows[start + c])
                    L.add_products(work, rows[start + c], scales, -1.0)
                    column = offsets[s] + c * cython.cast(cython.longlong, height)
                    for i in range(c, height):
                        supernodes[column + i] = work[rows[start + i]]
                        work[rows[start + i]] = 0.0


def forward(
    starts: Ints,
    rows: Ints,
    values: Doubles,
    scales: Doubles,
    inverse_roots: Doubles,
    u: DoublesOut,
) -> None:
    """The forward solve with the first columns of the factor, in place."""
    for j in range(len(scales)):
        f = u[j] * scales[j]
        first = starts[j]
        end = starts[j + 1]
        if end - first > LONG and rows[end - 1] - rows[first] == end - 1 - first:
            top = rows[first]
            for t in range(end - first):
                u[top + t] -= f * values[first + t]
        else:
            for p in range(first, end):
                u[rows[p]] -= f * values[p]
        u[j] *= inverse_roots[j]


def backward(
    starts: Ints,
    rows: Ints,
    values: Doubles,
    scales: Doubles,
    inverse_roots: Doubles,
    v: DoublesOut,
) -> None:
    for j in range(len(scales) - 1, -1, -1):
        total = 0.0
        first = starts[j]
        end = starts[j + 1]
        if end - first > LONG and rows[end - 1] - rows[first] == end - 1 - first:
            top = rows[first]
            for t in range(end - first):
                total += values[first + t] * v[top + t]
        else:
            for p in range(first, end):
                total += values[p] * v[rows[p]]
        v[j] = v[j] * inverse_roots[j] - total * scales[j]
