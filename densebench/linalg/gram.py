"""The Cholesky factor of a Gram matrix: the one factorisation that every strategy shares.

Its rows are eliminated in three parts: the leaves, the front's rounds, and the back end's tail.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from densebench.linalg.backend import HUGE_PIVOT, Breakdown, Cholesky
from densebench.linalg.core import DISSECTION_FLOPS_PER_ENTRY, Assembled, Unassembled, analyse
from densebench.linalg.front import Round
from densebench.linalg.leaves import Leaves, find_leaves
from densebench.linalg.memory import require_memory
from densebench.linalg.symbolic import FactorSize, dense_size, inverse, size_from_counts
from densebench.lp.model import Indices, Mask, Vector, entry_owners

SINGLE_REPAIRS = 2  # then all the failing pivots are sought at once
PROBE_SHIFTS = (1e-13, 1e-11, 1e-9, 1e-6, 1e-3)

_offered: ContextVar["GramFactor | None"] = ContextVar("offered", default=None)


@contextmanager
def offering(factor: "GramFactor | None") -> Iterator[None]:
    """Lets the next GramFactor of the same matrix take over this one's analysis.

    So no strategy, built in or not, pays again for the ordering that chose its dense columns.
    """
    token = _offered.set(factor)
    try:
        yield
    finally:
        _offered.reset(token)


def _same(A: sp.csc_array, B: sp.csc_array) -> bool:
    parts = ("shape", "indptr", "indices", "data")
    return all(np.array_equal(getattr(A, part), getattr(B, part)) for part in parts)


class GramFactor:
    """L Lᵀ = B·diag(weights)·Bᵀ + diag(diagonal), for a B of fixed pattern.

    L is lower triangular once its rows are put in `order`. So `forward` takes a vector over the
    rows of B and gives one in pivot order, and `backward` goes the other way.
    """

    _leaves: Leaves
    _core_B: sp.csc_array
    core: Assembled | Unassembled

    def __init__(
        self, B: sp.csc_array, backend: type[Cholesky], *, dissect: bool | None = None
    ) -> None:
        """`dissect` forces nested dissection on or off; None tries it where it could pay."""
        self.backend = backend
        self.factorizations = 0
        self.broken: Indices = np.empty(0, dtype=np.intp)  # rows whose pivots were made huge
        self._B = B
        if (offered := _offered.get()) and offered.backend is backend and _same(offered._B, B):
            _offered.set(None)
            self._leaves, self._core_B, self.core = offered._leaves, offered._core_B, offered.core
        else:
            self._analyse(B)
        self._settle()
        if dissect or (dissect is None and self._dissection_could_pay()):
            self.core.dissect(force=bool(dissect))
            self._settle()

    def _analyse(self, B: sp.csc_array) -> None:
        self._require_memory(dense_size(int(np.diff(B.indptr).max(initial=0))))
        leaves = self._leaves = find_leaves(B)
        identity = sp.eye_array(len(leaves.core_rows), format="csc")
        self._core_B = sp.hstack([leaves.directions, leaves.plain, identity], format="csc")
        self._core_B.sort_indices()
        self.core = analyse(self._core_B, self.backend)

    def _dissection_could_pay(self) -> bool:
        return self.core.tail_size.flops > DISSECTION_FLOPS_PER_ENTRY * self.core.entries

    def _settle(self) -> None:
        leaves, core = self._leaves, self.core
        self._core_order = core.order
        self.order: Indices = np.append(leaves.rows, leaves.core_rows[self._core_order])
        self.position = inverse(self.order)
        self.head_rows = len(self.order) - core.tail_rows  # the leaves and the front
        self.size = size_from_counts(np.diff(leaves.directions.indptr) + 1)
        self.size += core.front_size + core.tail_size

    @cached_property
    def rounds(self) -> list[Round]:
        count, directions = len(self._leaves.rows), self._leaves.directions
        rows = inverse(self._core_order)[directions.indices].astype(directions.indices.dtype)
        below = sp.csc_array((directions.data.copy(), rows, directions.indptr), directions.shape)
        self._leaf_of = entry_owners(directions)
        self._core_squared = self._core_B.power(2)
        later = [Round.of(count + one.start, one.below) for one in self.core.rounds]
        return [Round.of(0, below), *later]

    def factorize(self, weights: Vector, diagonal: Vector, shift: float = 0.0) -> None:
        """`shift` raises the diagonal that the leaves leave by that share of itself.

        A pivot that breaks down all the same is made huge, and its row is listed in `broken`.
        """
        if not self.factorizations:
            self._require_memory(self.size)
        leaves, count, first = self._leaves, len(self._leaves.rows), self.rounds[0]
        w, own = weights[leaves.column], diagonal[leaves.rows]
        wa = w * leaves.a
        pivots = np.bincount(leaves.leaf, wa * leaves.a, count) + own
        empty = pivots <= 0.0
        pivots[empty] = HUGE_PIVOT
        ratio = np.bincount(leaves.leaf, wa * leaves.gamma, count) / pivots
        np.multiply(leaves.directions.data, ratio[self._leaf_of], out=first.below.data)
        spread = leaves.gamma - ratio[leaves.leaf] * leaves.a
        phi = np.bincount(leaves.leaf, w * spread * spread, count) + own * ratio**2
        core_pivots, broken = self._factorize_core(
            np.concatenate([phi, weights[leaves.core_columns], diagonal[leaves.core_rows]]), shift
        )
        self.pivots = np.append(pivots, core_pivots)
        self.inverse_roots = 1.0 / np.sqrt(self.pivots[: self.head_rows])
        self.broken = np.append(leaves.rows[empty], leaves.core_rows[broken])

    def _factorize_core(self, weights: Vector, shift: float) -> tuple[Vector, Mask]:
        diagonal, order = self._core_squared @ weights, self._core_order
        if not np.isfinite(diagonal).all():
            raise Breakdown
        broken = diagonal <= 0.0

        def attempt(share: float) -> Vector:
            raised = weights.copy()
            extra = np.where(broken, HUGE_PIVOT * (1.0 + diagonal), share * diagonal)
            raised[len(raised) - len(diagonal) :] += extra
            self.factorizations += 1
            pivots, made_huge = self.core.factorize(raised)
            broken[order[np.flatnonzero(made_huge)]] = True
            return pivots

        for _ in range(SINGLE_REPAIRS):
            try:
                return attempt(shift), broken
            except Breakdown as breakdown:
                if breakdown.position is None:
                    break
                broken[order[breakdown.position]] = True
        # A back end stops at its first bad pivot. Under a larger shift it gets through, and the
        # pivots that consist of little but that shift are the ones that would fail.
        for probe in PROBE_SHIFTS:
            try:
                pivots = attempt(shift + probe)
                broken[order] |= pivots < 10.0 * probe * diagonal[order]
                return attempt(shift), broken
            except Breakdown:
                continue
        raise Breakdown

    def forward(self, b: Vector) -> Vector:
        """L⁻¹ b, for a vector or a matrix."""
        return self.forward_in_place(np.asarray(b, dtype=float).take(self.order, axis=0))

    def forward_in_place(self, u: Vector) -> Vector:
        """The same, for rows that are in pivot order already."""
        for one in self.rounds:
            if one.below.nnz:
                u[one.stop :] -= one.below @ u[one.start : one.stop]
        u[: self.head_rows].T[...] *= self.inverse_roots
        if tail := self.core.tail:
            u[self.head_rows :] = tail.forward(u[self.head_rows :])
        return u

    def backward(self, v: Vector) -> Vector:
        """L⁻ᵀ v, for a vector or a matrix."""
        y = np.empty(v.shape)
        np.multiply(v[: self.head_rows].T, self.inverse_roots, out=y[: self.head_rows].T)
        if tail := self.core.tail:
            y[self.head_rows :] = tail.backward(v[self.head_rows :])
        for one in reversed(self.rounds):
            if one.below.nnz:
                y[one.start : one.stop] -= one.across @ y[one.stop :]
        return y.take(self.position, axis=0)

    def solve(self, b: Vector) -> Vector:
        return self.backward(self.forward(b))

    def _require_memory(self, size: FactorSize) -> None:
        purpose = f"a factor of {size.nonzeros:,} nonzeros"
        require_memory(self.backend.bytes_per_nonzero * size.nonzeros, purpose)
