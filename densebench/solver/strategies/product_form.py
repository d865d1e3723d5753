"""`product-form`: Goldfarb and Scheinberg's product-form Cholesky factorisation.

    S Θ_S Sᵀ + V Vᵀ = L L_1 … L_k Σ L_kᵀ … L_1ᵀ Lᵀ

Each dense column is a rank-one update Σ + p pᵀ = L_i Σ' L_iᵀ, where L_i is the identity plus the
strict lower triangle of p βᵀ. With t_0 = 1 and t_j = t_{j−1} + p_j²/σ_j,

    σ'_j = σ_j t_j / t_{j−1},    β_j = p_j / (σ_j t_j)

Written with t, the recurrences that solve with L_i and L_iᵀ are cumulative sums. The t_j only add
positive terms, so a pivot of the sparse part that is all but zero does no harm.
"""

from dataclasses import dataclass

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.strategies.base import SparseFactorStrategy

# The method's limit for a zero pivot, reached by a pivot far below rounding: a share of (VVᵀ)_ii.
LEAST_PIVOT = 1e-30


@dataclass(frozen=True)
class RankOne:
    """L_i, as p_j / σ_j and p_j / t_{j−1}."""

    over_sigma: Vector
    over_t: Vector

    def forward(self, b: Vector) -> None:
        """b ← L_i⁻¹ b, for a vector or for each row of a matrix."""
        b[..., 1:] -= self.over_t[1:] * np.cumsum(self.over_sigma * b, axis=-1)[..., :-1]

    def backward(self, b: Vector) -> None:
        """b ← L_i⁻ᵀ b."""
        b[:-1] -= self.over_sigma[:-1] * np.cumsum((self.over_t * b)[:0:-1])[::-1]


class ProductForm(SparseFactorStrategy):
    def update(self, theta: Vector, delta: Vector) -> None:
        V = self.scaled_dense(theta)
        self.factorize(theta, delta + LEAST_PIVOT * np.square(V).sum(axis=1))
        self.sigma = np.ones(self.m)
        self.updates: list[RankOne] = []
        columns = self.factor.forward(V).T if self.k else V.T
        for i, p in enumerate(columns):
            over_sigma = p / self.sigma
            t = np.cumsum(np.concatenate([[1.0], p * over_sigma]))
            self.updates.append(RankOne(over_sigma, p / t[:-1]))
            self.sigma *= t[1:] / t[:-1]
            self.updates[-1].forward(columns[i + 1 :])

    def solve(self, r: Vector) -> Vector:
        u = self.factor.forward(r)
        for update in self.updates:
            update.forward(u)
        u /= self.sigma
        for update in reversed(self.updates):
            update.backward(u)
        return self.factor.backward(u)
