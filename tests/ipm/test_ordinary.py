"""Ordinary LPs are solved as they are given, and what is taken as exact is said."""

import numpy as np
import pytest

from benchmarks.agreement import RIGHT, judge
from benchmarks.families import ORDINARY_FAMILIES, dual, sample
from densebench import linprog, read_mps, solve
from densebench.check.checker import Checker
from tests.support import CASES, assert_verdict

OPTIMA = {"ring-wrong": 1381703.538, "ring-unknown": 1580172.882, "shares-6-digits": 44.482896}


@pytest.mark.parametrize("crossover", ["off", "on"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_cases(name, crossover):
    lp = read_mps(CASES / f"{name}.mps")
    result = assert_verdict(lp, "OPTIMAL", OPTIMA[name], crossover=crossover)
    assert result.iterations <= 50 and not result.warnings


def test_a_penalty_sets_no_size_for_the_objective():
    assert_verdict(read_mps(CASES / "penalty.mps"), "OPTIMAL", 4, phases="main")


@pytest.mark.parametrize("crossover", ["off", "on"])
def test_a_dependence_within_the_rounding_is_named(crossover):
    lp = read_mps(CASES / "shares-10-digits.mps")
    (warning,) = assert_verdict(lp, "OPTIMAL", 83.251806, crossover=crossover).warnings
    assert "columns are dependent" in warning and ": C1, C2, C3, C4, C5." in warning
    (warning,) = assert_verdict(dual(lp), "OPTIMAL", 83.251806, crossover=crossover).warnings
    assert "rows are dependent" in warning


def test_linprog_returns_a_vertex_of_the_rounded_shares():
    lp = read_mps(CASES / "shares-10-digits.mps")
    with pytest.warns(match="within the rounding"):
        found = linprog(lp.c, A_eq=lp.A, b_eq=lp.row_lower, bounds=np.c_[lp.lower, lp.upper])
    assert found.fun == pytest.approx(83.251806) and np.count_nonzero(found.x) <= lp.m + 1


@pytest.mark.parametrize("family", ORDINARY_FAMILIES)
def test_a_sample_of_each_family(family):
    assert {judge(family, seed) for seed in range(12)} <= set(RIGHT)


def test_no_network_looks_dependent():
    assert not any(Checker(sample("network", seed).lp).recombined.changed for seed in range(25))


def test_an_lp_is_recombined_only_if_it_has_no_sure_answer_as_given():
    mild = sample("shares", 10).lp
    assert Checker(mild).recombined.changed
    result = solve(mild, crossover="off")
    assert result.status == "OPTIMAL"
    assert result.iterations < 20  # a second attempt would take it past that
