"""A left-looking supernodal Cholesky factorisation, and its solves.

A *panel* is a dense matrix with a sorted list of the rows that it has. The first panels are the
supernodes: neighbouring columns of the factor, whose own rows come first in the list. Any further
panel P stands for a term ±P Pᵀ of the matrix that is factorised.
"""

import cython
import numpy as np
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.pycapsule import PyCapsule_GetName, PyCapsule_GetPointer
from cython.cimports.densebench.loops.arrays import (
    Doubles,
    DoublesOut,
    FlagsOut,
    Ints,
    IntsOut,
    Longs,
)
from cython.cimports.densebench.loops.blas import Blas, gemm, gemv, potrf, syrk, trsm, trsv
from cython.cimports.densebench.loops.counters import raise_counter, wait_for
from cython.cimports.libc.math import sqrt
from scipy.linalg import cython_blas, cython_lapack

UNINTERRUPTED_FLOPS = cython.declare(cython.double, 1e9)  # Ctrl-C is looked for after this many


@cython.final
@cython.cclass
class Panels:
    blas: Blas
    row_starts: Ints
    rows: Ints
    widths: Ints
    offsets: Longs  # in `values`
    values: DoublesOut
    signs: Doubles
    # For each supernode, the panels that update it, and the place in their rows where it begins.
    update_starts: Ints
    sources: Ints
    places: Ints
    queue: Ints  # the order in which the supernodes are taken: each comes after its sources
    supernodes: cython.int
    tallest: cython.Py_ssize_t
    widest: cython.Py_ssize_t

    def __init__(self, panels: tuple, values: DoublesOut, signs: Doubles, updates: tuple) -> None:
        self.row_starts, self.rows, self.widths, self.offsets = panels
        self.values, self.signs = values, signs
        self.update_starts, self.sources, self.places, self.queue = updates
        self.supernodes = len(self.update_starts) - 1
        self.tallest = np.diff(self.row_starts).max()
        self.widest = np.max(self.widths[: self.supernodes])
        addresses = cython.cast(cython.pointer(cython.p_void), cython.address(self.blas))
        routines = cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__
        for i, name in enumerate(("dgemm", "dsyrk", "dtrsm", "dgemv", "dtrsv", "dpotrf")):
            addresses[i] = PyCapsule_GetPointer(routines[name], PyCapsule_GetName(routines[name]))

    def factorize(
        self, done: IntsOut, replacements: Doubles, broken: FlagsOut, pivots: DoublesOut
    ) -> None:
        """Several threads can run this at once, and their number does not change the result.

        `done` starts at zero. It has a flag for each supernode, and then counts those that threads
        have taken. A pivot that breaks down gets its row's replacement.
        """
        local: IntsOut = np.zeros(len(pivots), np.intc)  # each row's place in the supernode
        mapped: IntsOut = np.empty(self.tallest, np.intc)
        buffer: DoublesOut = np.empty(self.tallest * self.widest)
        turn: cython.int
        flops: cython.double = 0.0  # since the last look for Ctrl-C
        try:
            with cython.nogil:
                while (
                    turn := raise_counter(cython.address(done[self.supernodes]))
                ) < self.supernodes:
                    s = self.queue[turn]
                    for p in range(self.row_starts[s], self.row_starts[s + 1]):
                        local[self.rows[p]] = p - self.row_starts[s]
                    for u in range(self.update_starts[s], self.update_starts[s + 1]):
                        source = self.sources[u]
                        if source < self.supernodes:
                            wait_for(cython.address(done[source]))
                        self._update(s, source, self.places[u], local, mapped, buffer)
                        height: cython.double = self.row_starts[source + 1] - self.places[u]
                        flops += height * self.widths[source] * self.widths[s]
                        if flops > UNINTERRUPTED_FLOPS:
                            flops = 0.0
                            with cython.gil:
                                PyErr_CheckSignals()
                    self._eliminate(s, replacements, broken, pivots, buffer)
                    raise_counter(cython.address(done[s]))
                    # A further panel can have rows that the supernode lacks. Their products are 0.
                    for p in range(self.row_starts[s], self.row_starts[s + 1]):
                        local[self.rows[p]] = 0
        except BaseException:
            done[:] = self.supernodes  # so that no other thread waits, or takes another supernode
            raise

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _update(
        self, s: cython.int, source: cython.int, first: cython.int, local: IntsOut,
        mapped: IntsOut, buffer: DoublesOut,
    ) -> cython.int:  # fmt: skip
        """Adds the source's ±P Pᵀ to the supernode's columns."""
        height: cython.Py_ssize_t = self.row_starts[s + 1] - self.row_starts[s]
        m: cython.Py_ssize_t = self.row_starts[source + 1] - first
        n: cython.Py_ssize_t = 0
        no_gap: cython.bint = True
        for i in range(m):
            mapped[i] = local[self.rows[first + i]]
            n += self.rows[first + i] < self.rows[self.row_starts[s]] + self.widths[s]
            no_gap &= mapped[i] == mapped[0] + i
        P = cython.address(self.values[self.offsets[source] + first - self.row_starts[source]])
        k, p_stride = self.widths[source], self.row_starts[source + 1] - self.row_starts[source]
        C, stride, kept = cython.address(buffer[0]), m, 0.0
        if no_gap:
            C = cython.address(self.values[self.offsets[s] + mapped[0] * (height + 1)])
            stride, kept = height, 1.0
        blas, sign = cython.address(self.blas), self.signs[source]
        syrk(blas, n, k, sign, P, p_stride, kept, C, stride)
        gemm(blas, m - n, n, k, sign, P + n, p_stride, P, p_stride, kept, C + n, stride)
        for j in range(0 if no_gap else n):
            column = self.offsets[s] + mapped[j] * height
            for i in range(j, m):
                self.values[column + mapped[i]] += buffer[j * m + i]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _eliminate(
        self, s: cython.int, replacements: Doubles, broken: FlagsOut, pivots: DoublesOut,
        saved: DoublesOut,
    ) -> cython.int:  # fmt: skip
        height: cython.Py_ssize_t = self.row_starts[s + 1] - self.row_starts[s]
        width: cython.Py_ssize_t = self.widths[s]
        L, first = cython.address(self.values[self.offsets[s]]), self.rows[self.row_starts[s]]
        for j in range(width):
            for i in range(j, width):
                saved[j * width + i] = L[j * height + i]
        # LAPACK stops at a pivot that breaks down, so the triangle is then done again by hand.
        for j in range(width if potrf(cython.address(self.blas), width, L, height) else 0):
            for i in range(j, width):
                L[j * height + i] = saved[j * width + i]
            for c in range(j):
                f = L[c * height + j]
                for i in range(j, width):
                    L[j * height + i] -= f * L[c * height + i]
            if not L[j * height + j] > 0.0:
                L[j * height + j], broken[first + j] = replacements[first + j], True
            root = sqrt(L[j * height + j])
            for i in range(j, width):
                L[j * height + i] /= root
        for j in range(width):
            pivots[first + j] = L[j * height + j] * L[j * height + j]
        trsm(cython.address(self.blas), height - width, width, L, height, L + width, height)
        return 0

    def forward(self, U: DoublesOut, k: cython.Py_ssize_t, first_row: cython.Py_ssize_t) -> None:
        """L⁻¹U in place, for a U with k columns that is stored row by row, from `first_row` on."""
        buffer: DoublesOut = np.empty(self.tallest * k)
        blas, below = cython.address(self.blas), cython.address(buffer[0])
        for s in range(self.supernodes):
            start, width = self.row_starts[s], self.widths[s]
            height, L = self.row_starts[s + 1] - start, cython.address(self.values[self.offsets[s]])
            own = cython.address(U[(self.rows[start] - first_row) * k])
            if k == 1:
                trsv(blas, "N", width, L, height, own)
                gemv(blas, "N", height - width, width, 1.0, L + width, height, own, 0.0, below)
            else:
                trsm(blas, k, width, L, height, own, k)
                gemm(blas, k, height - width, width, 1.0, own, k, L + width, height, 0.0, below, k)
            for i in range(height - width):
                row = (self.rows[start + width + i] - first_row) * k
                for c in range(k):
                    U[row + c] -= buffer[i * k + c]

    def backward(self, v: DoublesOut) -> None:
        """L⁻ᵀv in place."""
        buffer: DoublesOut = np.empty(self.tallest)
        blas, below = cython.address(self.blas), cython.address(buffer[0])
        for s in range(self.supernodes - 1, -1, -1):
            start, width = self.row_starts[s], self.widths[s]
            height, L = self.row_starts[s + 1] - start, cython.address(self.values[self.offsets[s]])
            own = cython.address(v[self.rows[start]])
            for i in range(height - width):
                buffer[i] = v[self.rows[start + width + i]]
            gemv(blas, "T", height - width, width, -1.0, L + width, height, below, 1.0, own)
            trsv(blas, "T", width, L, height, own)
