"""The factor that `andersen` and `mod` share: L Lᵀ = S Θ_S Sᵀ + F Fᵀ.

F has a column √δ_i e_i for each *lifted* row i. A row is lifted when its pivot breaks down, or is
too small beside what the dense columns put there, which shows as a large entry of G.
"""

import numpy as np
import scipy.linalg

from densebench.linalg.memory import require_memory
from densebench.lp.model import Indices, Vector
from densebench.strategies.base import DENSE_COPIES, SparseFactorStrategy

# δ_i is this share of (A Θ Aᵀ)_ii. A lift must be subtracted again, and the whole diagonal can be
# so far above the row's true pivot that rounding leaves W indefinite.
LIFT_SHARE = 1e-4
# An entry of G grows tenfold or more an iteration. Past the first size its row is lifted from the
# next iteration on, which is free; past the second, at once, which costs another factorisation.
LIFT_NEXT = 3e3
LIFT_NOW = 1e7
MAX_REFACTORIZATIONS = 3

_NO_ROWS: Indices = np.empty(0, dtype=np.intp)


class LiftedStrategy(SparseFactorStrategy):
    """After `lift`, G = L⁻¹ D Θ_D^½ and J = −L⁻¹ F are the two parts of `GJ`."""

    def setup(self) -> None:
        super().setup()
        self.max_d = self.m if self.k and self.settings.lift == "all" else self.k
        self.rows = _NO_ROWS
        self.row_squares = np.empty(0)  # of S, in the lifted rows

    def lift(self, theta: Vector, delta: Vector) -> None:
        if not self.k:
            return self.factorize(theta, delta)
        V = self.scaled_dense(theta)
        for _ in range(MAX_REFACTORIZATIONS + 1):
            self._factorize_lifted(theta, delta, V)
            urgent = self._add(self.factor.broken)
            small, largest = self._small_pivots()
            self._add(small)
            if not urgent and largest < LIFT_NOW:
                break

    def _add(self, rows: Indices) -> bool:
        if len(rows):
            rows = np.setdiff1d(rows, self.rows)[: self.max_d - len(self.rows)]
        if len(rows):
            self.rows = np.concatenate([self.rows, rows])
            self.row_squares = self.S[self.rows].power(2).tocsr()
        return len(rows) > 0

    def _factorize_lifted(self, theta: Vector, delta: Vector, V: Vector) -> None:
        rows, block = self.rows, V
        self.d = d = len(rows)
        if d:
            require_memory(8.0 * DENSE_COPIES * self.m * d, f"an F of {d} columns")
            whole = self.row_squares @ theta[self.sparse] + np.square(V[rows]).sum(axis=1)
            block = np.zeros((self.m, self.k + d), order="F")
            block[:, : self.k] = V
            block[rows, self.k + np.arange(d)] = -np.sqrt(LIFT_SHARE * whole)
            delta = delta.copy()
            delta[rows] += LIFT_SHARE * whole
        self.factorize(theta, delta)
        self.GJ = self.factor.forward(block)
        self.G, self.J = self.GJ[:, : self.k], self.GJ[:, self.k :]

    def _small_pivots(self) -> tuple[Indices, float]:
        """As many more rows to lift as F has room for, and the largest entry of G among them."""
        room = self.max_d - len(self.rows)
        if room <= 0 or max(self.G.max(), -self.G.min()) <= LIFT_NEXT:
            return _NO_ROWS, 0.0
        sizes = np.abs(self.G).max(axis=1)
        at = np.flatnonzero(sizes > LIFT_NEXT)
        at = at[~np.isin(self.factor.order[at], self.rows)]
        if len(at) > room:
            # Pivoted QR picks the rows that are large in different directions.
            R, ranked = scipy.linalg.qr(self.G[at].T, mode="r", pivoting=True, check_finite=False)
            at = at[ranked[: min(room, int(np.sum(np.abs(R.diagonal()) > LIFT_NEXT)))]]
        return self.factor.order[at], float(sizes[at].max(initial=0.0))
