import numpy as np
import pytest
import scipy.sparse as sp

from densebench import InputError, Settings, StrategyWithF, check_strategy, solve
from tests.support import ROOT, chain, preset

EXAMPLE = f"{ROOT / 'examples' / 'own_f.py'}:WeakRows"


def with_f(function):
    return type("Mine", (StrategyWithF,), {"F": function})


@pytest.mark.parametrize("iteration", ["plain", "guarded"])
def test_with_v_for_f_w_is_the_identity(iteration):
    lp, method = preset("gen_tiny"), with_f(lambda self, theta: self.scaled_dense(theta))
    ours, full = (
        solve(lp, one, dense="paper", iteration=iteration, diagnostics=True)
        for one in (method, "full")
    )
    assert (ours.status, ours.iterations) == ("OPTIMAL", full.iterations)
    for step in ours.trace:
        assert (step.spectrum.w_min, step.spectrum.w_max) == pytest.approx((1, 1), abs=1e-9)
        assert (step.d, step.spectrum.plain_cg_steps) == (step.k, 1)
    assert ours.factor_nonzeros > solve(lp, "mod", dense="paper").factor_nonzeros


@pytest.mark.parametrize(("d", "density"), [(0, 0.1), (5, 0.003), (6, 0.05), (40, 0.6)])
def test_any_pattern_gives_the_papers_matrices_and_is_ordered_once(backend, d, density):
    rng, m = np.random.default_rng(0), 300
    A = sp.hstack([sp.csc_array(rng.random((m, 2))), chain(m), sp.eye_array(m)], format="csc")
    F = sp.random_array((m, d), density=density, format="csc", rng=rng)
    strategy = with_f(lambda self, theta: F)(A, np.arange(2), Settings(backend=backend))
    factors = []
    for step in range(3):
        F.data[:] = rng.standard_normal(F.nnz)
        if step == 2:
            F = sp.hstack([F, sp.csc_array(np.eye(m, 1) + np.eye(m, 1, -200))], format="csc")
        strategy.update(theta := rng.uniform(0.5, 2, A.shape[1]), np.zeros(m))
        factors.append(strategy.factor)
        normal, L_inverse = (A * theta @ A.T).toarray(), strategy.factor.forward(np.eye(m))
        corner = (A[:, 2:] * theta[2:] @ A[:, 2:].T + F @ F.T).toarray()
        np.testing.assert_allclose(L_inverse @ corner @ L_inverse.T, np.eye(m), atol=1e-9)
        r = rng.standard_normal(m)
        assert strategy.W(r) == pytest.approx(L_inverse @ normal @ L_inverse.T @ r)
        assert normal @ strategy.solve(r) == pytest.approx(r, abs=1e-7)
    assert factors[0] is factors[1] is not factors[2]
    assert strategy.factorizations == 3


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda m: sp.eye_array(m + 1, 2), r"Mine.F has shape \(\d+, 2\), but must have m = "),
        (lambda m: np.ones(m), "Mine.F must be a matrix"),
        (lambda m: np.nan * sp.eye_array(m, 2), "Mine.F holds NaN"),
        (lambda m: np.full((m, 1), np.inf), "Mine.F must be finite"),
        (lambda m: None, "Mine.F is None"),
    ],
)
def test_a_bad_f_gets_a_clear_error(result, message):
    with pytest.raises(InputError, match=message):
        solve(preset("gen_tiny"), with_f(lambda self, theta: result(self.m)), dense="paper")


def test_the_example():
    assert max(check_strategy(EXAMPLE).values()) < 1e-6
    lp = preset("gen_small")
    result = solve(lp, EXAMPLE, dense="paper", iteration="plain")
    assert result.objective == pytest.approx(solve(lp).objective, rel=1e-4)
