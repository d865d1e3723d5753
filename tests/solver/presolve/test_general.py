"""Each general reduction alone, held against the original LP: primal, dual and certificates."""

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.families import sample
from densebench import LP, solve
from densebench.solver.check.certificates import proves_infeasible, proves_unbounded
from densebench.solver.presolve import NoOptimum, Presolved, simplified
from densebench.solver.presolve.activity import (
    activity_range,
    fix_forced_columns,
    free_redundant_rows,
)
from densebench.solver.presolve.dominated import fix_dominated_columns
from densebench.solver.presolve.dual import dualize
from densebench.solver.presolve.opposite import merge_opposite_columns
from densebench.solver.presolve.parallel import merge_parallel_rows
from densebench.solver.presolve.substitution import substitute_columns, substitute_singletons
from tests.support import INF, check_solution, random_lp

REDUCTIONS = {
    "substitution": substitute_columns,
    "singleton": substitute_singletons,
    "opposite": merge_opposite_columns,
    "parallel": merge_parallel_rows,
    "redundant": lambda lp: free_redundant_rows(lp, activity_range(lp)),
    "forcing": lambda lp: fix_forced_columns(lp, activity_range(lp)),
    "dominated": fix_dominated_columns,
    "dual": dualize,
}
# The reduction, an LP, its optimum, and the rows and columns that the full presolve may leave.
EXAMPLES = {
    "doubleton equation": (
        "substitution",
        LP([[2, -1, 0], [1, 1, 1], [1, 2, -1]], [-3, -1, 1], [1, 2, None], [1, 9, 4], 0, [9, 2, 9]),
        -5,
        (2, 2),
    ),
    "free column singleton": (
        "substitution",
        LP([[1, 1, 1], [0, 1, 2], [0, 2, 1]], [1, 3, 3], [4, 3, 3], [4, 9, 9], [-INF, 0, 0], None),
        8,
        (2, 2),
    ),
    "implied free column singleton": (
        "substitution",
        LP([[1, -1, -1], [0, 1, 2], [0, 2, 1]], [1, 1, 1], [4, 3, 3], [4, None, None], 0, None),
        8,
        (2, 2),
    ),
    "slack column": (
        "singleton",
        LP([[2, 1, 1], [0, 1, 2], [0, 2, 1]], [2, 3, 3], [4, 3, 3], [4, 9, 9], 0, [0.5, 9, 9]),
        10,
        (3, 2),
    ),
    "opposite columns": (
        "opposite",
        LP([[1, -2, 1], [-1, 2, 1]], [0.5, -1, 1], [-1, 5], None, 0, None),
        0.5,
        (2, 2),
    ),
    "parallel rows": (
        "parallel",
        LP([[1, 2], [-3, -6], [2, 1]], [1, 1], [1, None, 3], [9, -9, None], 0, None),
        2,
        (2, 2),
    ),
    "redundant row": (
        "redundant",
        LP([[1, -1], [1, 2], [2, 1]], [1, 1], [-5, 3, 3], None, 0, 5),
        2,
        (2, 2),
    ),
    "forcing row": (
        "forcing",
        LP([[1, -2, 0], [1, 1, 1]], [-5, 3, 1], [None, 4], [-6, None], 0, [1, 3, 9]),
        10,
        (0, 0),
    ),
    "dominated column": (
        "dominated",
        LP([[1, 2, -1], [2, 1, -1]], [1, 1, 1], [2, 2], None, [0, 0, 1], None),
        3,
        (2, 2),
    ),
    "column that meets its rows for free": (
        "dominated",
        LP([[1, 2, 0], [2, 1, 0], [-1, -1, 1]], [1, 1, 0], [3, 3, 5], None, 0, None),
        2,
        (2, 2),
    ),
}


def outcome(name, lp):
    """What became of `lp` under one reduction. Whatever comes back must pass its check."""
    try:
        reduced = Presolved(lp).then(REDUCTIONS[name])
    except NoOptimum as found:
        assert (
            proves_infeasible(lp, found.farkas)
            if found.ray is None
            else proves_unbounded(lp, found.ray)
        )
        return "stopped"
    if not reduced.restores:
        return None
    result = solve(reduced.lp, presolve="none", form="primal")
    if result.status == "OPTIMAL":
        assert check_solution(lp, *reduced.postsolve(result.x, result.y)).passed
    elif name != "dual" and result.status == "UNBOUNDED":
        ray = reduced.postsolve(result.certificate, np.zeros(reduced.lp.m), 0.0)[0]
        assert lp.c @ ray < 0
        assert (lp.A @ ray)[np.isfinite(lp.row_upper)].max(initial=0) < 1e-9
    elif name != "dual":
        y = reduced.postsolve(np.zeros(reduced.lp.n), result.certificate, 0.0)[1]
        assert proves_infeasible(lp, np.round(y, 14))
    return result.status


@pytest.mark.parametrize("case", EXAMPLES)
def test_an_example_of_each(case):
    name, lp, optimum, shape = EXAMPLES[case]
    assert outcome(name, lp) == "OPTIMAL"
    assert simplified(lp, "paper").lp.A.shape == lp.A.shape
    assert np.less_equal(simplified(lp, "full").lp.A.shape, shape).all()
    assert solve(lp, crossover="off").objective == pytest.approx(optimum)


@pytest.mark.parametrize("name", [name for name in REDUCTIONS if name != "opposite"])
def test_each_on_random_lps(name):
    lps = [random_lp(seed).minimised() for seed in range(25)]
    lps += [sample("small_integers", seed).lp for seed in range(25)]
    assert [outcome(name, lp) for lp in lps].count("OPTIMAL") >= (1 if name == "parallel" else 2)


def test_opposite_columns_on_random_lps():
    outcomes = []
    for lp in (random_lp(seed).minimised() for seed in range(25)):
        A, c = sp.hstack([lp.A, lp.A[:, :2], -2 * lp.A[:, :2]]), [*lp.c, *lp.c[:2], *-2 * lp.c[:2]]
        kept = slice(min(lp.n, 2), None)
        lower, upper = np.pad([lp.lower, lp.upper], ((0, 0), (0, len(c) - lp.n)))
        upper[lp.n :] = INF
        split = LP(
            A.tocsc()[:, kept], c[kept], lp.row_lower, lp.row_upper, lower[kept], upper[kept]
        )
        outcomes.append(outcome("opposite", split))
    assert {"OPTIMAL", "UNBOUNDED"} <= set(outcomes)


def test_parallel_rows_that_contradict_each_other():
    assert (
        outcome("parallel", LP([[1, 2], [-3, -6]], [1, 1], [4, -9], None, None, None)) == "stopped"
    )


def test_no_dense_column_is_spread_or_made():
    m, line = 400, sp.eye_array(400)
    # Each free column equals the first one, and is in three more rows of its own.
    own = sp.kron(line, np.ones((3, 1)))
    star = sp.block_array([[np.ones((m, 1)), -line, None], [None, own, sp.eye_array(3 * m)]])
    sides = np.repeat([0.0, 1.0], [m, 3 * m]), np.repeat([0.0, INF], [m, 3 * m])
    lp = LP(star, np.ones(4 * m + 1), *sides, np.repeat([0, -INF, 0], [1, m, 3 * m]), None)
    assert np.diff(simplified(lp, "full", folding=False).lp.A.indptr).max() == m
