"""A lower bound on W's largest eigenvalue, and an LP where it rules out any F with a zero row."""

import numpy as np
import pytest
import scipy.linalg

from densebench import LP, solve
from densebench.solver.strategies.spectrum import row_ratios
from tests.support import INF


def largest_eigenvalue(sparse, dense, F):
    """Of W = L⁻¹ A Θ Aᵀ L⁻ᵀ."""
    return scipy.linalg.eigvalsh(sparse + dense, sparse + F @ F.T)[-1]


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_holds_for_every_f(seed):
    rng, m, k = np.random.default_rng(seed), 8, 2
    S = rng.standard_normal((m, 20)) * 10.0 ** rng.uniform(-3, 0, (m, 1))
    V, F = rng.standard_normal((m, k)), rng.standard_normal((m, 3)) * 10.0 ** rng.uniform(-3, 1)
    sparse, dense = S @ S.T, V @ V.T
    ratios = np.diag(sparse + dense) / np.diag(sparse + F @ F.T)
    assert largest_eigenvalue(sparse, dense, F) >= ratios.max()
    F[np.argsort(np.diag(dense) / np.diag(sparse))[:-k]] = 0.0  # the k rows that help the most stay
    largest, bound = row_ratios(np.diag(sparse), np.diag(dense), k)
    assert largest_eigenvalue(sparse, dense, F) >= bound
    assert [bound, largest] == pytest.approx(
        np.sort(np.diag(sparse + dense) / np.diag(sparse))[[-3, -1]]
    )


def test_no_f_with_a_zero_row_keeps_w_bounded_on_a_degenerate_lp():
    """min t, where t − s_i = 1. Every s_i falls to zero, so every row's ratio grows as 1/μ²."""
    m = 6
    lp = LP(np.hstack([np.ones((m, 1)), -np.eye(m)]), np.eye(m + 1)[0], 1, 1, 0, INF)
    settings = {"iteration": "plain", "dense": "paper", "presolve": "none"}
    result = solve(lp, "mod-literal", diagnostics=True, **settings)
    assert result.objective == pytest.approx(1.0)
    for step in result.trace[1:]:
        assert step.spectrum.w_bound == pytest.approx(step.spectrum.row_ratio, rel=1e-3)
        assert step.spectrum.w_max >= step.spectrum.w_bound > 0.01 / step.mu**2
    assert result.trace[-1].spectrum.w_bound > 1e8

    # On the central path Θ_t is about 1/μ, and each other Θ about μ.
    for mu in (1e-2, 1e-4, 1e-6):
        sparse, dense, F = mu * np.eye(m), np.ones((m, m)) / mu, np.ones((m, 1)) / np.sqrt(mu)
        assert largest_eigenvalue(sparse, dense, F) == pytest.approx(1.0, abs=1e-2)
        F[-1] = 0.0
        assert largest_eigenvalue(sparse, dense, F) >= 1 / mu**2
