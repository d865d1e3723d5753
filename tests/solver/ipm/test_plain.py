"""The plain iteration follows its rules, and says no more than the check allows."""

import csv
import json
from dataclasses import replace
from types import SimpleNamespace

import msgspec
import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.reference import by_highs
from densebench import LP, InputError, Settings, linprog, solve, write_mps
from densebench.harness.runs.store import Store
from densebench.solver.check.optimum import matches
from densebench.solver.factor.symbolic import FactorSize
from densebench.solver.ipm.plain import PlainIteration, stopping_rule, usual_correctors
from densebench.solver.ipm.standard_form import StandardForm
from densebench.solver.methods import STRATEGIES
from densebench.solver.strategies.full import Full
from densebench.solver.strategies.mod import Mod
from densebench.solver.strategies.normal import NormalEquations
from densebench.solver.strategies.orig_literal import OrigLiteral
from tests.support import CASES, INF, ROOT, chain, densebench, preset, random_lp, real

PLAIN = {"iteration": "plain", "dense": "paper"}
INFEASIBLE = LP([[1, 1, 1], [1, 2, 1]], [1, 1, 2], [4, -INF], [INF, 3], 0, INF)


def started(lp, correctors=0):
    form = StandardForm(lp)
    strategy = Full(form.A, np.empty(0, dtype=int), Settings(iteration="plain").resolved())
    return PlainIteration(form, NormalEquations(form.A, strategy), correctors)


def boxed_lp():
    rng = np.random.default_rng(1)
    A = rng.choice([-1.0, 1.0], (4, 9))
    b = A @ rng.random(9)
    return LP(A, rng.random(9), b, b, 0, [2] * 3 + [INF] * 6)


@pytest.mark.parametrize("method", [*STRATEGIES, f"{ROOT}/examples/woodbury.py:Woodbury"])
def test_every_strategy_solves_a_well_conditioned_lp_with_no_safeguard(method):
    rng = np.random.default_rng(0)
    A = sp.hstack([rng.random((40, 2)), chain(40), sp.eye_array(40)])
    # The dense columns end at a bound. Where they do not, a single Woodbury pass can fail.
    c, x = np.r_[1e3, 1e3, 1 + rng.random(160)], np.r_[0, 0, rng.random(160)]
    lp = LP(A, c, A @ x, A @ x, 0, 3)
    result = solve(lp, method, **PLAIN)
    assert (result.status, result.stop, result.crossover) == ("OPTIMAL", "OPTIMAL", False)
    assert result.dimensions.ndense == 2 and matches(result.objective, by_highs(lp)[1], 1e-4)
    assert {(s.phase, s.rho, s.refinement_steps) for s in result.trace} == {("main", 0.0, 0)}


@pytest.mark.parametrize("form", ["primal", "dual"])
def test_it_takes_any_lp_and_never_claims_what_it_cannot_prove(form):
    optima = solved = 0
    for seed in range(120):
        status, objective = by_highs(lp := random_lp(seed))
        result = solve(lp, "full", form=form, **PLAIN)
        optima, solved = optima + (status == "OPTIMAL"), solved + (result.status == "OPTIMAL")
        assert result.status in ("OPTIMAL", "UNKNOWN", "WRONG")
        assert result.status != "OPTIMAL" or matches(result.objective, objective, 1e-4)
    assert solved >= 0.9 * optima > 40


def test_the_start_and_a_step_are_those_of_the_written_rules():
    lp, method = boxed_lp(), started(boxed_lp())
    A, u, E = lp.A.toarray(), lp.upper[:3], np.eye(9)[:3]
    y = np.linalg.solve(A @ A.T, A @ lp.c)
    z = (lp.c - A.T @ y) / 2
    x = E.T @ u / 2 + np.linalg.pinv(A) @ (lp.row_lower - A @ E.T @ u / 2)
    p, d = (v + max(-1.5 * v.min(), 0.01) for v in (np.r_[x, u - x[:3]], np.r_[z, -z[:3]]))
    p, d = p + p @ d / 2 / d.sum(), d + p @ d / 2 / p.sum()
    assert np.allclose(np.r_[method.point.xw, method.point.y, method.point.zr], np.r_[p, y, d])

    K = sp.block_array(
        [
            [np.block([[A, np.zeros((4, 3))], [E, np.eye(3)]]), None, None],
            [None, A.T, np.hstack([np.eye(9), -E.T])],
            [np.diag(d), None, np.diag(p)],
        ]
    ).toarray()
    residuals = np.r_[lp.row_lower, u, lp.c] - K[:16] @ np.r_[p, y, d]

    def newton(products):
        dp, _, dd = np.split(np.linalg.solve(K, np.r_[residuals, products]), [12, 16])
        return dp, dd, min(1, -1 / (dp / p).min()), min(1, -1 / (dd / d).min())

    dp, dd, a, b = newton(-p * d)
    sigma = ((p + a * dp) @ (d + b * dd) / (p @ d)) ** 3
    dp, dd, a, b = newton(sigma * p @ d / 12 - p * d - dp * dd)
    method.factorize()
    primal, dual = method.step().lengths
    assert np.allclose(
        np.r_[method.point.xw, method.point.zr], np.r_[p + primal * dp, d + dual * dd]
    )
    i, mean = np.argmin(dp / p), (p + a * dp) @ (d + b * dd) / 12
    landing = (0.1 * mean / (d + b * dd)[i] - p[i]) / dp[i]
    assert a < 1 and primal == pytest.approx(max(landing, 0.9 * a))


def pcx_traces():
    """μ and the two step lengths at each iteration of PCx 1.1, as docs/plain.md describes."""
    traces = {}
    with (CASES / "pcx-traces.csv").open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            figures = [float(row[name]) for name in ("mu", "primal_step", "dual_step")]
            traces.setdefault(row["problem"], []).append(figures)
    return traces


@pytest.mark.parametrize("name", pcx_traces())
def test_every_iterate_is_that_of_pcx(data, name):
    settings = {"iteration": "plain", "presolve": "none", "dense": "none", "correctors": 2}
    result = solve(real(name), "full", **settings)
    ours = [[step.mu, step.primal_step, step.dual_step] for step in result.trace]
    np.testing.assert_allclose(ours, pcx_traces()[name], rtol=1e-3)


def test_the_scaling_undoes_factors_on_the_rows_and_columns():
    rng = np.random.default_rng(0)
    ones = sp.random_array((40, 90), density=0.1, rng=rng).toarray() > 0
    A = ones * np.exp(rng.normal(0, 3, (40, 1))) * np.exp(rng.normal(0, 3, 90))
    logs = np.log(StandardForm(LP(A, np.ones(90), 1, 1, 0, INF)).A.data)
    assert np.sqrt(np.mean(logs**2)) < 0.3


def test_correctors_follow_the_cost_of_the_factor_and_save_iterations():
    counts = [usual_correctors(FactorSize(44, 600.0 * r), 1) for r in (10, 11, 31, 51, 149, 9999)]
    assert counts == [0, 1, 2, 3, 4, 10]
    none, some = (solve(preset("gen_small"), correctors=n, **PLAIN) for n in (0, 4))
    assert {step.solves for step in none.trace} == {2}
    assert some.iterations < none.iterations


@pytest.mark.parametrize(
    ("changes", "history", "word", "reason"),
    [
        ({"primal": 9e-9, "dual": 9e-9, "gap": 9e-11}, [1.0], "OPTIMAL", "tolerance"),
        ({"primal": 9e-9, "dual": 9e-9, "gap": 2e-10, "ratio": 1e99}, [1.0], None, ""),
        ({"merit": 2e-3}, [1e-8], "INFEASIBLE", "merit has grown"),
        ({"merit": 9e-9}, [1e-20], None, ""),
        ({"ratio": 1e99}, [1.0], "UNKNOWN", "ratio"),
        ({}, [1.0] * 30, None, ""),
        ({}, [1.0] * 31, "UNKNOWN", "not halved"),
        ({"merit": 1e-9}, [0.9**i for i in range(101)], "UNKNOWN", "100 iterations"),
        ({"merit": np.nan}, [1.0], "UNKNOWN", "finite"),
    ],
)
def test_the_stopping_rules(changes, history, word, reason):
    errors = SimpleNamespace(**{"primal": 1, "dual": 1, "gap": 1, "merit": 1, "ratio": 1} | changes)
    settings = Settings(iteration="plain").resolved()
    stop, why = stopping_rule(errors, history, 1.0, settings) or (None, "")
    assert stop == word and reason in why


def test_a_stop_as_infeasible_is_unknown_unless_later_attempts_are_asked_for():
    result = solve(INFEASIBLE, presolve="none", **PLAIN)
    assert (result.status, result.stop, result.certificate) == ("UNKNOWN", "INFEASIBLE", None)
    assert "no certificate" in result.message
    for asked in ({"phases": "all"}, {"crossover": "on"}):
        result = solve(INFEASIBLE, presolve="none", **PLAIN, **asked)
        assert (result.status, result.stop) == ("INFEASIBLE", "INFEASIBLE")


@pytest.mark.parametrize(
    ("error", "status", "warned"), [(1e-8, "OPTIMAL", 0), (3e-5, "OPTIMAL", 1), (1e-2, "WRONG", 0)]
)
def test_a_stop_as_optimal_is_judged_at_the_wider_limit(monkeypatch, error, status, warned):
    exact = StandardForm.unscaled
    monkeypatch.setattr(StandardForm, "unscaled", lambda f, x, y: exact(f, x * (1 + error), y))
    result = solve(LP([[1, 1, 1], [1, 2, 0]], [1, 3, 2], [4, 3], [4, 3], 0, INF), **PLAIN)
    assert (result.stop, result.status, len(result.warnings)) == ("OPTIMAL", status, warned)


def test_defaults_follow_the_iteration_and_a_choice_stays():
    names = ("max_iterations", "correctors", "regularization", "refinement", "phases")
    plain = replace(Settings(), iteration="PLAIN")
    assert [getattr(plain.resolved(), name) for name in names] == [100, None, 0, 0, "main"]
    assert [getattr(Settings().resolved(), name) for name in names] == [200, 2, 1, 8, "all"]
    assert replace(plain, iteration="guarded") == Settings()
    assert replace(Settings(refinement=8), iteration="plain").resolved().refinement == 8
    assert Settings(iteration="plain", phases="all").resolved().phases == "all"
    assert Settings(iteration="plain", max_iterations=200).resolved().max_iterations == 200
    assert Settings(**msgspec.json.decode(msgspec.json.encode(plain))) == plain
    with pytest.raises(InputError, match="did you mean 'plain'"):
        Settings(iteration="plane")
    assert not linprog([1, 2], [[-1, -1]], [-1], options={"iteration": "plain"}).crossover


def test_the_later_attempts_keep_what_was_chosen_and_guard_the_rest(tmp_path):
    def later(trace):
        return [step for step in trace if step["phase"] != "main"]

    write_mps(INFEASIBLE, file := tmp_path / "lp.mps")
    common = file, "--method=mod", "--iteration=plain", "--phases=all", "--presolve=none"
    densebench("run", *common, "--results", tmp_path / "usual")
    densebench(
        "run", *common, "--results", tmp_path / "own", "--regularization=0", "--correctors=0"
    )
    usual, own = (
        Store(tmp_path / one, print).read().records[0].outcome for one in ("usual", "own")
    )
    assert all(step["rho"] > 0 for step in later(usual.trace))
    assert {(step["rho"], step["solves"]) for step in later(own.trace)} == {(0, 2)}


def test_refinement_runs_if_it_is_asked_for():
    class Rough(Mod):
        def solve(self, r):
            return 0.9 * super().solve(r)

    result = solve(preset("gen_tiny"), Rough, refinement=4, **PLAIN)
    assert result.status == "OPTIMAL" and all(step.refinement_steps for step in result.trace)


@pytest.mark.parametrize(("iteration", "dropped"), [("plain", [2]), ("guarded", [])])
def test_a_tiny_pivot_is_dropped_and_orig_then_skips_its_cg(iteration, dropped):
    A = sp.csc_array(np.hstack([np.ones((3, 1)), np.eye(3)]))
    strategy = OrigLiteral(A, np.array([0]), Settings(iteration=iteration))
    strategy.update(np.array([1.0, 1.0, 1.0, 1e-31]), np.zeros(3))
    strategy.solve(np.array([1.0, 2.0, 4.0]))
    assert (strategy.factor.broken.tolist(), strategy.cg_steps > 0) == (dropped, not dropped)


def test_the_command_gives_the_stop_and_refuses_it_for_a_peer():
    found = json.loads(densebench("solve", "gen_tiny", "--iteration", "plain", "--json").stdout)
    assert (found["stop"], found["crossover"]) == ("OPTIMAL", False)
    refused = densebench("solve", "gen_tiny", "--iteration", "plain", "--method", "piqp", code=2)
    assert "has no meaning for piqp" in refused.stderr


def test_it_takes_more_iterations_than_the_guarded_one_on_the_papers_lp(data):
    plain = solve(real("Linf_jjtabeltest3"), "mod-literal", **PLAIN)
    guarded = solve(real("Linf_jjtabeltest3"), "mod-literal", dense="paper")
    assert (plain.stop, guarded.stop) == ("OPTIMAL", "OPTIMAL")
    assert plain.iterations > 1.5 * guarded.iterations
