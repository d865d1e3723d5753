"""LPs with the structure of people's models: free columns, constants, rounding, penalties."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.agreement import AGREES, HIGHS_ERRS, judge
from benchmarks.families import FAMILIES, dual, sample
from densebench import LP, read_mps, solve
from tests.support import CASES, INF, assert_verdict, densebench, needs


@pytest.mark.parametrize(
    "family", [pytest.param(f, marks=needs("glpsol")) if "penal" in f else f for f in FAMILIES]
)
def test_a_sample_of_each_family(family):
    outcomes = {seed: judge(family, seed) for seed in range(25)}
    assert {s: o for s, o in outcomes.items() if o not in (AGREES, HIGHS_ERRS)} == {}


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_free_column_beside_bounded_ones_that_go_to_zero(unit):
    lp = read_mps(CASES / "free-zero.mps")
    for scaled in (replace(lp, c=lp.c * unit), replace(lp, A=lp.A * np.array([unit, 1]))):
        assert {
            step.phase for step in assert_verdict(scaled, "OPTIMAL", 0, presolve="none").trace
        } == {"main"}
    assert_verdict(read_mps(CASES / "free-zero-infeasible.mps"), "INFEASIBLE")


def test_a_constant_changes_nothing():
    lp = read_mps(CASES / "big-constant.mps")
    plain = solve(replace(lp, offset=0))
    assert plain.x == pytest.approx([3, 1])
    column = sp.hstack([lp.A, sp.csc_array((2, 1))])
    fixed = LP(column, [*lp.c, 1e9], None, lp.row_upper, [0, 0, 1], [INF, INF, 1])
    pinned = LP(sp.block_diag([lp.A, [[1]]]), fixed.c, [None, None, 1], [*lp.row_upper, 1], 0, None)
    for other in (lp, fixed, pinned):
        result = solve(other)
        assert (result.x[:2].tolist(), result.y[:2].tolist()) == (
            plain.x.tolist(),
            plain.y.tolist(),
        )
        assert result.objective == result.trace[-1].objective == pytest.approx(1e9 - 5, abs=1e-5)


def test_rounded_totals_are_optimal_with_a_warning():
    lp = read_mps(CASES / "rounded-totals.mps")
    assert "taken exactly, the LP is infeasible" in assert_verdict(lp, "OPTIMAL", 1.25).warnings[0]
    assert_verdict(dual(lp), "OPTIMAL", 1.25)
    assert "Warning: taken exactly" in densebench("solve", CASES / "rounded-totals.mps").stderr
    b = lp.row_lower + np.array([0, 0, 0, 1e-4])
    assert_verdict(replace(lp, row_lower=b, row_upper=b), "INFEASIBLE")
    assert_verdict(dual(replace(lp, row_lower=b, row_upper=b)), "UNBOUNDED")


ROUNDED = {
    "an empty row": lambda e: LP([[0], [1]], [1], [e, 1], None, 0, None),
    "singleton rows": lambda e: LP([[1], [1]], [1], [1 + e, None], [None, 1], 0, None),
    "bounds": lambda e: LP([[1]], [1], 0, None, 1 + e, 1),
    "large bounds": lambda e: LP([[1, -1]], [1e-6, 0], 0, 0, [1e6 * (1 + e), 0], [INF, 1e6]),
    "fixed columns": lambda e: LP([[1, -1]], [1e-6, 0], 0, 0, *[[1e6 * (1 + e), 1e6]] * 2),
    "an empty column": lambda e: LP([[1, 0]], [1, -e], 1, None, 0, None),
}


@pytest.mark.parametrize("name", ROUNDED)
def test_a_contradiction_counts_only_beyond_the_check(name):
    assert assert_verdict(ROUNDED[name](5e-8), "OPTIMAL", 1).warnings
    status = "UNBOUNDED" if name == "an empty column" else "INFEASIBLE"
    assert solve(ROUNDED[name](1e-4)).status == status


@pytest.mark.parametrize(("family", "seed"), [("transport", 319), ("transport_dual", 192)])
def test_several_rounded_blocks_of_different_sizes(family, seed):
    assert judge(family, seed) == AGREES


def test_a_ray_beside_a_penalty():
    result = assert_verdict(read_mps(CASES / "ray-beside-penalty.mps"), "UNBOUNDED")
    assert result.certificate.tolist() == [0, 0, 1]
    unseen_by_presolve = LP([[1, -1, 1]], [0.01, -0.02, 1e12], 1, None, 0, None)
    assert_verdict(unseen_by_presolve, "UNBOUNDED")


@pytest.mark.parametrize(("seed", "optimum"), [(187, 28), (319, 0.12), (2456, 34)])
def test_an_unpaid_penalty_leaves_no_trace_in_the_objective(seed, optimum):
    assert_verdict(sample("penalties", seed).lp, "OPTIMAL", optimum)


def test_gran(data):
    result = assert_verdict(read_mps(data / "netlib-infeasible-gran.mps.xz"), "INFEASIBLE")
    assert "restart" not in {step.phase for step in result.trace}  # presolve has the certificate
