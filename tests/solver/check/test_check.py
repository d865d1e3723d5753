from dataclasses import replace

import numpy as np
import pytest

from densebench import LP
from densebench.solver.check.certificates import proves_infeasible, proves_unbounded
from tests.support import INF, check_solution

# min t: t + 5e-13·v ≥ 1, 0 ≤ v ≤ 2e8. The optimum is 1 − 1e-4, with v at its upper bound.
WIDE = LP([[1, 5e-13]], [1, 0], [1], [INF], [0, 0], [INF, 2e8])


def check(lp, x, y):
    return check_solution(lp, np.array(x, dtype=float), np.array(y, dtype=float))


def test_the_optimum_passes_in_either_sense():
    assert check(WIDE, [1 - 1e-4, 2e8], [1]).passed
    flipped = replace(WIDE, c=-WIDE.c, maximize=True)
    assert check(flipped, [1 - 1e-4, 2e8], [-1]).passed
    assert not check(flipped, [1 - 1e-4, 2e8], [1]).passed


def test_a_feasible_point_1e_4_from_optimal_fails_under_bounds_of_2e8():
    # Its reduced cost is only −5e-13, and the primal and dual objectives agree if that is ignored.
    result = check(WIDE, [1, 0], [1])
    assert (result.primal, result.dual) == (0, 0)
    assert result.gap == pytest.approx(1e-4, rel=0.01)
    assert not result.passed


@pytest.mark.parametrize(
    ("x", "y", "error"),
    [
        ([0.9, 2e8], [1], "primal"),
        ([0.9998, 4e8], [1], "primal"),
        ([0.9999, 2e8], [1.1], "dual"),
        ([0.9999, 2e8], [-1], "gap"),
        ([np.nan, 0], [1], "primal"),
    ],
)
def test_each_kind_of_error_is_seen(x, y, error):
    assert getattr(check(WIDE, x, y), error) > 1e-5


def test_huge_values_that_cancel_excuse_nothing():
    unbounded = LP([[1, -1], [1, -1]], [-1, 0], [0, 0], [0, 0], [0, 0], [INF, INF])
    assert not check(unbounded, [1e9, 1e9], [1e20, -1e20]).passed
    infeasible = LP([[1, -1], [1, -1]], [0, 0], [0, 1], [0, 1], [0, 0], [INF, INF])
    assert not check(infeasible, [1e15, 1e15], [0, 0]).passed


def test_a_rounded_zero_sets_no_unit():
    lp = LP([[1, 1, -1]], [1, 0, 0], 0, 0, [1e-17, 0, 0], [INF, 10, INF])
    assert check(lp, [1e-17, 0.1 + 0.2, 0.3], [0]).passed


def test_a_large_side_excuses_no_error_in_a_small_row():
    lp = LP([[1, 1], [1, 0]], [0, -1], [-INF, 1], [1e9, INF], 0, INF)
    assert check(lp, [1, 1e9 - 1], [-1, 1]).passed
    assert not check(lp, [0.99, 1e9 - 0.99], [-1, 0]).passed


def test_a_far_bound_counts_as_none():
    boxed = LP([[1, 1]], [1, 1], 1, INF, -1e15, 1e15)
    assert check(boxed, [0.5, 0.5], [1 + 1e-10]).passed
    assert check(boxed, [0.5, 0.5], [1 + 1e-4]).dual > 1e-5


def test_huge_duals_cannot_vouch_for_a_gap_by_luck():
    lp = LP([[1, 1], [1, 0]], [1, 1e12], [1, -INF], [INF, 1], 0, INF)
    y = [2.0**39 + 1 + 2.0**-13, -(2.0**39)]
    assert not check(lp, [1, (2.0**-13 + 1e-9) / 1e12], y).passed
    assert check(lp, [1, 0], [2.0**39 + 1, -(2.0**39)]).passed


def test_farkas_certificates():
    lp = LP([[1, -1], [-1, 1]], [0, 0], [1, 0], [INF, INF], [0, 0], [INF, INF])
    assert proves_infeasible(lp, np.array([1.0, 1.0]))
    for y in ([1, 0], [-1, -1], [0, 0], [np.nan, 1]):
        assert not proves_infeasible(lp, np.array(y, dtype=float))
    feasible_far_out = replace(lp, A=[[1, -1], [-1, 1 + 1e-10]])
    assert not proves_infeasible(feasible_far_out, np.array([1.0, 1.0]))


def test_a_huge_part_that_cancels_does_not_make_a_certificate():
    # x = (1, 1) is feasible: the last two rows repeat each other.
    feasible = LP([[1, 0], [1, -1], [1, -1]], [0, 0], [1, 0, 0], [INF, 0, 0], [0, 0], [INF, INF])
    assert not proves_infeasible(feasible, np.array([1.0, 1e14, -1e14]))
    # The optimum is −1: the last two columns repeat each other.
    rows = [[1, 1, -1], [0, 1, -1]]
    bounded = LP(rows, [-1, 0, 0], [-INF, 0], [1, 0], [0] * 3, [INF] * 3)
    assert not proves_unbounded(bounded, np.array([1.0, 1e14, 1e14]))


def test_rays():
    lp = LP([[1, -1]], [-1, 0], [-INF], [0], [0, 0], [INF, INF])
    assert proves_unbounded(lp, np.array([1.0, 1.0]))
    for ray in ([1, 0.999], [0, 1], [-1, -1]):
        assert not proves_unbounded(lp, np.array(ray, dtype=float))
    assert not proves_unbounded(replace(lp, upper=[INF, 1e20]), np.array([1.0, 1.0]))
    assert not proves_unbounded(replace(lp, maximize=True), np.array([1.0, 1.0]))


def test_a_constant_excuses_nothing():
    stated = replace(WIDE, offset=1e9)
    fixed = LP([[1, 5e-13, 0]], [1, 0, 1e9], 1, None, [0, 0, 1], [INF, 2e8, 1])
    assert check(stated, [1, 0], [1]) == check(fixed, [1, 0, 1], [1]) == check(WIDE, [1, 0], [1])
