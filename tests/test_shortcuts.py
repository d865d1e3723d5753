"""Each rule that exists only for speed saves work that can be counted."""

from unittest.mock import patch

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from densebench import LP, Settings
from densebench.check import recombination
from densebench.check.units import Scales
from densebench.linalg import analysis, core
from densebench.linalg.choice import choose_backend
from densebench.linalg.gram import GramFactor
from densebench.model import scaling
from densebench.presolve import dependent, driver, elimination, presolve, simplified
from densebench.strategies import lifted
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
