"""Ordinary LPs are solved as they are given."""

import pytest

from benchmarks.agreement import RIGHT, judge
from benchmarks.families import ORDINARY_FAMILIES, sample
from densebench import read_mps, solve
from densebench.solver.check.checker import Checker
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
