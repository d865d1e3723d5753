from dataclasses import asdict
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

from densebench import LP, InputError, Settings, solve
from densebench.model.scaling import geometric_scales
from tests.support import INF, assert_same_lp

PARTS = {
    "A": [[1, 2], [3, 0]],
    "c": [1, 1],
    "row_lower": [1, 1],
    "row_upper": [INF, INF],
    "lower": [0, -INF],
    "upper": [5, 5],
}


@pytest.mark.parametrize(
    "change",
    [
        {"A": ((1, 2), (3, 0))},
        {"A": sp.lil_matrix(PARTS["A"])},
        {"c": (Fraction(1), np.int8(1))},
        {"row_lower": 1},
        {"row_upper": None},
        {"row_upper": 1e30},
        {"lower": (0, None)},
        {"lower": [0, -1e31]},
        {"upper": np.float32(5)},
        {"offset": np.int64(0)},
        {"maximize": np.False_},
        {"row_names": []},
    ],
)
def test_forms_of_the_same_lp(change):
    assert_same_lp(LP(**PARTS | change), LP(**PARTS))


@pytest.mark.parametrize(
    "change",
    [
        {"A": [[1, None], [3, 0]]},
        {"A": [[1, 2], [3]]},
        {"A": [1, 2]},
        {"A": None},
        {"A": [[1j, 2], [3, 0]]},
        {"A": sp.csr_array([[INF, 2], [3, 0]])},
        {"c": [1]},
        {"c": [1, None]},
        {"c": ["1", "2"]},
        {"upper": [np.nan, 1]},
        {"lower": [0, 0, 0]},
        {"row_lower": "none"},
        {"offset": np.nan},
        {"offset": None},
        {"offset": [1, 2]},
        {"maximize": "min"},
        {"name": 3},
        {"row_names": "ab"},
        {"column_names": ["a"]},
    ],
)
def test_each_wrong_part_is_named(change):
    with pytest.raises(InputError, match=f"^{next(iter(change))} "):
        LP(**PARTS | change)


def test_numpy_scalars_are_numbers():
    given = Settings(
        max_iterations=np.int64(200), refinement=np.int32(8), tolerance=np.float64(1e-8)
    )
    assert repr(asdict(given)) == repr(asdict(Settings(max_iterations=200, refinement=8)))
    assert solve(LP(**PARTS), timeout=np.float32(9), threads=np.int64(1)).status == "OPTIMAL"


def test_solve_names_an_argument_of_the_wrong_type():
    with pytest.raises(InputError, match="lp must be"):
        solve(PARTS)
    with pytest.raises(InputError, match="method must be"):
        solve(LP(**PARTS), None)


@pytest.mark.parametrize("kind", ["csc", "csr", "coo"])
@pytest.mark.parametrize("index", [-1, 10**6])
def test_a_damaged_sparse_matrix_is_refused(kind, index):
    A = sp.eye_array(3, format=kind)
    (A.row if kind == "coo" else A.indices)[1] = index
    with pytest.raises(InputError, match="damaged"):
        LP(A, [1, 1, 1], 0, 1, 0, 1)


def test_so_is_one_that_was_damaged_later():
    lp = LP(sp.eye_array(3), [1, 1, 1], 0, 1, 0, 1)
    lp.A.indices[1] = 10**6
    with pytest.raises(InputError, match="damaged"):
        solve(lp)


def test_no_scale_overflows():
    rows, columns = geometric_scales(sp.csc_array([[1e-320, 0], [1e300, 1e-320]]))
    assert np.isfinite(np.outer(rows, columns)).all() and np.outer(rows, columns).all()
