"""HiGHS, with whichever of its algorithms the options choose."""

import time
from importlib import import_module
from typing import Any

import numpy as np

from densebench.harness.peers.base import Answer
from densebench.harness.peers.built_in import Peer
from densebench.model.lp import LP, Vector
from densebench.model.sparse import arrays
from densebench.solver.check.certificates import farkas_near
from densebench.solver.driver.highs_model import HighsModel
from densebench.solver.status import Status

DROPPED, LEAST_KEPT = 1e-9, 1e-12  # HiGHS's default for `small_matrix_value`, and its least
NO_OPTIMUM = ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible")
CLAIMS = {
    "kOptimal": Status.OPTIMAL,
    "kModelEmpty": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kMemoryLimit": Status.MEMORY,
}


class Highs(Peer):
    packages: tuple[str, ...] = ("highspy",)
    keeps_small_entries = True

    def __init__(self) -> None:
        import_module("highspy")  # before the clock starts

    def solve(self, lp: LP) -> Answer:
        # It is not told the time limit, or its presolve would hurry. The hard kill keeps the limit.
        model, scale = HighsModel(threads=self.threads), self.cost_scale(lp)
        highs = model.highs
        highs.resetGlobalScheduler(True)  # it will not run on a pool of threads of another size
        # A lower value also makes it doubt its own proofs of infeasibility.
        if self.keeps_small_entries and (np.abs(lp.A.data) <= DROPPED).any():
            model.set(small_matrix_value=LEAST_KEPT)
        model.set(**self.options)
        _load(model, lp, scale * lp.c)
        began = time.perf_counter()
        highs.run()
        count = model.count("simplex" if self.options.get("solver") == "simplex" else "ipm")
        status, ray = highs.getModelStatus(), None
        if status.name in NO_OPTIMUM:
            status, ray = _with_ray(model, lp, status)
        seconds = time.perf_counter() - began

        x, y = model.point()
        claim = CLAIMS.get(status.name, Status.UNKNOWN)
        name, words = f"highs {highs.version()}", highs.modelStatusToString(status)
        return Answer(claim, x, y / scale, count, seconds, ray, name, words)


def _with_ray(model: HighsModel, lp: LP, status: Any) -> tuple[Any, Vector | None]:
    """Only simplex records a ray, and only without presolve. That solve counts in the time.

    The first status stands if the second solve gives none. Asking for a ray can clear it too.
    """
    model.set(solver="simplex", presolve="off")
    model.highs.run()
    if model.status in CLAIMS:
        status = model.highs.getModelStatus()
    if status.name != "kInfeasible":
        return status, model.ray(farkas=False)
    ray = model.ray(farkas=True)
    if ray is not None and farkas_near(lp, (ray, -ray), np.ones(lp.m)) is None:
        # With no costs it ends at another basis, whose ray is often the more exact.
        _load(model, lp, np.zeros(lp.n))
        ray = model.ray(farkas=True)
    return status, ray


def _load(model: HighsModel, lp: LP, c: Vector) -> None:
    if not model.load(arrays(lp.A), c, (lp.row_lower, lp.row_upper), (lp.lower, lp.upper)):
        raise RuntimeError("HiGHS refuses the model")
