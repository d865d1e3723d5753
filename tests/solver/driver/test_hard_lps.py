"""LPs on which some rule of the solver saves the answer, or much of the work.

Each is named for that rule. The crossover is off, so that HiGHS hides no loss.
"""

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.agreement import RIGHT, judge
from benchmarks.families import sample
from densebench import LP, read_mps, solve
from densebench.harness.instances.generator import generate
from densebench.harness.instances.presets import Application
from tests.support import CASES, assert_verdict, needs, preset, real, shuffled

# A family and its seeds. Rounding decides which LP is lost, so most have several.
ANSWERS = {
    "capped penalties": ("penalties", [5]),
    "the cautious restart": ("years_dual", [552]),
    "the tolerant phase": ("transport", [5, 9, 10]),
    "an adaptive rho, and Householder's QR": ("powers", [8, 26, 70]),
    "a polished certificate": ("penalties", [336]),
    "a certificate without noise": ("small_integers", [1]),
    "far sides and switched-off data": ("big_side", [50, 51]),
}
# The last number is the most iterations that they may take together: a third more than they do.
ITERATIONS = {
    "equilibration": ("gaussian_tails", [5, 19, 23, 28], 51),
    "Mehrotra's step lengths": ("flux", [8, 9, 28, 33], 23),
    "refinement and the pivots' shift": ("unix_time_dual", [1, 5, 17, 19, 29], 50),
    "the end of a stall": ("years", [6, 11], 300),  # rounding moves these from 120 to 200
    "a vanished gap, and few candidates": ("transport", [5, 14, 47, 73, 89], 366),
    "boxes of odd widths": (
        "unix_time_dual",
        [12, 89],
        45,
    ),  # 19 to 32 by rounding, or else over 60
    "free columns that move": ("powers", range(16, 28), 1062),
    "large pivots in presolve": ("unix_time", [50, 54, 94], 160),
    "lines that are not recombined": ("small_integers_dual", [52, 55, 98], 108),
    "patience with a point that has passed": ("transport_dual", [24, 26, 29, 35], 51),
    "penalties that presolve leaves": ("penalties", [0, 8, 17], 44),
    "negligible entries": ("subnormal_dual", [5, 24, 32], 12),
    "the second-order term": ("network", range(10), 146),
}


def iterations(family, seeds, **settings):
    lps = (sample(family, seed).lp for seed in seeds)
    return sum(solve(lp, crossover="off", **settings).iterations for lp in lps)


@needs("glpsol")
@pytest.mark.parametrize("rule", ANSWERS)
def test_the_answers_are_right(rule):
    family, seeds = ANSWERS[rule]
    assert {judge(family, seed) for seed in seeds} <= set(RIGHT)


@pytest.mark.parametrize("rule", ITERATIONS)
def test_the_iterations_stay_few(rule):
    family, seeds, most = ITERATIONS[rule]
    assert iterations(family, seeds) <= most


@pytest.mark.parametrize("seed", [59, 85, 151])
def test_an_answer_that_barely_passes_earns_another_attempt(seed):
    assert solve(sample("penalties", seed).lp, crossover="off").check.worst < 1e-7


def test_a_start_in_the_middle_of_real_boxes_saves_iterations():
    assert solve(generate(Application("svm", (3000, 24)), ""), crossover="off").iterations <= 12


def test_duals_that_start_near_the_largest_cost_save_iterations(data):
    assert solve(real("Linf_jjtabeltest3"), crossover="off").iterations <= 17


def test_a_metabolic_network_is_solved_in_any_order(data):
    lp = read_mps(data / "flux-salmonella.mps.xz")
    for seed in range(6):
        assert_verdict(shuffled(lp, seed), "OPTIMAL", -0.48845459)


def test_a_row_whose_terms_cancel_is_held_to_more_than_their_size(data):
    assert solve(real("greenbea"), dense="paper", crossover="off").status == "OPTIMAL"


def test_a_hard_certificate_is_found_in_any_order(data):
    lp = read_mps(data / "packed" / "qual.emps")
    for seed in range(12, 24):
        assert_verdict(shuffled(lp, seed), "INFEASIBLE")


def test_a_certificate_is_sought_before_any_restart():
    result = assert_verdict(read_mps(CASES / "cash-flow.mps"), "UNBOUNDED")
    assert {step.phase for step in result.trace} == {"main", "feasibility", "ray"}
    assert result.iterations < 90


def test_the_correctors_save_iterations():
    assert iterations("network", range(10)) < 0.9 * iterations("network", range(10), correctors=0)


def test_an_iterate_that_has_become_a_ray_ends_the_search():
    assert iterations("small_integers", (1, 2, 10), presolve="none") <= 36


def test_free_columns_need_no_regularisation():
    for seed in range(4):
        assert solve(sample("fit", seed).lp, crossover="off", regularization=0).status == "OPTIMAL"


def test_no_solve_is_refined_towards_a_goal_below_rounding():
    results = (solve(sample("fit", i).lp, crossover="off", tolerance=1e-14) for i in range(4))
    assert sum(step.refinement_steps for result in results for step in result.trace) <= 2


def test_presolve_drops_the_dependent_rows_that_leave_a_small_factor():
    assert solve(preset("gen_4way"), dense="paper", total_iterations=1).factor_flops <= 1.9e7


def test_a_chain_of_equations_that_outlasts_presolve_is_solved():
    lp = LP(sp.eye_array(100) + sp.eye_array(100, k=-1), np.ones(100), 1, 1, None, None)
    assert assert_verdict(lp, "OPTIMAL", 50, presolve="paper").dimensions.m > 0
