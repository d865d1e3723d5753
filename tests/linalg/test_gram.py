import numpy as np
import pytest
import scipy.sparse as sp

from densebench.linalg import memory
from densebench.linalg.cg import conjugate_gradients
from densebench.linalg.choice import backend_problem, choose_backend
from densebench.linalg.gram import GramFactor
from densebench.linalg.leaves import find_leaves
from densebench.linalg.symbolic import column_counts
from tests.support import preset


@pytest.mark.parametrize("seed", range(20))
def test_column_counts_are_those_of_elimination_by_hand(seed):
    rng = np.random.default_rng(seed)
    B = rng.random((30, 40)) < rng.uniform(0.01, 0.12)
    order = rng.permutation(30)
    pattern = B[order] @ B[order].T | np.eye(30, dtype=bool)
    for j in range(30):
        pattern[j:, j:] |= np.outer(pattern[j:, j], pattern[j:, j])
    assert (
        column_counts(sp.csc_array(B * 1.0), order).tolist()
        == np.tril(pattern).sum(axis=0).tolist()
    )


def test_the_factor_is_triangular_and_exact(backend):
    B, rng = preset("gen_tiny").A[:, :-2], np.random.default_rng(0)
    assert len(find_leaves(B).rows) == B.shape[1] // 2  # every cell's row
    weights, diagonal = rng.uniform(0.1, 10, B.shape[1]), rng.uniform(0.1, 1, B.shape[0])
    factor = GramFactor(B, choose_backend(backend))
    factor.factorize(weights, diagonal)
    M = (B * weights @ B.T).toarray() + np.diag(diagonal)
    L = np.linalg.cholesky(M[np.ix_(factor.order, factor.order)])
    b = rng.standard_normal((len(M), 3))
    assert factor.pivots == pytest.approx(L.diagonal() ** 2)
    assert L @ factor.forward(b) == pytest.approx(b[factor.order])
    assert M @ factor.solve(b) == pytest.approx(b)
    assert factor.size.nonzeros >= np.count_nonzero(np.abs(L) > 1e-13)


def test_a_row_whose_columns_are_not_parallel_is_no_leaf():
    assert not len(find_leaves(sp.csc_array([[1.0, 1.0], [1.0, 2.0], [1.0, 3.0]])).rows)


def test_a_leaf_is_eliminated_without_cancellation(backend):
    factor = GramFactor(sp.csc_array([[1.0, 1.0], [1.0, -1.0]]), choose_backend(backend))
    factor.factorize(np.array([1e20, 1e-20]), np.zeros(2))
    assert factor.pivots[1] == pytest.approx(4e-20, rel=1e-9, abs=0)


@pytest.mark.parametrize("copies", [1, 12])
def test_pivots_that_break_down_are_made_huge(backend, copies):
    block = [[1.0, 1, 1, 1], [1, 1, 1, 1], [1, -1, 1, -1], [0, 0, 0, 0]]
    B = sp.block_diag([sp.csc_array(block)] * copies, format="csc")
    factor = GramFactor(B, choose_backend(backend))
    factor.factorize(np.ones(B.shape[1]), np.zeros(B.shape[0]))
    assert len(factor.broken) == 2 * copies
    assert factor.factorizations <= 4
    b = B @ np.arange(B.shape[1])
    assert B @ (B.T @ factor.solve(b)) == pytest.approx(b)


def test_a_factor_that_cannot_fit_is_refused_before_it_is_ordered(backend, monkeypatch):
    monkeypatch.setattr(memory, "_limit", 2**30)
    with pytest.raises(MemoryError, match="predicted"):
        GramFactor(sp.csc_array(np.ones((100_000, 1))), choose_backend(backend))


def test_cg_takes_a_step_for_each_distinct_eigenvalue():
    eigenvalues = np.repeat([1.0, 7.0, 1e4], 5)
    x, steps = conjugate_gradients(lambda p: eigenvalues * p, np.ones(15), np.ones(15), 1e-10, 15)
    assert steps == 3
    assert x == pytest.approx(1 / eigenvalues)


def test_a_long_columns_rows_are_ordered_last():
    if backend_problem("cholmod"):
        pytest.skip(backend_problem("cholmod"))
    line = sp.eye_array(16, 15) - sp.eye_array(16, 15, k=-1)
    plane = sp.kronsum(line @ line.T, line @ line.T)
    cube = sp.csc_array(sp.kronsum(plane, line @ line.T))
    long = np.zeros((4096, 1))
    long[::10] = 1.0
    B = sp.hstack([sp.triu(cube), sp.csc_array(long)], format="csc")
    factor = GramFactor(B, choose_backend("cholmod"))
    assert set(factor.order[-410:]) == set(range(0, 4096, 10))
    weights, b = np.linspace(1, 2, B.shape[1]), np.ones(4096)
    factor.factorize(weights, np.ones(4096))
    y = factor.solve(b)
    assert B @ (weights * (B.T @ y)) + y == pytest.approx(b)
