from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from densebench import LP, Settings, solve
from densebench.harness.instances.generator import generate
from densebench.harness.instances.presets import Application
from densebench.solver.factor.backend import choose_backend
from densebench.solver.planning import search
from densebench.solver.planning.plan import choose_plan
from densebench.solver.presolve import simplified
from densebench.solver.strategies.base import Handling
from tests.support import chain, preset


def count(A, rule):
    return len(search.dense_columns(sp.csc_array(A), rule, choose_backend()))


def planned(lp):
    with np.errstate(all="ignore"):
        return choose_plan(
            simplified(lp.minimised(), "full"), Settings().resolved(), Handling.EITHER
        )


def test_dense_rules():
    A = np.column_stack([np.arange(1000) < length for length in (1000, 201, 200)] + [np.eye(1000)])
    assert [count(A, rule) for rule in ("paper", "none", "0.5", "150", "auto")] == [2, 0, 1, 3, 3]
    assert count(np.ones((60, 80)), "auto") == 0


def test_a_long_column_is_not_worth_splitting_from_a_factor_that_is_full_anyway():
    filled = np.random.default_rng(0).random((400, 2000)) < 0.02
    A = sp.csc_array(np.column_stack([np.arange(400) < 60, filled]), dtype=float)
    options = search.options_for("primal", A, "auto", Handling.SPLIT)
    for option in options:
        list(option.steps(A, choose_backend()))
    assert not min(options, key=lambda option: option.time).cut.is_dense.any()


def test_an_option_that_has_lost_by_its_pattern_is_never_ordered():
    m, k, ordered, real = 20_000, 120, [], choose_backend()
    long = sp.random_array((m, k), density=400 / m, rng=np.random.default_rng(0))

    def ordering(lower, dissect):
        ordered.append(lower.nnz)
        return real.ordering(lower, dissect)

    A = sp.hstack([long, sp.eye_array(m)], format="csc")
    assert len(search.dense_columns(A, "auto", replace(real, ordering=ordering))) == k
    assert sum(ordered) <= m  # with the long columns, the pattern has millions of entries


@pytest.mark.parametrize("handling", [Handling.SPLIT, Handling.NODES])
@pytest.mark.parametrize("seed", range(12))
def test_every_bound_is_a_true_one(seed, handling):
    rng, m = np.random.default_rng(seed), 300
    parts = [
        sp.random_array((m, width), density=density, rng=rng)
        for width, density in zip(
            rng.integers(1, 60, 3), rng.uniform(0, [0.03, 0.3, 1]), strict=True
        )
    ]
    A = sp.hstack(
        [*parts, -parts[seed % 3], chain(m) if seed % 2 else sp.eye_array(m)], format="csc"
    )
    for option in search.options_for("primal", A, "auto", handling):
        times = [option.time, *(option.time for _ in option.steps(A, choose_backend()))]
        assert times == sorted(times)


def test_the_form_with_more_rows_is_taken_where_it_is_cheaper():
    plan = planned(generate(Application("facility_location", (60, 300)), ""))
    assert (plan.chosen.form, len(plan.dense)) == ("primal", 60)


def test_the_primal_is_kept_where_an_iteration_of_the_dual_is_barely_cheaper():
    A = sum(sp.eye_array(5000, 4900, k=-k) * (k + 1) for k in (0, 1, 2, 100))
    assert planned(LP(A, np.ones(4900), 1, None, 0, None)).chosen.form == "primal"


def test_the_plan_keeps_no_analysis_but_its_own():
    plan = planned(preset("gen_medium"))
    assert [option for option in plan.options if option.analysis] == [plan.chosen]


def test_a_tiny_lp_is_not_searched():
    rng = np.random.default_rng(0)
    plan = planned(LP(rng.random((40, 5)), -np.ones(5), None, 1, 0, None))
    assert (len(plan.options), plan.chosen.form, len(plan.dense)) == (1, "primal", 0)


def test_cg_takes_a_few_steps_however_large_k_is():
    rng, m, k = np.random.default_rng(0), 2000, 150
    A = sp.hstack([sp.random_array((m, k), density=0.02, rng=rng), chain(m)])
    lp = LP(A, rng.uniform(0.1, 2, A.shape[1]), rng.random(m), None, 0, None)
    result = solve(lp, dense=10, crossover="off")
    assert (result.status, result.dimensions.ndense) == ("OPTIMAL", k)
    assert all(step.cg_steps <= 3 * (step.solves + step.refinement_steps) for step in result.trace)
    assert sum(step.refinement_steps for step in result.trace) < result.iterations
