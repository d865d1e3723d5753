import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp

import densebench
from benchmarks.families import FAMILIES, sample
from densebench import InputError, linprog

PARTS = ("ineqlin", "eqlin", "lower", "upper")
# Its optimum and its duals are unique, and each kind of marginal has an entry that is not zero.
EXAMPLE = {
    "c": [-1, 4, -3, 1, 2],
    "A_ub": [[-3, 1, 0, 0, 0], [1, 2, 1, 0, 0]],
    "b_ub": [6, 4],
    "A_eq": [[1, 0, 0, -2, 1]],
    "b_eq": [1],
    "bounds": [(None, None), (-3, None), (0, 2), (None, 9), (0, None)],
}


def assert_as_scipy(**arguments):
    ours, theirs = linprog(**arguments), scipy.optimize.linprog(**arguments)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    for key in ("x", "fun", "slack", "con"):
        assert ours[key] == pytest.approx(theirs[key], abs=1e-6), key
    for part in PARTS:
        for key in ("residual", "marginals"):
            assert ours[part][key] == pytest.approx(theirs[part][key], abs=1e-6), (part, key)
    return ours


def test_every_field_is_scipys():
    result = assert_as_scipy(**EXAMPLE, method="highs-ds")
    assert all(np.abs(result[part].marginals).max() > 0.1 for part in PARTS)
    assert_as_scipy(**EXAMPLE | {"A_ub": sp.coo_matrix(EXAMPLE["A_ub"]), "b_ub": [[6], [4]]})


@pytest.mark.parametrize(
    "bounds",
    [
        None,
        [],
        (1, 2),
        [(1, None)],
        [[-1], [2]],
        np.array([[0, 1], [np.nan, 9], [2, np.inf]]),
        (None, None),
        (3, 2),
        (0, 0.1),
    ],
)
def test_every_form_of_bounds(bounds):
    assert_as_scipy(c=[1, 2, 3], A_ub=[[-1, -1, -1]], b_ub=-3.5, bounds=bounds)


def test_no_rows_and_a_bounds_object():
    assert linprog([1, -1], bounds=scipy.optimize.Bounds(1, [2, 3])).x.tolist() == [1, 3]


def arguments_of(lp):
    equal = lp.row_lower == lp.row_upper
    M, b = sp.vstack([lp.A, -lp.A], format="csr"), np.append(lp.row_upper, -lp.row_lower)
    rows = np.flatnonzero(np.isfinite(b) & ~np.tile(equal, 2))
    return {
        "c": lp.minimised().c,
        "A_ub": M[rows].toarray(),
        "b_ub": b[rows],
        "A_eq": lp.A.toarray()[equal],
        "b_eq": lp.row_lower[equal],
        "bounds": np.column_stack([lp.lower, lp.upper]),
    }


@pytest.mark.parametrize("family", FAMILIES)
def test_the_families(family):
    for seed in range(100, 108):
        given = arguments_of(sample(family, seed).meant)
        ours = linprog(**given)
        theirs = scipy.optimize.linprog(**given, options={"presolve": False})
        assert ours.status == theirs.status
        if not ours.success:
            continue
        assert ours.fun == pytest.approx(theirs.fun, rel=1e-6, abs=1e-6)
        # The duals need not be unique, but they must price the costs.
        y_ub, y_eq, low, high = (ours[part].marginals for part in PARTS)
        priced = y_ub @ given["A_ub"] + y_eq @ given["A_eq"] + low + high
        assert priced == pytest.approx(given["c"], abs=1e-6 * (1 + np.abs(given["c"]).max()))


def test_options(capsys):
    assert linprog(**EXAMPLE, options={"maxiter": 1}).status == 1
    assert linprog(**EXAMPLE, options={"time_limit": 1e-9}).status == 1
    with pytest.warns(scipy.optimize.OptimizeWarning, match="simplex_dual"):
        result = linprog(**EXAMPLE, method="orig", options={"disp": True, "simplex_dual": 1})
    assert capsys.readouterr().out.splitlines()[-3].split()[0] == str(result.nit)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "options",
    [
        {"presolve": False},
        {"presolve": np.True_},
        {"presolve": 0},
        {"time_limit": np.inf},
        {"maxiter": 2**31 - 1},
        {"maxiter": None},
        {"dual_feasibility_tolerance": 1e-9},
    ],
)
def test_scipys_option_values(options):
    assert linprog(**EXAMPLE, options=options).x == pytest.approx(linprog(**EXAMPLE).x)


def test_maxiter_counts_every_phase_and_leaves_the_best_point():
    stopped = linprog(**EXAMPLE, options={"maxiter": 2, "presolve": False})
    assert (stopped.status, stopped.nit) == (1, 2)
    assert stopped.fun == pytest.approx(stopped.x @ EXAMPLE["c"])
    infeasible = {"c": [1, 1, 1], "A_ub": [[-1, -2, 1], [2, -1, -1], [-1, 3, 0]], "b_ub": [-1] * 3}
    needed = linprog(**infeasible).nit
    assert all(linprog(**infeasible, options={"maxiter": n}).nit == n for n in range(needed))


@pytest.mark.parametrize(
    "change",
    [
        {"c": [[1, 2], [3, 4]]},
        {"A_ub": [[1, 2]] * 2},
        {"b_ub": None},
        {"b_eq": [np.nan]},
        {"A_eq": [[None] * 5]},
        {"bounds": [(0, 1)] * 2},
        {"bounds": "free"},
        {"integrality": 1},
        {"method": "hihgs"},
        {"options": 3},
    ],
)
def test_bad_input_is_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        linprog(**EXAMPLE | change)


def test_dir_lists_the_api():
    assert {"LP", "linprog", "solve"} <= set(densebench.__all__) < set(dir(densebench))
