"""The factor that `andersen` and `mod` share: L Lᵀ = S Θ_S Sᵀ + F Fᵀ.

F has a column √δ_i e_i for each *lifted* row i. A row is lifted when its pivot breaks down, or is
too small beside what the dense columns put there, which shows as a large entry of G.
"""

from dataclasses import replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from densebench.model.lp import Indices, Vector
from densebench.model.sparse import Compressed, ints, submatrix
from densebench.solver.strategies.base import SparseFactorStrategy
from densebench.solver.strategies.spectrum import Spectrum, measure_spectrum, row_ratios

# δ_i is this share of (A Θ Aᵀ)_ii. A lift must be subtracted again, and the whole diagonal can be
# so far above the row's true pivot that rounding leaves W indefinite.
LIFT_SHARE = 1e-4
# An entry of G grows tenfold or more an iteration. Past the first size its row is lifted from the
# next iteration on, which is free; past the second, at once, which costs another factorisation.
LIFT_NEXT = 3e3
LIFT_NOW = 1e7
RECOVERED = 1.003  # times its lift: without the lift, such a pivot keeps G below LIFT_NEXT
COMPARED = 50  # rows that are compared, for each one that can be lifted

_NO_ROWS: Indices = np.empty(0, dtype=np.intp)


class LiftedStrategy(SparseFactorStrategy):
    """After `lift`, G = L⁻¹ D Θ_D^½ and J = −L⁻¹ F are the two parts of `GJ`."""

    def setup(self) -> None:
        super().setup()
        self.max_d = self.m if self.k and self.settings.lift == "all" else self.k
        self.rows = _NO_ROWS
        self.row_squares = np.empty(0)  # of A, in the lifted rows

    def lift(self, theta: Vector, delta: Vector) -> None:
        if not self.k:
            return self.factorize(theta, delta)
        for _ in ("first", "repeated"):
            self._factorize_lifted(theta, delta)
            if len(self.rows) == self.max_d:
                self._release()
            urgent = self._add(self.factor.broken)
            small, largest = self._small_pivots()
            self._add(small)
            if not urgent and largest < LIFT_NOW:
                break

    @property
    def signs(self) -> Vector:
        """Of G's and J's columns in W = I + G Gᵀ − J Jᵀ."""
        return np.repeat([1.0, -1.0], [self.border.k, self.d])

    def _release(self) -> None:
        """Makes room in F: a row whose pivot has recovered needs its lift no longer."""
        needed = self.factor.pivots[self.factor.position[self.rows]] < RECOVERED * self.lifts
        if not needed.all():
            self.rows, self.row_squares = self.rows[needed], self.row_squares[needed]

    def _add(self, rows: Indices) -> bool:
        if len(rows):
            rows = np.setdiff1d(rows, self.rows)[: self.max_d - len(self.rows)]
        if len(rows):
            self.rows = np.concatenate([self.rows, rows])
            parts = [submatrix(M, self.rows) for M in (self.S, self.sparse_D)]
            self.row_squares = sp.hstack(parts, format="csc").tocsr().power(2)
        return len(rows) > 0

    def _factorize_lifted(self, theta: Vector, delta: Vector) -> None:
        self.d, self.lifts = len(self.rows), np.empty(0)
        if self.d:
            diagonal = self.row_squares @ np.append(theta[self.sparse], theta[self.dense])
            self.lifts = LIFT_SHARE * diagonal
            delta = delta.copy()
            delta[self.rows] += self.lifts
        self.factorize(theta, delta)
        minus_F = Compressed(ints(np.arange(self.d + 1)), ints(self.rows), -np.sqrt(self.lifts))
        self.GJ = self.border.solve(theta[self.dense], minus_F)

    def _small_pivots(self) -> tuple[Indices, float]:
        """As many more rows to lift as F has room for, and the largest entry of G among them."""
        room = self.max_d - len(self.rows)
        if room <= 0 or not LIFT_NEXT < self.GJ.largest(self.border.k) < np.inf:
            return _NO_ROWS, 0.0
        at = self.GJ.rows_above(LIFT_NEXT, self.border.k)
        at = at[~np.isin(self.factor.order[at], self.rows)]
        G = self.GJ.rows(at)[:, : self.border.k]
        if len(at) > room:
            # Pivoted QR picks the rows that are large in different directions. It is slow, so
            # of very many it sees only an even sample, from the largest down.
            sample = np.argsort(-np.abs(G).max(axis=1))[:: 1 + len(at) // (COMPARED * self.max_d)]
            at, G = at[sample], G[sample]
            R, ranked = scipy.linalg.qr(G.T, mode="r", pivoting=True, check_finite=False)
            best = ranked[: min(room, int(np.sum(np.abs(R.diagonal()) > LIFT_NEXT)))]
            at, G = at[best], G[best]
        return self.factor.order[at], float(np.abs(G).max(initial=0.0))


class StrategyWithW(LiftedStrategy):
    """One that solves with W. It keeps what the diagnostics need to measure that matrix."""

    def update(self, theta: Vector, delta: Vector) -> None:
        self.lift(theta, delta)  # L, and G and J side by side
        self._theta, self._delta = theta, delta
        self._first: Vector | None = None

    def right_hand_side(self, r: Vector) -> Vector:
        """L⁻¹ r."""
        u = self.factor.forward(r)
        self._first = u if self._first is None else self._first
        return u

    def spectrum(self) -> Spectrum | None:
        if not self.k or self._first is None:
            return None
        of_sparse = self.S.power(2) @ self._theta[self.sparse] + self._delta
        of_dense = self.sparse_D.power(2) @ self._theta[self.dense]
        ratio, bound = row_ratios(of_sparse, of_dense, self.k)
        found = measure_spectrum(self.GJ, self.signs, self._first)
        return found and replace(found, row_ratio=ratio, w_bound=bound)
