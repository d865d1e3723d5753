import os

import numpy as np
import pytest
import scipy.sparse as sp

from densebench import InputError
from densebench.model.sparse import arrays
from densebench.solver.factor import memory
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.symbolic import Cliques
from densebench.solver.factor.threads import own_threads
from densebench.solver.low_rank.basis import Implicit
from densebench.solver.low_rank.border import Border
from densebench.solver.low_rank.cg import textbook_cg
from tests.support import BLOCKS, chain, preset


@pytest.mark.parametrize("seed", range(20))
def test_column_counts_are_those_of_elimination_by_hand(seed):
    rng = np.random.default_rng(seed)
    B = rng.random((30, 40)) < rng.uniform(0.01, 0.12)
    given = rng.permutation(30)
    tree = Cliques(sp.csc_array(B * 1.0)).tree(given)
    pattern = B[given] @ B[given].T | np.eye(30, dtype=bool)
    for j in range(30):
        pattern[j:, j:] |= np.outer(pattern[j:, j], pattern[j:, j])
    counts = dict(zip(given, np.tril(pattern).sum(axis=0), strict=True))
    assert tree.counts.tolist() == [counts[row] for row in tree.order]


def test_the_factor_is_triangular_and_exact(backend):
    B, rng = preset("gen_tiny").A[:, :-2], np.random.default_rng(0)
    weights, diagonal = rng.uniform(0.1, 10, B.shape[1]), rng.uniform(0.1, 1, B.shape[0])
    factor = GramFactor(B, choose_backend(backend))
    assert factor.leaf_rows == B.shape[1] // 2  # every cell's row
    factor.factorize(weights, diagonal)
    M = (B * weights @ B.T).toarray() + np.diag(diagonal)
    L = np.linalg.cholesky(M[np.ix_(factor.order, factor.order)])
    b = rng.standard_normal((len(M), 3))
    assert factor.pivots == pytest.approx(L.diagonal() ** 2)
    assert L @ factor.forward(b) == pytest.approx(b[factor.order])
    assert M @ factor.solve(b) == pytest.approx(b)
    assert factor.size.nonzeros >= np.count_nonzero(np.abs(L) > 1e-13)


def test_a_row_whose_columns_are_not_parallel_is_no_leaf():
    B = sp.csc_array([[1.0, 1.0], [1.0, 2.0], [1.0, 3.0]])
    assert not GramFactor(B, choose_backend()).leaf_rows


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


def test_a_factor_that_cannot_fit_is_refused_before_it_is_ordered(backend, request):
    memory.limit_memory(2**30)
    request.addfinalizer(lambda: memory.limit_memory(None))
    with pytest.raises(MemoryError, match="predicted"):
        GramFactor(sp.csc_array(np.ones((100_000, 1))), choose_backend(backend))


def test_cg_takes_a_step_for_each_distinct_eigenvalue():
    eigenvalues = np.repeat([1.0, 7.0, 1e4], 5)
    x, steps = textbook_cg(lambda p: eigenvalues * p, np.ones(15), 1e-6, 15)
    assert steps == 3
    assert x == pytest.approx(1 / eigenvalues)


def test_minimum_degree_puts_the_hub_of_a_large_star_last(backend):
    """Its column is long enough for cvxopt to be given it in bands."""
    rows = np.arange(2000)
    star = sp.csc_array((np.ones(2000), (rows, 0 * rows)), shape=(2000, 2000))
    order = choose_backend(backend).ordering(sp.csc_array(star + sp.eye_array(2000)), dissect=False)
    assert sorted(order) == list(rows)
    assert 0 in order[-2:]


def test_a_long_columns_rows_are_ordered_last(backend):
    if backend != "cholmod":
        pytest.importorskip("pymetis")
    line = sp.eye_array(16, 15) - sp.eye_array(16, 15, k=-1)
    plane = sp.kronsum(line @ line.T, line @ line.T)
    cube = sp.csc_array(sp.kronsum(plane, line @ line.T))
    long = np.zeros((4096, 1))
    long[::10] = 1.0
    B = sp.hstack([sp.triu(cube), sp.csc_array(long)], format="csc")
    factor = GramFactor(B, choose_backend(backend))
    assert set(factor.order[-410:]) == set(range(0, 4096, 10))
    weights, b = np.linspace(1, 2, B.shape[1]), np.ones(4096)
    factor.factorize(weights, np.ones(4096))
    y = factor.solve(b)
    assert B @ (weights * (B.T @ y)) + y == pytest.approx(b)


def assert_exact(B, factor):
    rng, (m, n) = np.random.default_rng(0), B.shape
    for _ in range(2):
        weights, diagonal = rng.uniform(0.1, 10, n), rng.uniform(0.1, 1, m)
        factor.factorize(weights, diagonal)
    M = (B * weights @ B.T).toarray() + np.diag(diagonal)
    L, b = np.linalg.cholesky(M[np.ix_(factor.order, factor.order)]), rng.standard_normal((m, 2))
    assert L @ factor.forward(b) == pytest.approx(b[factor.order])
    assert M @ factor.solve(b[:, 0]) == pytest.approx(b[:, 0])
    return L


@pytest.mark.parametrize("dissect", [False, True])
@pytest.mark.parametrize(("columns", "has_tail"), [(30, False), (1200, True)])
def test_the_head_and_the_tail_are_exact(backend, dissect, columns, has_tail):
    joining = sp.random_array((600, columns), density=0.005, rng=1)
    B = sp.hstack([chain(600), joining], format="csc")
    factor = GramFactor(B, choose_backend(backend), dissect=dissect)
    assert factor.size.nonzeros == np.count_nonzero(assert_exact(B, factor))
    assert factor.analysis.head_rows > 0
    assert (factor.analysis.tail_rows > 0) == has_tail


@pytest.mark.parametrize("shape", BLOCKS)
def test_a_dense_block_goes_to_blas(backend, shape):
    B, held = BLOCKS[shape]
    assert_exact(B, factor := GramFactor(B, choose_backend(backend)))
    assert factor.analysis.pattern.block.values.shape == held


def test_bad_input_never_reaches_a_loop():
    B, backend = chain(10), choose_backend()
    factor = GramFactor(B, backend)
    with pytest.raises(InputError, match="factorised"):
        factor.solve(np.ones(10))
    with pytest.raises(InputError, match="weights must have length 30"):
        factor.factorize(np.ones(10), np.ones(10))
    with pytest.raises(InputError, match="diagonal must have length 10"):
        factor.factorize(np.ones(30), np.ones((10, 2)))
    factor.factorize([1] * 30, np.ones(20)[::2])
    with pytest.raises(InputError, match="right-hand side"):
        factor.backward(np.ones(9))
    B.indices[3] = 10**6
    with pytest.raises(InputError, match="damaged"):
        GramFactor(B, backend)


def test_pivots_that_break_down_in_the_head_are_made_huge(backend):
    B = sp.block_diag([sp.csc_array([[1.0, 0], [0, 1], [1, 1], [1, -1]])] * 400, format="csc")
    factor = GramFactor(B, choose_backend(backend))
    factor.factorize(np.ones(800), np.zeros(1600))
    assert (factor.analysis.tail_rows, len(factor.broken), factor.factorizations) == (0, 800, 1)


def test_g_is_kept_sparse_and_is_what_a_dense_solve_gives(backend):
    rng, m, k = np.random.default_rng(0), 6000, 60
    B = sp.block_diag([chain(m // 200)] * 200, format="csc")
    D = sp.random_array((m, k), density=0.005, format="csc", rng=rng)
    factor = GramFactor(B, choose_backend(backend))
    border = Border(factor, D)
    for rows in ([], [5, 77], [5, 77, 4000]):
        factor.factorize(rng.uniform(0.1, 10, B.shape[1]), np.ones(m))
        scales, rows = rng.uniform(1, 2, k), np.array(rows, dtype=int)
        E = sp.csc_array((rows * 2.0, (rows, np.arange(len(rows)))), shape=(m, len(rows)))
        G = border.solve(scales**2, arrays(E))
        exact = factor.forward(sp.hstack([D * scales, E]).toarray())
        assert G.sparse.nnz + G.block.size < exact.size / 3
        np.testing.assert_allclose(G.toarray(), exact, atol=1e-10)
    assert G.largest(k) == pytest.approx(np.abs(exact[:, :k]).max())
    large = G.rows_above(0.3, k)
    assert large.tolist() == np.flatnonzero(np.abs(exact[:, :k]).max(axis=1) > 0.3).tolist() != []
    np.testing.assert_allclose(G.rows(large), exact[large], atol=1e-10)
    np.testing.assert_allclose(G.gram(), exact.T @ exact, atol=1e-9)
    basis, u = Implicit(G), rng.standard_normal(m)
    inside = basis.coordinates(u)
    outside = u - exact @ np.linalg.lstsq(exact, u)[0]
    np.testing.assert_allclose(basis.replaced(u, inside, 0 * inside), outside, atol=1e-9)


def test_a_column_and_its_negative_are_one_column_of_g():
    rng, B = np.random.default_rng(0), chain(50)
    D, theta = np.outer(rng.standard_normal(50), [1, -1, 2]), rng.uniform(1, 2, 3)
    factor = GramFactor(B, choose_backend())
    factor.factorize(np.ones(150), np.ones(50))
    G, exact = (
        Border(factor, sp.csc_array(D)).solve(theta).toarray(),
        factor.forward(D * theta**0.5),
    )
    assert G.shape == (50, 1)
    assert pytest.approx(exact @ exact.T) == G @ G.T


def test_long_columns_that_do_not_meet_make_no_block(backend):
    columns, length = 4, 300
    long = sp.block_diag([sp.coo_array(np.ones((length, 1)))] * columns)
    B = sp.hstack([long, sp.eye_array(columns * length)], format="csc")
    factor = GramFactor(B, choose_backend(backend))
    assert factor.size.nonzeros == columns * length * (length + 1) // 2
    assert_exact(B, factor)


def side_by_side(rng, density=1.0):
    blocks = [sp.random_array((40, 150), density=density, rng=rng) for _ in range(8)]
    return sp.hstack([sp.block_diag(blocks), chain(320)], format="csc")


def banded(rng):
    offsets = np.subtract.outer(np.arange(400), rng.uniform(0, 400, 1500))
    return sp.csc_array(rng.random(offsets.shape) * (np.abs(offsets) < 20))


@pytest.mark.parametrize("make", [side_by_side, lambda rng: side_by_side(rng, 0.7), banded])
def test_every_dense_block_goes_to_blas_in_any_order(make):
    B = make(rng := np.random.default_rng(0))
    B = sp.csc_array(B[rng.permutation(B.shape[0])][:, rng.permutation(B.shape[1])])
    assert_exact(B, factor := GramFactor(B, choose_backend()))
    assert factor.analysis.pattern.block is None
    assert 0.9 * B.nnz < len(factor.numeric.tail.of_S) < 2.5 * B.nnz


def test_pivots_that_break_down_in_a_supernode_are_made_huge():
    B = np.random.default_rng(0).integers(-1, 2, (150, 30)).repeat(2, axis=0)
    B = sp.csc_array(np.column_stack([B, np.eye(150).repeat(2, axis=0)]))  # each row twice
    factor = GramFactor(B, choose_backend())
    factor.factorize(np.ones(B.shape[1]), np.zeros(300), -1e-12)
    assert (factor.analysis.tail_rows, factor.factorizations) == (300, 1)
    assert sorted(factor.broken // 2) == list(range(150))
    b = B @ np.arange(B.shape[1])
    assert B @ (B.T @ factor.solve(b)) == pytest.approx(b, abs=1e-5)


def test_a_second_thread_changes_no_bit(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 3)
    B = sp.hstack([chain(1500), sp.random_array((1500, 900), density=0.003, rng=1)], format="csc")
    factor, answers = GramFactor(B, choose_backend()), []
    for count in (1, 2, 3):
        with own_threads(count):
            factor.factorize(np.ones(B.shape[1]), np.ones(1500))
            answers.append(factor.solve(np.ones(1500)).tobytes())
    assert len(factor.numeric.tail.layout.widths) > 3
    assert len(set(answers)) == 1
