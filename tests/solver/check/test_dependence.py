"""Nearly dependent lines get the optimum of the LP as it is written, or UNKNOWN and a reason."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.agreement import AGREES, RIGHT, judge
from benchmarks.dependent import WAYS, year_fit
from benchmarks.families import DEPENDENT_FAMILIES, dual, sample
from benchmarks.reference import by_highs
from densebench import LP, linprog, read_mps, solve
from densebench.harness.instances.applications import error_fit
from densebench.harness.peers.judge import judge as judge_answer
from densebench.harness.peers.load_method import peer
from tests.support import CASES, assert_verdict

# By exact arithmetic, but for the band, on which HiGHS, Clp and GLPK agree.
OPTIMA = {
    "years-bounded.mps": 1.898447,
    "rounded-dependent.lp": -133.5181918,
    "wide-band.mps.xz": 45.65248663,
}
FORMS = pytest.mark.parametrize("form", [lambda lp: lp, dual], ids=["primal", "dual"])


@pytest.mark.parametrize("crossover", ["off", "on"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_cases(name, crossover):
    lp = read_mps(CASES / name)
    assert "exact" not in str(assert_verdict(lp, "OPTIMAL", OPTIMA[name], crossover=crossover))


@FORMS
@pytest.mark.parametrize(("seed", "degree"), [(68, 3), (138, 5), (117, None)])
def test_coefficients_that_stall_near_their_bounds_give_no_wrong_optimum(form, seed, degree):
    one = (
        year_fit(np.random.default_rng(seed), degree, "signs")
        if degree
        else sample("high_degree", seed)
    )
    result = solve(form(one.lp), crossover="off")
    if result.status != "UNKNOWN" or degree == 3:
        assert abs(result.objective) == pytest.approx(by_highs(one.meant)[1], rel=1e-6)


def test_a_peers_right_answer_on_the_band_passes():
    lp = read_mps(CASES / "wide-band.mps.xz")
    assert judge_answer(lp, peer("highs-simplex")().solve(lp), "HiGHS", 0.0).status == "OPTIMAL"


def test_an_optimum_out_of_reach_is_unknown_and_says_what_to_do():
    result = solve(CASES / "years-degree-6.mps")
    if result.status == "OPTIMAL":
        assert result.objective == pytest.approx(0.05355, abs=1e-5)
    else:
        assert result.status == "UNKNOWN"
        assert "C1, C2, C3, C4" in result.message and "Centre them" in result.message


@FORMS
@pytest.mark.parametrize("way", WAYS)
def test_a_quartic_is_solved_however_it_is_written(way, form):
    one = year_fit(np.random.default_rng(1), 4, way)
    assert_verdict(form(one.lp), *by_highs(one.meant))


@pytest.mark.parametrize("family", DEPENDENT_FAMILIES)
def test_a_sample_of_each_family(family):
    assert {judge(family, seed) for seed in range(5)} <= set(RIGHT)


@pytest.mark.parametrize("seed", [46, 92])
def test_a_poor_choice_of_basis_does_not_refuse_a_right_answer(seed):
    assert judge("band", seed) == AGREES


def test_the_square_of_a_timestamp_is_not_taken_for_a_line():
    elapsed = np.arange(40.0)
    b = ((elapsed - 20) / 10) ** 2
    result = solve(error_fit(np.vander(1.7e9 + elapsed, 3), b, np.ones((40, 1))))
    assert result.status == "UNKNOWN" and "nearly dependent" in result.message


def test_an_exact_dependence_among_timestamps_is_no_obstacle():
    rng = np.random.default_rng(0)
    start, duration = 1.7e9 + rng.integers(0, 90, 30), rng.integers(1, 20, 30)
    b, ones = rng.standard_normal(30), np.ones(30)
    X = np.column_stack([ones, start, start + duration, duration])
    twin = np.column_stack([ones, start - 1.7e9, duration])
    assert_verdict(error_fit(X, b, np.eye(30)), *by_highs(error_fit(twin, b, np.eye(30))))


def shares(digits):
    """A fit on an intercept and on shares, and the same without the last share."""
    rng = np.random.default_rng(0)
    X = np.column_stack([np.ones(50), rng.dirichlet(np.ones(4), 50).round(digits)])
    b = rng.standard_normal(50)
    return [error_fit(M, b, np.eye(50)) for M in (X, X[:, :-1])]


@FORMS
def test_shares_that_sum_to_1_to_14_digits_are_taken_as_exact(form):
    lp, independent = shares(14)
    (warning,) = assert_verdict(form(lp), *by_highs(independent)).warnings
    assert "taken as exact" in warning


def test_linprog_returns_a_vertex_of_such_shares():
    lp, independent = shares(14)
    with pytest.warns(match="taken as exact") as caught:
        found = linprog(lp.c, lp.A, lp.row_upper, bounds=np.c_[lp.lower, lp.upper])
    assert found.fun == pytest.approx(by_highs(independent)[1]) and len(caught) == 1


def test_shares_with_10_digits_are_solved_as_they_are_written():
    result = assert_verdict(read_mps(CASES / "shares-10-digits.mps"), "OPTIMAL", 82.3845865)
    assert not result.warnings


def test_a_far_bound_that_the_optimum_reaches_is_kept():
    lp = read_mps(CASES / "years-bounded.mps")
    free = solve(lp)
    limit = np.where(np.isfinite(lp.upper), np.abs(free.x).max() / 2, np.inf)
    result = solve(replace(lp, lower=np.maximum(lp.lower, -limit), upper=limit))
    assert result.status == "OPTIMAL" and result.objective > 1.001 * free.objective
    assert np.abs(result.x).max() == pytest.approx(limit.min(), rel=1e-4)


@pytest.mark.parametrize("size", [1e11, 1e12, 1e14])
def test_a_contradiction_in_the_last_digits_of_a_large_row_is_found(size):
    sides = [size - 50, 1]
    lp = LP([[size, size, size, 100], [1, 1, 1, 0]], [1, 2, 3, 1], sides, sides, 0, 1)
    result = solve(lp, crossover="off")
    assert result.status == "INFEASIBLE" or "the LP is infeasible" in result.warnings[0]
