from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.reference import by_highs
from densebench import LP, solve
from densebench.harness.instances.generator import make_table
from densebench.harness.instances.linf import Table, linf_lp
from densebench.harness.instances.presets import Recipe
from densebench.harness.paper.published import published
from densebench.solver.check.certificates import proves_infeasible, proves_unbounded
from densebench.solver.factor.backend import choose_backend
from densebench.solver.presolve import NoOptimum, independent, simplified
from densebench.solver.presolve.elimination import eliminate
from tests.support import INF, preset, real, shuffled


def reduced(lp, backend="auto"):
    return independent(simplified(lp, "paper"), choose_backend(backend), "paper").lp


def assert_solved_as_by_highs(lp):
    result, (status, objective) = solve(lp), by_highs(lp)
    assert result.status == status
    if status == "OPTIMAL":
        assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
        # A second attempt would hide a fault in postsolve.
        assert {step.phase for step in result.trace} <= {"main"}


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize("name", list(published())[3:])
def test_table_1(data, name, shuffle):
    lp = shuffled(real(name)) if shuffle else real(name)
    ours = vars(solve(lp, dense="paper", total_iterations=1).dimensions)
    theirs = published()[name].dimensions
    assert ours["ndense"] == theirs["ndense"]
    for size in ("m", "n", "dense_nonzeros"):
        assert ours[size] == pytest.approx(theirs[size], rel=0 if name == "Linf_table3" else 0.01)


def test_the_result_depends_on_neither_order_nor_row_signs(backend):
    lp = preset("gen_4way")
    signs = np.random.default_rng(0).choice([-1.0, 4.0], lp.m)
    sides = np.sort([lp.row_lower * signs, lp.row_upper * signs], axis=0)
    turned = replace(lp, A=sp.diags_array(signs) @ lp.A, row_lower=sides[0], row_upper=sides[1])
    shapes = {reduced(one, backend).A.shape for one in (lp, shuffled(turned))}
    assert len(shapes) == 1
    assert shapes.pop()[0] < 0.9 * lp.m
    assert_solved_as_by_highs(shuffled(turned))


def test_a_chain_of_ties_becomes_one_cell():
    # x0 = x1 = −x2, and then x0 + x2 + x3 − x4 = 0 ties x3 to x4; x0 + x3 + x5 = 1 remains.
    relations = [[1, -1, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0], [1, 0, 1, 1, -1, 0], [1, 0, 0, 1, 0, 1]]
    table = Table(
        sp.csc_array(np.array(relations, dtype=float)),
        np.array([0, 0, 0, 1.0]),
        np.array([-9, -9, -0.05, -9, -9, -9]),
        np.full(6, 9.0),
        np.array([1, 3, 2, 1, 5, 1.0]),
    )
    lp = linf_lp(table, "chain")
    assert reduced(lp).A.shape == (4, 7)
    assert solve(lp).objective == pytest.approx(0.95 / 1.2)  # x0 = 0.05, and t/5 + t = 0.95


@pytest.mark.parametrize("seed", range(40))
def test_ties_with_uneven_weights_bounds_and_signs(seed):
    rng = np.random.default_rng(seed)
    table = make_table(Recipe(((2, 2), (3,), (3,)), empty=0.7, sensitive=0.2, seed=seed))
    cells = len(table.weight)
    flip, shrink = rng.choice([-1.0, 1.0], cells), rng.choice([1.0, 1.0, 0.25], cells)
    lower = np.where(table.lower < 0, table.lower * shrink, table.lower)
    upper = np.where(table.upper > 0, np.maximum(lower, 0) + shrink / table.weight, table.upper)
    ends = np.sort([np.minimum(lower, upper) * flip, upper * flip], axis=0)
    weight = table.weight * rng.uniform(0.5, 2, cells)
    lp = linf_lp(Table(sp.csc_array(table.relations * flip), table.rhs, *ends, weight), "uneven")
    assert_solved_as_by_highs(shuffled(lp, seed))


def dependent_system(whole, dense, seed):
    """300 rows of rank 280, with a solution."""
    rng = np.random.default_rng(seed)
    values = rng.choice([-1.0, 1.0], (280, 500)) if whole else rng.standard_normal((280, 500))
    A = values * (rng.random((280, 500)) < 0.008) + np.eye(280, 500) * 3 + np.eye(280, 500, 1)
    A[:, 500 - dense :] = values[:, 500 - dense :]
    A = np.vstack([A, A[:20] * (2 if whole else 0.3) - A[20:40] + A[40:60]])
    A *= 1 if whole else 10.0 ** rng.uniform(-4, 4, (300, 1))
    b = A @ rng.integers(1, 3, 500)
    return LP(A, rng.random(500), b, b, np.zeros(500), np.full(500, INF))


@pytest.mark.parametrize("dense", [0, 3])
@pytest.mark.parametrize("whole", [True, False])
def test_dependent_rows_go_and_an_inconsistent_one_stays(whole, dense, backend):
    lp = dependent_system(whole, dense, seed=1)
    assert reduced(lp, backend).m == 280
    assert_solved_as_by_highs(lp)
    b = lp.row_lower.copy()
    b[-1] += np.abs(lp.A[[-1]]).max()
    contradictory = replace(lp, row_lower=b, row_upper=b)
    assert reduced(contradictory, backend).m == 281
    assert solve(contradictory, backend=backend).status == "INFEASIBLE"


def test_a_row_that_differs_only_in_a_dense_column_stays():
    lp = dependent_system(whole=False, dense=3, seed=2)
    A = lp.A.toarray()
    A[-1, -1] *= 2
    assert reduced(replace(lp, A=A, row_lower=A.sum(axis=1), row_upper=A.sum(axis=1))).m == 281


def test_no_row_is_eliminated_with_products_that_would_be_rounded():
    big = 2.0**27 + 1  # its square is rounded down by 1, so the determinant is −1
    E = sp.csr_array([[1, big, 0], [big, big * big, 1], [0, 0, 1]])
    assert not len(eliminate(E, np.zeros(3)).dependent)


def test_a_nearly_dependent_row_stays():
    lp = LP(
        [[1, 1, 1], [1, 1 + 1e-5, 1]], [0, -1, 1], [3, 3 + 1e-5], [3, 3 + 1e-5], [0] * 3, [9] * 3
    )
    assert reduced(lp).m == 2


def test_singleton_rows_get_their_duals_back():
    lp = LP(
        [[2, 0], [1, 0], [0, -4], [0, 0]],
        [3, -1],
        [4, 1, -8, -1],
        [INF, INF, INF, 1],
        [0, 0],
        [INF, INF],
    )
    result = solve(lp)
    assert (result.iterations, result.objective) == (0, 4)
    assert result.y.tolist() == [1.5, 0, 0.25, 0]


def handed_over(lp):
    with pytest.raises(NoOptimum) as stopped:
        reduced(lp)
    return stopped.value


@pytest.mark.parametrize(
    "lp",
    [
        LP([[1], [-2]], [5], [2, -2], None, 0, None),
        LP([[1, 1], [0, 3]], [5, 7], [4, 3], [4, 3], 0, [2, INF]),
        LP([[1, 0, 0], [1, 1, 0], [0, 1, 2], [0, 0, 1]], [1, 2, 3], 1, 1, None, None),
    ],
    ids=["two singleton rows", "a row and a bound", "a chain that ends in an empty row"],
)
def test_a_contradiction_is_handed_over_as_a_certificate(lp):
    assert proves_infeasible(lp, handed_over(lp).farkas)
    result = solve(lp)
    assert (result.status, result.iterations) == ("INFEASIBLE", 0)


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_tied_cells_whose_bounds_cross_give_a_certificate(sign):
    relations = sp.csc_array(np.array([[1, -1, 0], [0, 1, -sign]]))
    lower, upper = np.array([2, 0.1, min(sign / 2, sign)]), np.array([9, 9, max(sign / 2, sign)])
    lp = shuffled(linf_lp(Table(relations, np.zeros(2), lower, upper, np.ones(3)), "clash"))
    assert proves_infeasible(lp, handed_over(lp).farkas)


def test_a_ray_is_handed_over_without_the_fixed_values():
    lp = LP([[1, 0], [1, -1]], [1, -1], [3, None], [3, 0], 0, None)
    assert handed_over(lp).ray.tolist() == [0, 1]
    assert proves_unbounded(lp, handed_over(lp).ray)
