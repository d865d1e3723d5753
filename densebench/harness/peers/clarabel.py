"""`clarabel`: a conic interior-point method on the homogeneous embedding."""

import time
from importlib import import_module
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.harness.peers.base import Answer
from densebench.harness.peers.built_in import Peer
from densebench.model.lp import LP, Vector
from densebench.solver.status import Status

OPTIONS = {
    "verbose": False,
    "direct_solve_method": "faer",
    "static_regularization_constant": 1e-7,
    "tol_gap_abs": 1e-12,
    "tol_gap_rel": 1e-12,
    "tol_feas": 1e-14,
    "tol_infeas_rel": 1e-14,
}
# The check decides, so an answer at reduced accuracy is put to it too.
CLAIMS = {
    "Solved": Status.OPTIMAL,
    "PrimalInfeasible": Status.INFEASIBLE,
    "AlmostPrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": Status.UNBOUNDED,
    "AlmostDualInfeasible": Status.UNBOUNDED,
}


class Clarabel(Peer):
    packages = ("clarabel",)
    options = OPTIONS
    objective_size = 1e4

    def __init__(self) -> None:
        self.clarabel = import_module("clarabel")

    def solve(self, lp: LP) -> Answer:
        clarabel, scale = self.clarabel, self.cost_scale(lp)
        picked, b, equations = _conic_rows(lp)
        M = sp.csc_matrix(picked @ sp.vstack([lp.A, sp.eye_array(lp.n)], format="csr"))
        cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(b) - equations)]
        settings = clarabel.DefaultSettings()
        for name, value in {"max_threads": self.threads, **self.options}.items():
            setattr(settings, name, value)

        def solved(c: Vector) -> tuple[Any, Status]:
            P = sp.csc_matrix((lp.n, lp.n))
            solution = clarabel.DefaultSolver(P, c, M, b, cones, settings).solve()
            return solution, CLAIMS.get(str(solution.status), Status.UNKNOWN)

        began = time.perf_counter()
        solution, claim = solved(scale * lp.c)
        words, iterations, ray = str(solution.status), solution.iterations, None
        if claim is Status.UNBOUNDED:  # its x is the ray, so a feasible point takes another solve
            ray, (solution, second) = solution.x, solved(np.zeros(lp.n))
            if second is Status.INFEASIBLE:
                claim, ray = second, None
        seconds = time.perf_counter() - began
        y = -(picked.T @ np.array(solution.z))[: lp.m] / scale
        name = f"clarabel {clarabel.__version__}"
        return Answer(claim, solution.x, y, iterations, seconds, ray, name, words)


def _conic_rows(lp: LP) -> tuple[sp.csr_array, Vector, int]:
    """picked · [A; I] x + s = b, where s is zero in the first so many rows and else nonnegative."""
    lower, upper = np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)
    equal = lower == upper
    kinds = equal, ~equal & (upper < np.inf), ~equal & (lower > -np.inf)
    parts = [np.flatnonzero(kind) for kind in kinds]
    rows, signs = np.concatenate(parts), np.repeat([1.0, 1.0, -1.0], [len(part) for part in parts])
    picked = sp.csr_array((signs, rows, np.arange(len(rows) + 1)), shape=(len(rows), len(lower)))
    return picked, np.where(signs > 0, upper[rows], -lower[rows]), len(parts[0])
