import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from densebench import InputError, Settings, check_strategy, solve
from densebench.solver.methods import LITERAL_METHODS, STRATEGIES
from densebench.solver.strategies.conformance import ROWS, Case, sample_matrix
from densebench.solver.strategies.load_strategy import load_strategy
from densebench.solver.strategies.mod import Mod
from densebench.solver.strategies.orig import Orig
from tests.support import ROOT, preset

EXAMPLE = f"{ROOT / 'examples' / 'woodbury.py'}:Woodbury"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", [*STRATEGIES, pytest.param(EXAMPLE, id="example")])
def test_conformance(method, backend, seed):
    assert max(check_strategy(method, backend, seed).values()) < 1e-6


def test_conformance_fails_a_strategy_that_leans_on_refinement():
    class IgnoresDenseColumns(Orig):
        def solve(self, r):
            return self.factor.solve(r)

    with pytest.raises(AssertionError, match="one dense column"):
        check_strategy(IgnoresDenseColumns)


def singular(method, backend="auto", **settings):
    """A strategy updated for an S with two empty rows, and the matrix that it must solve with."""
    rng = np.random.default_rng(0)
    A, dense = sample_matrix(Case("", 3, 2, empty_rows=2), rng)
    theta = 10.0 ** rng.uniform(-1, 1, A.shape[1])
    strategy = load_strategy(method)(A, dense, Settings(backend=backend, **settings))
    strategy.update(theta, np.zeros(ROWS))
    return strategy, theta, (A * theta @ A.T).toarray()


@pytest.mark.parametrize("method", ["mod", "andersen", "product-form", "split", "augmented"])
def test_these_need_no_help_when_the_sparse_part_is_singular(method, backend):
    strategy, _, M = singular(method, backend, regularization=0)
    assert M @ strategy.solve(np.ones(ROWS)) == pytest.approx(np.ones(ROWS), abs=1e-7)


def test_orig_makes_a_broken_pivot_huge():
    strategy, _, _ = singular("orig", regularization=0)
    assert sorted(strategy.factor.broken) == [20, 21]
    assert strategy.solve(np.ones(ROWS))[20:22] == pytest.approx([0, 0], abs=1e-30)


def test_equation_12(backend):
    mod, theta, normal = singular("mod", backend)
    m, k, d = ROWS, mod.k, mod.d
    assert (k, d) == (3, 2)
    L_inverse, theta_D = mod.factor.forward(np.eye(m)), theta[mod.dense]
    G, J = np.split(mod.GJ.toarray(), [k], axis=1)
    V, F = mod.D * np.sqrt(theta_D), -np.linalg.solve(L_inverse, J)
    assert np.count_nonzero(np.abs(F) > 1e-12) == d
    corner = (mod.S * theta[mod.sparse] @ mod.S.T).toarray() + F @ F.T
    K = np.block(
        [[corner, V, F], [V.T, -np.eye(k), np.zeros((k, d))], [F.T, np.zeros((d, k)), np.eye(d)]]
    )
    M_inverse = np.block(
        [
            [L_inverse, L_inverse @ V, -L_inverse @ F],
            [np.zeros((k, m)), np.diag(theta_D**-0.5), np.zeros((k, d))],
            [np.zeros((d, m + k)), np.eye(d)],
        ]
    )
    W = np.eye(m) + G @ G.T - J @ J.T
    expected = scipy.linalg.block_diag(W, -np.diag(1 / theta_D), np.eye(d))
    assert M_inverse @ K @ M_inverse.T == pytest.approx(expected, abs=1e-8)
    assert L_inverse @ normal @ L_inverse.T == pytest.approx(W, abs=1e-8)  # equation (14)

    # mod multiplies by that very W, and reports its true spectrum.
    p = np.arange(k + d, dtype=float)
    assert mod.basis.Q @ mod.W(p) == pytest.approx(W @ mod.basis.Q @ p)
    mod.solve(np.ones(m))
    assert 0 < mod.cg_steps <= k + d
    spectrum, eigenvalues = mod.spectrum(), np.linalg.eigvalsh(W)
    assert (spectrum.w_min, spectrum.w_max) == pytest.approx((eigenvalues[0], eigenvalues[-1]))
    assert spectrum.plain_cg_steps > 1


def test_d_is_held_to_k_unless_every_small_pivot_is_lifted():
    A = sp.csc_array(np.column_stack([np.ones(10), np.eye(10)]))
    theta = np.array([1e6, *[1e-9] * 4, *[1e6] * 6])
    for lift, d in (("paper", 1), ("all", 4)):
        mod = Mod(A, np.array([0]), Settings(lift=lift))
        mod.update(theta, np.zeros(10))
        assert mod.d == d


def test_a_row_that_has_recovered_makes_room_in_f():
    mod = Mod(sp.csc_array(np.column_stack([np.ones(10), np.eye(10)])), np.array([0]), Settings())
    for weak in (3, 7):
        mod.update(np.where(np.arange(11) == 1 + weak, 1e-9, 1e6), np.zeros(10))
        assert mod.rows.tolist() == [weak]


def test_a_strategy_can_have_a_constructor_of_its_own():
    class Own(Mod):
        def __init__(self, A, dense, settings, analysis=None, scale=2.0):
            assert scale == 2.0
            super().__init__(A, dense, settings, analysis)

    assert solve(preset("gen_medium"), Own).status == "OPTIMAL"


def test_a_strategy_pays_for_no_second_ordering():
    class Own(Mod):
        def setup(self):
            assert self.factor_of_S().analysis.pattern is self.analysis.pattern
            super().setup()

    assert solve(preset("gen_medium"), Own).status == "OPTIMAL"


def test_a_strategy_from_a_file_solves():
    lp = preset("gen_small")
    assert solve(lp, EXAMPLE).objective == pytest.approx(solve(lp).objective, rel=1e-7)


def test_a_strategy_from_an_entry_point(tmp_path, monkeypatch):
    info = tmp_path / "idea-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: idea\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[densebench.strategies]\nidea = woodbury:Woodbury\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")
    assert load_strategy("IDEA").__name__ == "Woodbury"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("class Mine: pass", "not a subclass"),
        (
            "from densebench import Strategy\nclass Mine(Strategy): pass",
            "lacks setup, solve, update",
        ),
        ("class Mien: pass", "did you mean 'Mien'"),
        ("def broken(", "SyntaxError"),
    ],
)
def test_a_bad_strategy_file_is_explained(tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load_strategy(f"{tmp_path / 'mine.py'}:Mine")


@pytest.mark.parametrize("method", ["mod", "orig", "andersen"])
def test_a_huge_dense_column_costs_no_splitter_its_accuracy(method):
    # With Θ = 1e12 on the dense column, one subtraction would leave a residual of 1e-3.
    rng = np.random.default_rng(0)
    A = sp.csc_array(np.column_stack([rng.uniform(1, 2, 50), np.eye(50)]))
    theta, r = np.append(1e12, np.ones(50)), rng.standard_normal(50)
    strategy = load_strategy(method)(A, np.array([0]), Settings(regularization=0))
    strategy.update(theta, np.zeros(50))
    a = A[:, [0]].toarray().ravel()
    along = a @ strategy.solve(1e12 * a + r)
    assert along == pytest.approx((1e12 * a @ a + a @ r) / (1 + 1e12 * a @ a), rel=1e-9)


@pytest.mark.parametrize("method", LITERAL_METHODS)
def test_a_literal_method_solves_the_normal_equations_with_no_refinement(method):
    rng = np.random.default_rng(0)
    A, dense = sample_matrix(Case("", 3, 2), rng)
    theta, r = 10.0 ** rng.uniform(-1, 1, A.shape[1]), rng.normal(size=ROWS)
    strategy = load_strategy(method)(A, dense, Settings(regularization=0))
    strategy.update(theta, np.zeros(ROWS))
    assert (A * theta @ A.T) @ strategy.solve(r) == pytest.approx(r, abs=1e-8)
    # From zero, CG needs a step for each distinct eigenvalue. The others are right at once.
    assert strategy.cg_steps > strategy.k if method == "mod-literal" else not strategy.cg_steps


def test_one_cg_step_is_enough_from_the_natural_start_with_one_dense_column():
    rng = np.random.default_rng(0)
    A = sp.csc_array(np.column_stack([rng.uniform(1, 2, 10), np.eye(10)]))
    mod = Mod(A, np.array([0]), Settings())
    mod.update(rng.uniform(1, 2, 11), np.zeros(10))
    mod.solve(rng.normal(size=10))
    assert (mod.spectrum().natural_cg_steps, mod.spectrum().plain_cg_steps) == (1, 2)
