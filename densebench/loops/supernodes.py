"""A left-looking supernodal LDLᵀ factorisation, as L·diag(±1)·Lᵀ, and its solves.

A *panel* is a dense matrix P with a sorted list of the rows that it has. Its first columns have the
sign −1 and the others +1, and it takes P·diag(signs)·Pᵀ off the matrix that is factorised. The
first panels are the supernodes: neighbouring columns of L, whose own rows come first in the list.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.pycapsule import PyCapsule_GetName, PyCapsule_GetPointer
from cython.cimports.densebench.loops.arrays import (
    Doubles,
    DoublesOut,
    Ints,
    IntsOut,
    Longs,
)
from cython.cimports.densebench.loops.blas import Blas, gemm, gemv, potrf, trapezoid, trsm, trsv
from cython.cimports.densebench.loops.counters import raise_counter, wait_for
from cython.cimports.densebench.loops.pivots import repaired
from cython.cimports.libc.math import sqrt
from scipy.linalg import cython_blas, cython_lapack

UNINTERRUPTED_FLOPS = cython.declare(cython.double, 2e8)  # Ctrl-C is looked for after this many


@cython.final
@cython.cclass
class Panels:
    blas: Blas
    row_starts: Ints
    rows: Ints
    widths: Ints
    negatives: Ints  # of its columns
    offsets: Longs  # in `values`
    values: DoublesOut
    # For each supernode, the panels that update it, and the place in their rows where it begins.
    update_starts: Ints
    sources: Ints
    places: Ints
    queue: Ints  # the order in which the supernodes are taken: each comes after its sources
    supernodes: cython.int
    tallest: cython.Py_ssize_t
    widest: cython.Py_ssize_t

    def __init__(self, layout: Any, values: DoublesOut, updates: Any, queue: Ints) -> None:
        """`layout` and `updates` are the tuples of those names in solver/factor/tail.py."""
        self.row_starts, self.rows, self.widths, self.negatives = layout
        self.offsets = layout.offsets
        self.values = values
        self.update_starts, self.sources, self.places = updates
        self.queue = queue
        self.supernodes = len(queue)
        self.tallest = layout.heights.max()
        self.widest = layout.widths[: self.supernodes].max()
        addresses = cython.cast(cython.pointer(cython.p_void), cython.address(self.blas))
        routines = cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__
        for i, name in enumerate(("dgemm", "dsyrk", "dtrsm", "dgemv", "dtrsv", "dpotrf")):
            # A capsule's name is the routine's signature, in which each size is passed as `int *`.
            signature = PyCapsule_GetName(routines[name])
            if b", int *" not in cython.cast(bytes, signature):
                raise ImportError(f"densebench needs 32-bit integers in SciPy's BLAS ({name})")
            addresses[i] = PyCapsule_GetPointer(routines[name], signature)

    def factorize(self, done: IntsOut, floors: Doubles, huge: Doubles, pivots: DoublesOut) -> None:
        """Several threads can run this at once, and their number does not change the result.

        `done` starts at zero. It has a flag for each supernode, and then counts those that threads
        have taken. `pivots` gets the sizes of the pivots.
        """
        local: IntsOut = np.zeros(len(pivots), np.intc)  # each row's place in the supernode
        mapped: IntsOut = np.empty(self.tallest, np.intc)
        buffer: DoublesOut = np.empty(self.tallest * self.widest)
        taken = cython.address(done[self.supernodes])
        turn: cython.int
        try:
            with cython.nogil:
                while (turn := raise_counter(taken)) < self.supernodes:
                    s = self.queue[turn]
                    self._apply_updates(s, done, local, mapped, buffer)
                    self._eliminate(s, floors, huge, pivots, buffer)
                    raise_counter(cython.address(done[s]))
        except BaseException:
            done[:] = self.supernodes  # so that no other thread waits, or takes another supernode
            raise

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _apply_updates(
        self, s: cython.int, done: IntsOut, local: IntsOut, mapped: IntsOut, buffer: DoublesOut
    ) -> cython.int:
        for p in range(self.row_starts[s], self.row_starts[s + 1]):
            local[self.rows[p]] = p - self.row_starts[s]
        flops: cython.double = 0.0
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
        # A further panel can have rows that the supernode lacks. Their products are zero.
        for p in range(self.row_starts[s], self.row_starts[s + 1]):
            local[self.rows[p]] = 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _update(
        self,
        s: cython.int,
        source: cython.int,
        first: cython.int,
        local: IntsOut,
        mapped: IntsOut,
        buffer: DoublesOut,
    ) -> cython.int:
        """Takes the source's products off the supernode. They are m × n, from row `first` on."""
        height: cython.Py_ssize_t = self.row_starts[s + 1] - self.row_starts[s]
        m: cython.Py_ssize_t = self.row_starts[source + 1] - first
        n: cython.Py_ssize_t = 0
        no_gap: cython.bint = True
        for i in range(m):
            mapped[i] = local[self.rows[first + i]]
            n += self.rows[first + i] < self.rows[self.row_starts[s]] + self.widths[s]
            no_gap &= mapped[i] == mapped[0] + i
        C = cython.address(buffer[0])
        stride = m
        kept = 0.0
        if no_gap:  # the products can go straight into the supernode
            C = cython.address(self.values[self.offsets[s] + mapped[0] * (height + 1)])
            stride = height
            kept = 1.0
        P = cython.address(self.values[self.offsets[source] + first - self.row_starts[source]])
        p_stride: cython.Py_ssize_t = self.row_starts[source + 1] - self.row_starts[source]
        blas = cython.address(self.blas)
        negatives = self.negatives[source]
        positives = self.widths[source] - negatives
        if negatives:
            trapezoid(blas, m, n, negatives, 1.0, P, p_stride, kept, C, stride)
            kept = 1.0
        if positives:
            P += negatives * p_stride
            trapezoid(blas, m, n, positives, -1.0, P, p_stride, kept, C, stride)
        for j in range(0 if no_gap else n):
            column = self.offsets[s] + mapped[j] * height
            for i in range(j, m):
                self.values[column + mapped[i]] += buffer[j * m + i]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _eliminate(
        self, s: cython.int, floors: Doubles, huge: Doubles, pivots: DoublesOut, saved: DoublesOut
    ) -> cython.int:
        """Each of its two parts is a Cholesky factorisation, the first of the negated columns."""
        height: cython.Py_ssize_t = self.row_starts[s + 1] - self.row_starts[s]
        L = cython.address(self.values[self.offsets[s]])
        row = self.rows[self.row_starts[s]]
        negatives = self.negatives[s]
        positives = self.widths[s] - negatives
        if negatives:
            for i in range(negatives * height):
                L[i] = -L[i]
            self._cholesky(L, height, negatives, height, row, floors, huge, pivots, saved)
        if positives:
            rest = L + negatives * (height + 1)
            m = height - negatives
            if negatives:
                blas = cython.address(self.blas)
                trapezoid(
                    blas, m, positives, negatives, 1.0, L + negatives, height, 1.0, rest, height
                )
            self._cholesky(rest, m, positives, height, row + negatives, floors, huge, pivots, saved)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _cholesky(
        self,
        L: cython.p_double,
        m: cython.Py_ssize_t,
        n: cython.Py_ssize_t,
        stride: cython.Py_ssize_t,
        row: cython.Py_ssize_t,
        floors: Doubles,
        huge: Doubles,
        pivots: DoublesOut,
        saved: DoublesOut,
    ) -> cython.int:
        """Of an m × n trapezoid whose first pivot is that of `row`."""
        for j in range(n):
            for i in range(j, n):
                saved[j * n + i] = L[j * stride + i]
        unsound: cython.bint = potrf(cython.address(self.blas), n, L, stride)
        for j in range(n):
            pivots[row + j] = L[j * stride + j] * L[j * stride + j]
            unsound |= pivots[row + j] < floors[row + j]
        # LAPACK repairs no pivot, so the triangle is then done again by hand.
        for j in range(n if unsound else 0):
            for i in range(j, n):
                L[j * stride + i] = saved[j * n + i]
            for c in range(j):
                f = L[c * stride + j]
                for i in range(j, n):
                    L[j * stride + i] -= f * L[c * stride + i]
            pivots[row + j] = repaired(L[j * stride + j], floors[row + j], huge[row + j])
            L[j * stride + j] = pivots[row + j]
            root = sqrt(pivots[row + j])
            for i in range(j, n):
                L[j * stride + i] /= root
        trsm(cython.address(self.blas), m - n, n, L, stride, L + n, stride)
        return 0

    def forward(self, U: DoublesOut, k: cython.Py_ssize_t, first_row: cython.Py_ssize_t) -> None:
        """L⁻¹U in place, for a U with k columns that is stored row by row, from `first_row` on."""
        buffer: DoublesOut = np.empty(self.tallest * k)
        blas = cython.address(self.blas)
        below = cython.address(buffer[0])
        for s in range(self.supernodes):
            start, width = self.row_starts[s], self.widths[s]
            height = self.row_starts[s + 1] - start
            L = cython.address(self.values[self.offsets[s]])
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
        blas = cython.address(self.blas)
        below = cython.address(buffer[0])
        for s in range(self.supernodes - 1, -1, -1):
            start, width = self.row_starts[s], self.widths[s]
            height = self.row_starts[s + 1] - start
            L = cython.address(self.values[self.offsets[s]])
            own = cython.address(v[self.rows[start]])
            for i in range(height - width):
                buffer[i] = v[self.rows[start + width + i]]
            gemv(blas, "T", height - width, width, -1.0, L + width, height, below, 1.0, own)
            trsv(blas, "T", width, L, height, own)
