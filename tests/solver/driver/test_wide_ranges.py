"""LPs whose values span many orders of magnitude get the right optimum or none, and say no more."""

import numpy as np
import pytest

from benchmarks.families import dual
from benchmarks.reference import by_highs
from densebench import LP, read_mps, solve
from densebench.solver.check.checker import Checker
from densebench.solver.check.optimum import matches
from tests.support import CASES, INF, assert_verdict

OPTIMA = {"timestamps-wrong": 2, "timestamps-unknown": 0, "band": -46.03207866}


def monotone_fit(seed, start):
    """The rising times nearest to some that were logged, from `start` on."""
    rng = np.random.default_rng(seed)
    n = rng.integers(4, 40)
    times = start + np.cumsum(rng.integers(0, 20, n)) + rng.integers(-3, 4, n)
    identity = np.eye(n)
    rising = np.diff(identity, axis=0)
    A = np.block([[identity, -identity], [identity, identity], [rising, 0 * rising]])
    low = np.r_[np.full(n, -INF), times, np.zeros(n - 1)]
    high = np.r_[times, np.full(2 * n - 1, INF)]
    return LP(A, np.repeat([0, 1], n), low, high, np.repeat([-INF, 0], n), INF)


@pytest.mark.parametrize("crossover", ["off", "auto", "on"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_cases(name, crossover):
    assert_verdict(read_mps(CASES / f"{name}.mps"), "OPTIMAL", OPTIMA[name], crossover=crossover)


@pytest.mark.parametrize("form", [lambda lp: lp, dual], ids=["primal", "dual"])
@pytest.mark.parametrize("start", [1.7e9, 1.7e12])
def test_fits_of_timestamps(start, form):
    for seed in range(4):
        lp, optimum = form(monotone_fit(seed, start)), by_highs(monotone_fit(seed, 0))[1]
        alone = solve(lp, crossover="off")
        assert alone.status == "UNKNOWN" or matches(alone.objective, optimum)
        assert_verdict(lp, "OPTIMAL", optimum, crossover="on")


def test_a_large_miss_that_the_check_lets_pass_is_named():
    lp = read_mps(CASES / "timestamps-wrong.mps")
    logged = lp.row_upper[np.isfinite(lp.row_upper)]
    x, y, checker = np.append(logged, np.zeros(11)), np.zeros(lp.m), Checker(lp)
    assert checker.check(x, y).passed
    (warning,) = checker.warnings(x, y)
    assert "it misses R5 >= 0 by 2." in warning
    assert not solve(lp).warnings
