"""Each part of the iteration saves an answer, or iterations, that are lost without it."""

import pytest

from benchmarks.agreement import RIGHT, judge
from benchmarks.families import sample
from densebench import read_mps, solve
from densebench.check import certificates
from densebench.ipm import regularization, residuals, step
from densebench.solving import attempts
from tests.support import needs


def iterations(family, seeds, **settings):
    lps = (sample(family, seed).lp for seed in seeds)
    return sum(solve(lp, crossover="off", **settings).iterations for lp in lps)


def without_attempt(name):
    return attempts, "ATTEMPTS", [one for one in attempts.ATTEMPTS if one.run.__name__ != name]


@needs("glpsol")
@pytest.mark.parametrize(
    ("family", "seed", "removal"),
    [
        ("penalties", 5, without_attempt("_capped")),
        ("penalties", 1073, without_attempt("_cautious")),
        ("transport", 5, without_attempt("_tolerant")),
        ("powers", 26, (regularization.Regularization, "adapt", lambda *_: None)),
        ("penalties", 336, (certificates, "NEARLY_ZERO", -1.0)),
    ],
    ids=["capped", "cautious", "tolerant", "adaptive rho", "polished certificate"],
)
def test_an_answer_is_lost_without_it(monkeypatch, family, seed, removal):
    assert judge(family, seed) in RIGHT
    monkeypatch.setattr(*removal)
    assert judge(family, seed) not in RIGHT


def test_a_certificate_is_sought_again_without_presolve(data, monkeypatch):
    lp = read_mps(data / "packed" / "qual.emps")
    assert solve(lp, crossover="off").status == "INFEASIBLE"
    first_only = [a for a in attempts.ATTEMPTS if a.presolve != "none" or "cert" not in repr(a.run)]
    monkeypatch.setattr(attempts, "ATTEMPTS", first_only)
    assert solve(lp, crossover="off").status == "UNKNOWN"


def test_the_correctors_save_iterations():
    assert iterations("network", range(10)) < 0.9 * iterations("network", range(10), correctors=0)


def test_the_second_order_term_saves_iterations(monkeypatch):
    usual = iterations("network", range(10))
    monkeypatch.setattr(step, "TRUSTED_STEP", float("inf"))
    assert usual < 0.9 * iterations("network", range(10))


def test_an_iterate_that_has_become_a_ray_ends_the_search(monkeypatch):
    usual = iterations("small_integers", (1, 2, 10), presolve="none")
    monkeypatch.setattr(residuals.Meter, "diverged", lambda *_: False)
    assert usual < 0.5 * iterations("small_integers", (1, 2, 10), presolve="none")


def test_free_columns_need_no_regularisation():
    for seed in range(4):
        assert solve(sample("fit", seed).lp, crossover="off", regularization=0).status == "OPTIMAL"
