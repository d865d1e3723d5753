"""LPs of the kinds that bug reports against solvers describe. HiGHS gives no help with them."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.agreement import AGREES, HIGHS_ERRS, judge
from benchmarks.families import AWKWARD_FAMILIES
from densebench import LP, read_mps, solve
from tests.support import CASES, INF, assert_verdict, check_solution

OPTIMA = {
    "cubic-in-years": 0.3609375,  # by rational arithmetic
    "far-optimum": -9900,
    "big-side": -8,
    "dust": -0.38,
    "subnormal": -2.34375,
    "unix-time": 0.75,
}
REAL = {
    "flux-salmonella.mps.xz": ("OPTIMAL", -0.48845459),
    "packed/qual.emps": ("INFEASIBLE", None),
    "highs-gas11.mps.xz": ("UNBOUNDED", None),
}


@pytest.mark.parametrize("crossover", ["off", "on"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_cases(name, crossover):
    assert_verdict(read_mps(CASES / f"{name}.mps"), "OPTIMAL", OPTIMA[name], crossover=crossover)


def test_tiny_costs_still_choose_the_point():
    assert solve(CASES / "tiny-costs.mps", crossover="off").x == pytest.approx([3, 1])


@pytest.mark.parametrize("name", REAL)
def test_real_lps(data, name):
    assert_verdict(read_mps(data / name), *REAL[name], crossover="off")


@pytest.mark.parametrize("crossover", ["off", "on"])
@pytest.mark.parametrize("family", AWKWARD_FAMILIES)
def test_a_sample_of_each_family(family, crossover):
    assert {judge(family, seed, crossover) for seed in range(3)} <= {AGREES, HIGHS_ERRS}


@pytest.mark.parametrize("seed", range(20))
def test_units_do_not_decide_whether_a_point_passes(seed):
    scales = 10.0 ** np.random.default_rng(seed).integers(-9, 10, 5)
    rows, columns, unit = scales[:2], scales[2:4], scales[4]
    A = np.array([[1, 1], [1, 3]]) * rows[:, None] * columns
    lp = LP(A, unit * columns * [-1, -2], None, rows * [4, 6], 0, INF)

    def passes(x, y):
        return check_solution(lp, x / columns, unit * np.array(y) / rows).passed

    assert passes([3, 1 + 1e-10], [-0.5, -0.5])
    assert not passes([3, 1 - 1e-4], [-0.5, -0.5])
    assert not passes([3, 1 + 1e-4], [-0.5, -0.5])
    assert not passes([4, 0], [-1, 0])


def test_the_best_quadratic_does_not_pass_for_the_best_cubic():
    """In calendar years, the cubic term's reduced cost is a billionth of its terms there."""
    t, b = np.arange(2016.0, 2025.0), np.array([0, 3, 4, 3, 1, -1, -2, -1, 2])
    X, errors = np.vander(t, 4), -np.ones((9, 1))
    cubic = LP(np.block([[X, errors], [-X, errors]]), np.eye(5)[4], None, [*b, *-b], None, None)
    held = np.array([0, INF, INF, INF, INF])
    quadratic = solve(replace(cubic, lower=-held, upper=held))
    assert quadratic.objective > 2 * solve(cubic).objective
    assert not check_solution(cubic, quadratic.x, quadratic.y).passed
