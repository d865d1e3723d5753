"""PIQP, a proximal interior-point method with no presolve, with three of its linear systems."""

import time
from importlib import import_module, metadata

import numpy as np
import scipy.sparse as sp

from densebench.harness.peers.base import Answer
from densebench.harness.peers.built_in import Peer
from densebench.model.lp import LP
from densebench.solver.factor.memory import require_memory
from densebench.solver.status import Status

CLAIMS = {
    "PIQP_SOLVED": Status.OPTIMAL,
    "PIQP_PRIMAL_INFEASIBLE": Status.INFEASIBLE,
    "PIQP_DUAL_INFEASIBLE": Status.UNBOUNDED,
}


class Piqp(Peer):
    """Factorises the whole augmented system as a sparse matrix."""

    packages = ("piqp",)
    objective_size = 1e3
    dense = False
    system = "sparse_ldlt"

    def __init__(self) -> None:
        self.piqp = import_module("piqp")

    def solve(self, lp: LP) -> Answer:
        solver = self.piqp.DenseSolver() if self.dense else self.piqp.SparseSolver()
        solver.settings.kkt_solver = getattr(self.piqp.KKTSolver, self.system)
        for name, value in self.options.items():
            setattr(solver.settings, name, value)
        equal, scale = lp.row_lower == lp.row_upper, self.cost_scale(lp)
        other = ~equal & (np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper))
        matrices = [sp.csc_matrix(M) for M in ((lp.n, lp.n), lp.A[equal], lp.A[other])]
        if self.dense:
            require_memory(8.0 * lp.n * (5 * lp.n + 3 * lp.m), "PIQP's dense solver")
            matrices = [M.toarray(order="F") for M in matrices]
        P, A, G = matrices
        sides = lp.row_lower[other], lp.row_upper[other], lp.lower, lp.upper
        began = time.perf_counter()
        solver.setup(P, scale * lp.c, A, lp.row_lower[equal], G, *sides)
        words = solver.solve().name
        seconds, found, y = time.perf_counter() - began, solver.result, np.zeros(lp.m)
        y[equal], y[other] = -found.y, found.z_l - found.z_u
        claim, name = CLAIMS.get(words, Status.UNKNOWN), f"piqp {metadata.version('piqp')}"
        return Answer(claim, found.x.copy(), y / scale, found.info.iter, seconds, None, name, words)


class PiqpDense(Piqp):
    """Factorises a full matrix with a row for each column of the LP."""

    dense = True
    system = "dense_cholesky"
    objective_size = 0.0


class PiqpCondensed(Piqp):
    """Eliminates the inequalities from the sparse system first."""

    system = "sparse_ldlt_ineq_cond"
    objective_size = 0.0
