"""Each rule that exists only for speed saves work that can be counted."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from benchmarks.families import sample
from densebench import LP, Settings, solve
from densebench.check import dependence, recombination
from densebench.check.units import Scales
from densebench.ipm import newton
from densebench.linalg import analysis, block, core, memory, tail
from densebench.linalg.choice import choose_backend
from densebench.linalg.gram import GramFactor
from densebench.model import scaling
from densebench.planning import cuts, search
from densebench.presolve import dependent, driver, elimination, presolve, simplified, ties
from densebench.solving import attempts
from densebench.strategies import lifted, normal
from densebench.strategies.mod import Mod
from tests.support import INF, chain, preset


def calls(owner, name, work):
    with patch.object(owner, name, wraps=getattr(owner, name)) as spy:
        work()
    return spy.call_args_list


def random_matrix(m, n, density):
    return sp.random_array((m, n), density=density, format="csc", rng=np.random.default_rng(0))


def without_dependent_rows(A):
    lp = LP(A, np.ones(A.shape[1]), 0, 0, 0, None)
    return lambda: dependent.remove_dependent_rows(lp, choose_backend())


def presolve_rounds():
    """Each round halves a short chain of equations, and leaves the large rest as it is."""
    n = 400
    links = sp.eye_array(40, 41) - sp.eye_array(40, 41, k=1)
    A = sp.block_diag([links, random_matrix(n, 5 * n, 0.05)])
    lp = LP(A, np.ones(A.shape[1]), np.ones(A.shape[0]), np.ones(A.shape[0]), 0, None)
    return len(calls(driver, "_general_round", lambda: simplified(lp, "full")))


def rows_in_the_pivoted_qr():
    m = 2000
    mod = Mod(
        sp.csc_array(sp.hstack([np.ones((m, 1)), sp.eye_array(m)])), np.array([0]), Settings()
    )
    theta = np.append(1e6, np.full(m, 1e-3))
    return calls(scipy.linalg, "qr", lambda: mod.update(theta, np.zeros(m)))[0].args[0].shape[1]


def factors_for_dense_rows():
    return len(calls(dependent, "GramFactor", without_dependent_rows(random_matrix(30, 90, 0.9))))


def entries_eliminated():
    A = random_matrix(900, 1000, 0.012).sign()
    passes = calls(elimination.loops, "substituted", without_dependent_rows(A))
    return sum(len(call.args[1]) for call in passes)


def longest_column_factorised():
    A = sp.hstack(
        [random_matrix(400, 800, 0.02), np.random.default_rng(0).random((400, 1))], format="csc"
    )
    return np.diff(
        calls(dependent, "GramFactor", without_dependent_rows(A))[0].args[0].indptr
    ).max()


def flops_after_presolve():
    lp = presolve(preset("gen_4way"), choose_backend()).lp
    return GramFactor(lp.A[:, np.diff(lp.A.indptr) < 50], choose_backend()).size.flops


def supernodes():
    B = sp.hstack([chain(1500), random_matrix(1500, 900, 0.003)], format="csc")
    return len(GramFactor(B, choose_backend()).core.tail.layout.widths)


def entries_ordered():
    B = sp.hstack([np.ones((500, 1)), chain(500), chain(500) * 2], format="csc")
    return analysis.Pattern(B).graph.entries


def scaling_passes():
    A = random_matrix(50, 80, 0.5)
    return len(calls(scaling.loops, "balance_columns", lambda: scaling.log_scales(A)))


def rounds_on_a_chain():
    """Each equation fixes a column only once the one before it has."""
    lp = LP(sp.eye_array(100) + sp.eye_array(100, k=-1), np.ones(100), 1, 1, None, None)
    return len(calls(driver, "_tidied", lambda: simplified(lp, "paper")))


def searches_for_cells():
    lp = LP(random_matrix(20, 40, 0.5), np.ones(40), 1, np.repeat([1, 2], 10), 0, None)
    return len(calls(ties, "find_cells", lambda: ties.merge_tied_cells(lp)))


def cuts_tried():
    return len(cuts.cuts(1000, np.arange(1, 200), "auto"))


def options_analysed():
    lengths = np.column_stack([np.arange(200) < length for length in (20, 45)])
    A = sp.hstack([lengths, random_matrix(200, 400, 0.02)], format="csc", dtype=float)
    return len(calls(search, "Analysis", lambda: search.dense_columns(A, "auto", choose_backend())))


def orderings():
    backend = choose_backend()
    return len(calls(backend, "ordering", lambda: GramFactor(chain(500), backend)))


def rows_left_to_the_loop():
    B = sp.block_diag([random_matrix(40, 200, 0.9)] * 5, format="csc")
    return GramFactor(B, choose_backend()).analysis.head_rows


def panels():
    B = random_matrix(400, 600, 0.02)
    return len(GramFactor(B, choose_backend()).core.tail.offsets)


def factorisations_as_a_pivot_falls():
    mod = Mod(sp.csc_array(np.column_stack([np.ones(10), np.eye(10)])), np.array([0]), Settings())
    for weak in (1e-10, 1e-16):
        mod.update(np.where(np.arange(11) == 3, weak, 1.0), np.zeros(10))
    return mod.factorizations


def factorisations_for_a_goal_out_of_reach():
    A = chain(20)
    equations = normal.NormalEquations(A, Mod(A, np.array([0]), Settings().resolved()))
    equations.update(np.ones(A.shape[1]))
    equations.solve(np.ones(20), np.zeros(A.shape[1]), lambda _: 2.0)
    return equations.strategy.factorizations


def refinement_steps():
    results = (solve(sample("fit", i).lp, crossover="off", tolerance=1e-14) for i in range(4))
    return sum(step.refinement_steps for result in results for step in result.trace)


def lines_compared():
    scales = Scales(LP(random_matrix(50, 600, 0.2), np.ones(600), 0, None, None, None))
    return (
        calls(dependence, "_cosines", lambda: recombination.recombined(scales))[0].args[0].shape[1]
    )


def questions_about_memory():
    return len(calls(memory, "available_bytes", lambda: GramFactor(chain(50), choose_backend())))


def widest_weighted_copy():
    held = block.Block.of(random_matrix(20, 1000, 0.9), np.arange(20), np.arange(1000))
    return calls(block, "dsyrk", lambda: held.gram(np.ones(1000)))[0].args[1].shape[1]


MORE_WORK_WITHOUT = [
    (presolve_rounds, driver, "WORTH_A_ROUND", 0.0),
    (rows_in_the_pivoted_qr, lifted, "COMPARED", 10**9),
    (factors_for_dense_rows, dependent, "_plainly_independent", lambda _: False),
    (entries_eliminated, elimination, "MAX_WORK", INF),
    (longest_column_factorised, dependent, "KEPT_OUT", INF),
    (flops_after_presolve, elimination, "NEIGHBOUR_WEIGHT", 0.0),
    (supernodes, core, "MAX_ZEROS", 0.0),
    (entries_ordered, analysis, "BLOCK_PAIRS", INF),
    (scaling_passes, scaling, "CONVERGED", 0.0),
    (rounds_on_a_chain, driver, "MAX_ROUNDS", 999),
    (searches_for_cells, ties, "CELL_ENTRIES", INF),
    (cuts_tried, cuts, "GAP", 1.0),
    (cuts_tried, cuts, "MIN_LENGTH", 1),
    (options_analysed, search, "PAYBACK", 1e9),
    (orderings, analysis, "DISSECTION_FLOPS_PER_ENTRY", 1e-9),
    (rows_left_to_the_loop, analysis, "MEETING", INF),
    (panels, tail, "PANEL_OVERHEAD", 0.0),
    (factorisations_as_a_pivot_falls, lifted, "LIFT_NEXT", lifted.LIFT_NOW),
    (factorisations_for_a_goal_out_of_reach, normal, "FAILED", 0.0),
    (refinement_steps, newton, "FINEST", newton.TINY),
    (refinement_steps, attempts, "MAIN", replace(attempts.MAIN, inexactness=0.0)),
    (lines_compared, dependence, "MAX_LINES", 9999),
    (questions_about_memory, memory, "SURELY_FITS", 0),
    (widest_weighted_copy, block, "PANEL_COLUMNS", 9999),
]


@pytest.mark.parametrize(("work", "module", "name", "value"), MORE_WORK_WITHOUT)
def test_there_is_more_work_without_it(monkeypatch, work, module, name, value):
    usual = work()
    monkeypatch.setattr(module, name, value)
    assert usual < 0.8 * work()


def test_the_dependent_rows_of_a_network_are_not_recombined():
    ones, identity = np.ones((1, 9)), sp.eye_array(9)
    lp = LP(sp.vstack([sp.kron(identity, ones), sp.kron(ones, identity)]), np.ones(81), 1, 1, 0, 1)
    assert not calls(recombination, "_sheared", lambda: recombination.recombined(Scales(lp)))


def test_cvxopt_is_given_a_long_column_in_short_pieces():
    back_end = pytest.importorskip("densebench.linalg.cvxopt_cholmod")
    M = sp.csc_array(np.ones((2000, 1)))
    made = calls(back_end.cvxopt, "spmatrix", lambda: back_end._for_cvxopt(M))
    assert max(len(call.args[0]) for call in made) < 500
