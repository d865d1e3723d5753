import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.reference import by_highs
from densebench import LP, Settings, solve
from densebench.solver.methods import PAPER_METHODS
from tests.support import INF, assert_verdict, chain, preset, random_lp


def tall_lp(m=2000, n=40):
    """Every column is dense, so only the dual is cheap."""
    rng = np.random.default_rng(0)
    A = sp.random_array((m, n), density=0.2, rng=rng)
    return LP(A, rng.uniform(1, 2, n), None, 1, 0, 5, offset=3, maximize=True)


@pytest.mark.parametrize("presolve", ["full", "paper", "none"])
@pytest.mark.parametrize("form", ["primal", "dual"])
def test_every_form_and_presolve_gives_the_same_verdict(form, presolve):
    for seed in range(200, 220):
        lp = random_lp(seed)
        result = assert_verdict(lp, *by_highs(lp), form=form, presolve=presolve)
        if result.status == "OPTIMAL":  # a second attempt would hide a fault in postsolve
            assert (result.form, {step.phase for step in result.trace} - {"main"}) == (form, set())


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_auto_takes_the_dual_of_a_tall_lp(method):
    lp = tall_lp()
    result = assert_verdict(lp, *by_highs(lp), method=method)
    assert (result.form, result.dimensions.m) == ("dual", 40)
    assert result.trace[-1].objective == pytest.approx(result.objective)


def test_auto_keeps_the_primal_of_a_table():
    assert solve(preset("gen_medium")).form == "primal"


def test_the_defaults_follow_the_dense_rule():
    def chosen(**given):
        settings = Settings(**given).resolved()
        return settings.form, settings.presolve

    assert chosen() == ("auto", "full")
    assert chosen(dense="paper") == chosen(dense=500) == ("primal", "paper")
    assert chosen(dense="paper", form="DUAL") == ("dual", "paper")
    assert solve(tall_lp(200, 10), settings=Settings(), dense="none").form == "primal"


@pytest.mark.parametrize("method", ["mod", "orig", "andersen"])
def test_many_dense_columns_with_a_sparse_g(method):
    rng, m, k = np.random.default_rng(0), 4000, 80
    A = sp.hstack([sp.random_array((m, k), density=0.012, rng=rng), chain(m)])
    lp = LP(A, rng.uniform(1, 2, A.shape[1]), rng.random(m), INF, 0, None)
    assert assert_verdict(lp, *by_highs(lp), method=method, dense=10).dimensions.ndense == k
