"""The LDLᵀ of `augmented`, and how `auto` chooses between it and `mod`."""

import json
import os

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.agreement import RIGHT, judge
from benchmarks.families import FAMILIES
from benchmarks.reference import by_highs
from densebench import LP, Settings, linprog, solve, write_mps
from densebench.harness.instances.generator import generate
from densebench.harness.instances.presets import Application
from densebench.solver.factor.threads import own_threads
from densebench.solver.strategies.augmented import Augmented
from tests.support import assert_verdict, chain, densebench, preset


def with_long_columns(m=1500, k=150, length=30):
    long = sp.random_array((m, k), density=length / m, rng=np.random.default_rng(0))
    return sp.hstack([long, chain(m)], format="csc")


@pytest.fixture(scope="module")
def lp():
    """Its many columns of medium length would fill the normal equations."""
    A, rng = with_long_columns(), np.random.default_rng(1)
    return LP(A, rng.uniform(0.1, 2, A.shape[1]), rng.random(A.shape[0]), None, 0, None)


@pytest.mark.parametrize(("k", "length"), [(0, 1), (2, 500), (150, 30), (400, 12), (700, 40)])
def test_the_factor_solves_the_augmented_system(backend, k, length):
    A, rng = with_long_columns(600, k, length), np.random.default_rng(0)
    strategy = Augmented(A, np.arange(k), Settings(backend=backend))
    for _ in range(2):
        theta, delta = rng.uniform(0.1, 10, A.shape[1]), rng.uniform(0.1, 1, 600)
        strategy.update(theta, delta)
    r, h = rng.standard_normal(600), rng.standard_normal(k)
    dy, q = strategy.solve_with_nodes(r, h)
    S, D = A[:, k:], A[:, :k]
    assert S @ (theta[k:] * (S.T @ dy)) + delta * dy + D @ q == pytest.approx(r)
    assert D.T @ dy - q / theta[:k] == pytest.approx(h)


def test_the_nodes_are_ordered_among_the_rows_and_threads_change_no_bit(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 3)
    A, answers = with_long_columns(k=900, length=12), set()
    strategy = Augmented(A, np.arange(900), Settings())
    for count in (1, 2, 3):
        with own_threads(count):
            strategy.update(np.ones(A.shape[1]), np.ones(1500))
            answers.add(strategy.solve(np.ones(1500)).tobytes())
    assert len(answers) == 1
    assert (strategy.factor.order[-900:] < 1500).any()
    assert strategy.factor.analysis.tail_rows > 400


def test_rows_that_lie_in_dense_columns_alone_cost_no_iterations():
    rng = np.random.default_rng(0)
    alone = sp.random_array((60, 150), density=0.03, rng=rng) + sp.eye_array(60, 150)
    A = sp.vstack([with_long_columns(), sp.hstack([alone, sp.csc_array((60, 4500))])])
    b = A @ rng.random(A.shape[1])
    lp = LP(A, rng.uniform(0.1, 2, A.shape[1]), b, b, 0, None)
    best = by_highs(lp)
    mod, augmented = (assert_verdict(lp, *best, method=m, dense=8) for m in ("mod", "augmented"))
    assert augmented.iterations <= mod.iterations + 2


def test_a_table_takes_as_few_iterations_as_with_mod():
    table = preset("gen_medium")
    mod, augmented = (solve(table, m, crossover="off") for m in ("mod", "augmented"))
    assert augmented.objective == pytest.approx(mod.objective, rel=1e-7)
    assert augmented.iterations <= mod.iterations + 2


@pytest.mark.parametrize("family", FAMILIES)
def test_small_lps_whose_columns_are_nearly_all_nodes(family):
    assert {judge(family, seed, method="augmented", dense=2) for seed in range(3)} <= set(RIGHT)


def test_a_recombined_lp_reaches_the_factor_in_order():
    assert judge("years", 2, method="augmented") in RIGHT


def test_auto_keeps_many_long_columns_as_nodes(lp):
    result = assert_verdict(lp, *by_highs(lp))
    assert (result.strategy, result.form, result.dimensions.ndense) == ("augmented", "primal", 150)
    assert result.factor_nonzeros < solve(lp, dense="none").factor_nonzeros / 2


def test_auto_splits_a_few_very_long_columns_off():
    result = solve(preset("gen_medium"))
    assert (result.status, result.strategy, result.dimensions.ndense) == ("OPTIMAL", "mod", 2)


@pytest.mark.parametrize(("kind", "sizes"), [("matrix_game", (150,)), ("quantile", (2000, 20))])
def test_auto_leaves_a_dense_block_to_the_normal_equations(kind, sizes):
    result = solve(generate(Application(kind, sizes), ""))
    assert (result.status, result.strategy, result.dimensions.ndense) == ("OPTIMAL", "mod", 0)


@pytest.mark.parametrize(
    "choice", [{"method": "mod"}, {"dense": 20}, {"iteration": "plain"}, {"diagnostics": True}]
)
def test_these_calls_get_mod(lp, choice):
    result = solve(lp, **choice)
    assert (result.status, result.strategy) == ("OPTIMAL", "mod")


def test_under_a_rule_the_nodes_are_that_rules_columns(lp):
    longer = np.count_nonzero(np.diff(lp.A.indptr) > 30)
    result = solve(lp, "augmented", dense=30, presolve="none")
    assert 0 < result.dimensions.ndense == longer < 150


def test_auto_tries_mod_where_augmented_has_found_no_answer(lp):
    def main_iterations(method):
        trace = solve(lp, method, max_iterations=2, crossover="off").trace
        return sum(step.phase == "main" for step in trace)

    assert (main_iterations("augmented"), main_iterations("auto")) == (2, 4)


def test_linprog_and_the_commands_use_auto_and_say_what_it_chose(lp, tmp_path, capsys):
    linprog(lp.c, -lp.A, -lp.row_lower, method="highs", options={"disp": True})
    assert "The strategy is augmented" in capsys.readouterr().out
    write_mps(lp, file := tmp_path / "lp.mps")
    answer = json.loads(densebench("solve", file, "--json").stdout)
    assert (answer["method"], answer["strategy"]) == ("auto", "augmented")
    assert "--method augmented" in " ".join(densebench("inspect", file).stdout.split())
