from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.reference import by_highs
from densebench import LP, InputError, solve
from densebench.harness.instances.catalogue import catalogue, suites
from densebench.harness.instances.generator import generate
from densebench.harness.instances.presets import Recipe, parse_shape
from densebench.solver.methods import PAPER_METHODS, STRATEGIES
from tests.support import DATA, INF, assert_verdict, preset, random_lp, real

# Where there is no data, one name is left so that the test shows as skipped.
SLOW = set(suites()["dense-large"]) - {"meszaros-sc205", "istanbul-no-cutoff"}
PRESENT = [n for n, e in catalogue().items() if (DATA / e.file).exists() and n not in SLOW] or [
    "afiro"
]


@pytest.mark.parametrize("name", PRESENT)
def test_the_default_method_reaches_every_known_optimum(data, name):
    assert_verdict(real(name), "OPTIMAL", catalogue()[name].optimum)


@pytest.mark.parametrize(
    "name", ["Linf_table3", "Linf_jjtabeltest3", "aircraft", "cr42", "fit1p", "seba", "israel"]
)
@pytest.mark.parametrize(
    "method", [method for method in STRATEGIES if method not in ("auto", "full")]
)
def test_every_splitting_strategy_on_real_problems(data, method, name):
    assert_verdict(real(name), "OPTIMAL", catalogue()[name].optimum, method=method, dense="paper")


@pytest.mark.parametrize("method", STRATEGIES)
def test_every_strategy_on_a_generated_table(method, backend):
    lp = preset("gen_small")
    result = assert_verdict(lp, *by_highs(lp), method=method, backend=backend, dense="paper")
    assert (result.backend, result.dimensions.ndense) == (backend, 1)
    assert {step.k for step in result.trace} == {0 if method == "full" else 1}


@pytest.mark.parametrize("seed", range(150))
def test_random_lps_against_highs(seed):
    lp = random_lp(seed)
    options = {"method": PAPER_METHODS[seed // 2 % 4], "dense": "paper"} if seed % 2 else {}
    assert_verdict(lp, *by_highs(lp), backend="scipy" if seed % 5 == 0 else "auto", **options)


def test_the_random_lps_have_every_status():
    assert {by_highs(random_lp(seed))[0] for seed in range(30)} == {
        "OPTIMAL",
        "INFEASIBLE",
        "UNBOUNDED",
    }


@pytest.mark.parametrize("seed", range(6))
def test_tables_whose_values_span_nine_orders(seed):
    lp = generate(Recipe(parse_shape("3:4x4:3x8"), empty=0.4, skew=6, seed=seed), "wide")
    assert np.abs(lp.A.data).min() < 2e-9
    # Units do not change the optimum: in thousands, the weights are 1000 times larger.
    units = np.append(np.full(lp.n - 2, 1024.0), [1, 1])
    other = replace(lp, A=lp.A * units, lower=lp.lower / units, upper=lp.upper / units)
    assert_verdict(lp, "OPTIMAL", solve(other).objective)


def test_all_methods_take_the_same_steps_when_no_column_is_dense(backend):
    results = [
        solve(preset("gen_tiny"), method, dense="none", backend=backend) for method in STRATEGIES
    ]
    assert results[0].iterations > 3
    for result in results[1:]:
        assert result.trace == results[0].trace
        assert result.x.tolist() == results[0].x.tolist()


def test_two_runs_agree_exactly_with_or_without_diagnostics():
    first, second = solve(preset("gen_medium")), solve(preset("gen_medium"), diagnostics=True)
    assert (first.iterations, first.objective) == (second.iterations, second.objective)
    assert first.y.tolist() == second.y.tolist()
    assert all(step.spectrum.w_max > 1 for step in second.trace)


EDGES = {
    "no rows": (LP(np.zeros((0, 2)), [1, -1], [], [], [2, 0], [5, 3]), "OPTIMAL", -1),
    "no rows, unbounded": (LP(np.zeros((0, 1)), [-1], [], [], [0], [INF]), "UNBOUNDED"),
    "no columns": (LP(np.zeros((1, 0)), [], [-1], [1], [], [], offset=7), "OPTIMAL", 7),
    "no columns, infeasible": (LP(np.zeros((1, 0)), [], [1], [2], [], []), "INFEASIBLE"),
    "nothing": (LP(np.zeros((0, 0)), [], [], [], [], []), "OPTIMAL", 0),
    "all fixed": (LP([[1, 1]], [1, 2], [3], [3], [1, 2], [1, 2]), "OPTIMAL", 5),
    "all fixed, infeasible": (LP([[1, 1]], [1, 2], [4], [4], [1, 2], [1, 2]), "INFEASIBLE"),
    "all free": (
        LP([[1, 1], [1, -1]], [1, 2], [3, 1], [3, 1], [-INF] * 2, [INF] * 2),
        "OPTIMAL",
        4,
    ),
    "all free, unbounded": (LP([[1, 1]], [1, 2], [3], [3], [-INF] * 2, [INF] * 2), "UNBOUNDED"),
    "no bound at all": (LP([[1, 1]], [0, 0], None, None, None, None), "OPTIMAL", 0),
    "no objective": (LP([[1, 1]], [0, 0], [1], [INF], [0, 0], [INF] * 2), "OPTIMAL", 0),
    "one point": (LP([[1, 1]], [1, -1], [2], [INF], [0, 0], [1, 1]), "OPTIMAL", 0),
    "rounded data": (LP([[1, 1]], [1, 1], [0.3], [0.3], [0.1, 0.2], [0.1, 0.2]), "OPTIMAL", 0.3),
    "huge bounds": (
        LP([[1, 1], [1, -1]], [1, 2], [3, -INF], [INF, 1], [-1e15] * 2, [1e20] * 2),
        "OPTIMAL",
        4,
    ),
    "far optimum": (LP([[1, -1e-9]], [-1, 0], [-INF], [0], [0, 0], [INF, 1e12]), "OPTIMAL", -1e3),
    "barely infeasible": (
        LP([[1, 1], [1, 1]], [1, 1], [1.0001, -INF], [INF, 1], [0, 0], [INF] * 2),
        "INFEASIBLE",
    ),
    "infeasible with a ray": (
        LP([[1, -1], [-1, 1]], [-1, -1], [1, 1], [INF] * 2, [0, 0], [INF] * 2),
        "INFEASIBLE",
    ),
}


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.parametrize("name", EDGES)
def test_edge_cases(name, method):
    assert_verdict(*EDGES[name], method=method, dense="paper")


@pytest.mark.parametrize("name", EDGES)
def test_edge_cases_in_the_dual_form_with_no_presolve(name):
    assert_verdict(*EDGES[name], form="dual", presolve="none")


def test_crossed_bounds():
    assert solve(LP([[1]], [1], [0], [9], [2], [1])).status == "INFEASIBLE"


def dense_lp(m, k, empty_rows, seed=0):
    """k full columns, and a slack pair in all rows but the first few."""
    rng = np.random.default_rng(seed)
    D, slacks = rng.standard_normal((m, k)), sp.eye_array(m, format="csc")[:, empty_rows:]
    A = sp.hstack([sp.csc_array(D), slacks, -slacks])
    b, n = D @ rng.random(k) + (np.arange(m) >= empty_rows) * rng.standard_normal(m), A.shape[1]
    return LP(A, rng.random(n), b, b, np.zeros(n), np.full(n, INF))


@pytest.mark.parametrize("method", STRATEGIES)
@pytest.mark.parametrize(("m", "k", "empty_rows"), [(60, 8, 5), (20, 30, 20), (260, 200, 0)])
def test_empty_sparse_rows_and_hundreds_of_dense_columns(method, m, k, empty_rows):
    if method == "split" and k > 100:
        k = 100  # it adds a row for each piece of each column
    if method.endswith("-literal") and k > 100:
        m, k = 80, 50  # they are written to be read, and are slow with many columns
    lp = dense_lp(m, k, empty_rows)
    assert assert_verdict(lp, *by_highs(lp), method=method, dense="paper").dimensions.ndense == k


def test_large_lps_with_no_optimum():
    lp = preset("gen_medium")
    assert_verdict(replace(lp, upper=np.append(lp.upper[:-2], [INF, 1e-3])), "INFEASIBLE")
    open_ended = np.where(lp.upper > 0, INF, 0.0)
    c = lp.c.copy()
    c[0] = -1.0
    assert_verdict(replace(lp, c=c, upper=open_ended), "UNBOUNDED")


def test_a_feasible_lp_that_runs_out_of_iterations_is_unknown():
    result = solve(preset("gen_small"), max_iterations=2)
    assert (result.status, result.objective) == ("UNKNOWN", None)


def test_the_time_limit():
    assert solve(preset("gen_small"), timeout=1e-6).status == "TIMEOUT"


def test_safeguards_are_settings():
    usual, bare = (
        solve(preset("gen_small")),
        solve(preset("gen_small"), regularization=0, refinement=0),
    )
    assert all(step.rho > 0 for step in usual.trace)
    assert {(step.rho, step.refinement_steps) for step in bare.trace} == {(0, 0)}


@pytest.mark.parametrize(
    "options",
    [{"method": "mdo"}, {"dense": "0"}, {"tolerence": 1e-9}, {"timeout": -1}, {"threads": 0}],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        solve(preset("gen_tiny"), **options)
