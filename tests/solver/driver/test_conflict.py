"""With the crossover, a proof of infeasibility has no row to spare."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.reference import by_highs
from densebench import LP, solve
from tests.support import INF, assert_verdict, random_lp


def short_budget(scenarios=40, plants=5, markets=6):
    """Capacity is bought first, and must meet the demand of every scenario. The budget cannot."""
    rng = np.random.default_rng(0)
    each = sp.eye_array(scenarios)
    made = sp.kron(each, sp.kron(sp.eye_array(plants), np.ones((1, markets))))
    sold = sp.kron(each, sp.kron(np.ones((1, plants)), sp.eye_array(markets)))
    capacity = sp.kron(np.ones((scenarios, 1)), sp.eye_array(plants))
    A = sp.block_array(
        [[sp.coo_array(np.ones((1, plants))), None], [-capacity, made], [None, sold]]
    )
    demand = rng.uniform(5, 10, sold.shape[0])
    lower = np.append(np.full(1 + made.shape[0], -INF), demand)
    upper = np.concatenate([[20.0], np.zeros(made.shape[0]), np.full(len(demand), INF)])
    return LP(A, rng.uniform(1, 2, A.shape[1]), lower, upper, 0, INF)


def status_with_only(lp, rows):
    return by_highs(
        LP(lp.A[rows], 0 * lp.c, lp.row_lower[rows], lp.row_upper[rows], lp.lower, lp.upper)
    )[0]


def test_a_short_budget_is_explained_by_one_scenario():
    lp = short_budget()
    interior = assert_verdict(lp, "INFEASIBLE")
    vertex = assert_verdict(lp, "INFEASIBLE", crossover="auto")
    rows = np.flatnonzero(vertex.certificate)
    assert len(rows) <= 12 < 100 < np.count_nonzero(interior.certificate)
    assert all(f"row[{row}] " in vertex.message for row in rows)
    assert status_with_only(lp, rows) == "INFEASIBLE"
    assert vertex.crossover and not interior.crossover


def test_no_row_or_bound_of_a_conflict_can_be_left_out():
    """So its normals have just one dependence."""
    results = ((lp, solve(lp)) for lp in map(random_lp, range(0, 120, 3)))
    conflicts = [(lp, r.certificate) for lp, r in results if r.status == "INFEASIBLE"]
    assert len(conflicts) >= 10
    for lp, y in conflicts:
        A = lp.A.toarray()[y != 0]
        bounds = np.eye(lp.n)[np.abs(lp.A.T @ y) > 1e-9 * np.abs(y).max()]
        normals = np.vstack([A, bounds])
        assert np.linalg.matrix_rank(normals) == len(normals) - 1


def test_a_result_has_the_activities_and_the_values_by_name():
    lp = LP([[1, 1], [1, 3]], [-1, -2], -INF, [4, 6], 0, INF)
    named = solve(replace(lp, row_names=("time", "wood"), column_names=("chair", "desk")))
    assert named.activity == pytest.approx([4, 6])
    assert named.by_name["primal"] == pytest.approx({"chair": 3, "desk": 1})
    assert named.by_name["dual"] == pytest.approx({"time": -0.5, "wood": -0.5})
    assert list(solve(lp).by_name["activity"]) == ["row[0]", "row[1]"]
    assert list(solve(replace(lp, lower=5)).by_name) == ["farkas"]
