"""The Cholesky factor of a Gram matrix: the one factorisation that every strategy shares."""

import numpy as np
import scipy.sparse as sp

from densebench.linalg.backend import Breakdown, Cholesky
from densebench.linalg.leaves import find_leaves
from densebench.linalg.memory import require_memory
from densebench.linalg.symbolic import FactorSize, dense_size, size_from_counts
from densebench.lp.model import Indices, Vector, entry_owners

HUGE_PIVOT = 1e64  # times the diagonal: takes the row out of the system, as PCx does
SINGLE_REPAIRS = 2  # then all the failing pivots are sought at once
PROBE_SHIFTS = (1e-13, 1e-11, 1e-9, 1e-6, 1e-3)


class GramFactor:
    """L Lᵀ = B·diag(weights)·Bᵀ + diag(diagonal), for a B of fixed pattern.

    L is lower triangular once its rows are put in `order`. So `forward` takes a vector over the
    rows of B and gives one in pivot order, and `backward` goes the other way.
    """

    def __init__(
        self, B: sp.csc_array, backend: type[Cholesky], *, dissect: bool | None = None
    ) -> None:
        self.backend = backend
        self.factorizations = 0
        self.broken: Indices = np.empty(0, dtype=np.intp)  # rows whose pivots were made huge
        longest = int(np.diff(B.indptr).max(initial=0))
        self._require_memory(dense_size(longest))

        self._leaves = leaves = find_leaves(B)
        core = len(leaves.core_rows)
        plain = sp.csc_array(B[:, leaves.core_columns][leaves.core_rows])
        identity = sp.eye_array(core, format="csc")
        self._core = sp.hstack([leaves.directions, plain, identity], format="csc")
        self._core.sort_indices()
        self._core_columns = entry_owners(self._core)
        self._core_squared = self._core.power(2)
        self._cholesky = backend(self._core, dissect=dissect) if core else None

        core_order = self._cholesky.order if self._cholesky else np.empty(0, dtype=np.intp)
        self._ordered_core = leaves.core_rows[core_order]
        self._directions = sp.csr_array(leaves.directions)[core_order]
        self._directions_t = self._directions.T
        self.order: Indices = np.concatenate([leaves.rows, self._ordered_core])
        self.size = size_from_counts(np.diff(leaves.directions.indptr) + 1)
        if self._cholesky:
            self.size += self._cholesky.size

    def factorize(self, weights: Vector, diagonal: Vector, shift: float = 0.0) -> None:
        """`shift` raises the diagonal that the back end sees by that share of itself.

        A pivot that breaks down all the same is made huge, and its row is listed in `broken`.
        """
        if not self.factorizations:
            self._require_memory(self.size)
        leaves, count = self._leaves, len(self._leaves.rows)
        w, own = weights[leaves.column], diagonal[leaves.rows]
        wa = w * leaves.a
        pivots = np.bincount(leaves.leaf, wa * leaves.a, count) + own
        empty = pivots <= 0.0
        pivots[empty] = HUGE_PIVOT
        self._ratio = np.bincount(leaves.leaf, wa * leaves.gamma, count) / pivots
        self._roots = np.sqrt(pivots)
        spread = leaves.gamma - self._ratio[leaves.leaf] * leaves.a
        phi = np.bincount(leaves.leaf, w * spread * spread, count) + own * self._ratio**2
        self.broken, self.pivots = leaves.rows[empty], pivots
        if self._cholesky is None:
            self.factorizations += 1
            return
        core_weights = np.concatenate(
            [phi, weights[leaves.core_columns], diagonal[leaves.core_rows]]
        )
        core_pivots, broken = self._factorize_core(self._cholesky, core_weights, shift)
        self.pivots = np.concatenate([pivots, core_pivots])
        self.broken = np.concatenate([self.broken, leaves.core_rows[broken]])

    def _factorize_core(
        self, cholesky: Cholesky, weights: Vector, shift: float
    ) -> tuple[Vector, np.ndarray]:
        diagonal = self._core_squared @ weights
        if not np.isfinite(diagonal).all():
            raise Breakdown
        broken = diagonal <= 0.0

        def attempt(share: float) -> Vector:
            raised = weights.copy()
            extra = np.where(broken, HUGE_PIVOT * (1.0 + diagonal), share * diagonal)
            raised[-len(diagonal) :] += extra
            self.factorizations += 1
            return cholesky.factorize(self._core.data * np.sqrt(raised)[self._core_columns])

        for _ in range(SINGLE_REPAIRS):
            try:
                return attempt(shift), broken
            except Breakdown as breakdown:
                if breakdown.position is None:
                    break
                broken[cholesky.order[breakdown.position]] = True
        # A back end stops at its first bad pivot. Under a larger shift it gets through, and the
        # pivots that consist of little but that shift are the ones that would fail.
        for probe in PROBE_SHIFTS:
            try:
                pivots = attempt(shift + probe)
                broken[cholesky.order] |= pivots < 10.0 * probe * diagonal[cholesky.order]
                return attempt(shift), broken
            except Breakdown:
                continue
        raise Breakdown

    def forward(self, b: Vector) -> Vector:
        """L⁻¹ b, for a vector or a matrix."""
        top = b[self._leaves.rows].T
        head = (top / self._roots).T
        if self._cholesky is None:
            return head
        rest = b[self._ordered_core] - self._directions @ (top * self._ratio).T
        u = np.empty(b.shape, order="F")
        u[: len(head)], u[len(head) :] = head, self._cholesky.forward(rest)
        return u

    def backward(self, v: Vector) -> Vector:
        """L⁻ᵀ v, for a vector or a matrix."""
        count = len(self._roots)
        y, head = np.empty_like(v), v[:count].T / self._roots
        if self._cholesky is not None:
            y[self._ordered_core] = rest = self._cholesky.backward(v[count:])
            head -= (self._directions_t @ rest).T * self._ratio
        y[self._leaves.rows] = head.T
        return y

    def solve(self, b: Vector) -> Vector:
        return self.backward(self.forward(b))

    def _require_memory(self, size: FactorSize) -> None:
        purpose = f"a factor of {size.nonzeros:,} nonzeros"
        require_memory(self.backend.bytes_per_nonzero * size.nonzeros, purpose)
