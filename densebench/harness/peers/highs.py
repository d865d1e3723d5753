"""HiGHS, with whichever of its algorithms the options choose."""

import time
from importlib import import_module
from typing import Any

import numpy as np

from densebench.common.errors import InputError
from densebench.harness.peers.base import Answer
from densebench.harness.peers.built_in import Peer
from densebench.model.lp import LP, Vector
from densebench.solver.check.certificates import farkas_near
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


def _found(_status: Any, exists: bool, ray: list[float]) -> Vector | None:
    return np.array(ray) if exists else None


class Highs(Peer):
    packages: tuple[str, ...] = ("highspy",)
    keeps_small_entries = True

    def __init__(self) -> None:
        self.highspy = import_module("highspy")

    def solve(self, lp: LP) -> Answer:
        highs, scale = self.highspy.Highs(), self.cost_scale(lp)
        highs.resetGlobalScheduler(True)  # it will not run on a pool of threads of another size
        # It is not told the time limit, or its presolve would hurry. The hard kill keeps the limit.
        self._set(highs, output_flag=False, threads=self.threads)
        # A lower value also makes it doubt its own proofs of infeasibility.
        if self.keeps_small_entries and (np.abs(lp.A.data) <= DROPPED).any():
            self._set(highs, small_matrix_value=LEAST_KEPT)
        self._set(highs, **self.options)
        self._pass(highs, lp.altered(c=scale * lp.c))
        began = time.perf_counter()
        highs.run()
        simplex = self.options.get("solver") == "simplex"
        count = getattr(highs.getInfo(), f"{'simplex' if simplex else 'ipm'}_iteration_count")
        status, ray = highs.getModelStatus(), None
        if status.name in NO_OPTIMUM:
            status, ray = self._ray(highs, lp, status)
        seconds = time.perf_counter() - began

        solution = highs.getSolution()
        return Answer(
            CLAIMS.get(status.name, Status.UNKNOWN),
            solution.col_value if solution.value_valid else np.zeros(lp.n),
            np.array(solution.row_dual) / scale if solution.dual_valid else np.zeros(lp.m),
            max(count, 0),
            seconds,
            ray,
            f"highs {highs.version()}",
            highs.modelStatusToString(status),
        )

    def _ray(self, highs: Any, lp: LP, status: Any) -> tuple[Any, Vector | None]:
        """Only simplex records a ray, and only without presolve. That solve counts in the time.

        The first status stands if the second solve gives none. Asking for a ray can clear it too.
        """
        self._set(highs, solver="simplex", presolve="off")
        highs.run()
        if highs.getModelStatus().name in CLAIMS:
            status = highs.getModelStatus()
        if status.name != "kInfeasible":
            return status, _found(*highs.getPrimalRay())
        ray = _found(*highs.getDualRay())
        if ray is not None and farkas_near(lp, (ray, -ray), np.ones(lp.m)) is None:
            # With no costs it ends at another basis, whose ray is often the more exact.
            self._pass(highs, lp.altered(c=np.zeros(lp.n)))
            ray = _found(*highs.getDualRay())
        return status, ray

    def _set(self, highs: Any, **options: Any) -> None:
        for name, value in options.items():
            # After a refused option HiGHS would run another algorithm under this one's name.
            if highs.setOptionValue(name, value) != self.highspy.HighsStatus.kOk:
                raise InputError(f"HiGHS refuses the option {name} = {value}")

    def _pass(self, highs: Any, lp: LP) -> None:
        model = self.highspy.HighsLp()
        model.num_row_, model.num_col_, model.col_cost_ = lp.m, lp.n, lp.c
        model.col_lower_, model.col_upper_ = lp.lower, lp.upper
        model.row_lower_, model.row_upper_ = lp.row_lower, lp.row_upper
        matrix = model.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = lp.A.indptr, lp.A.indices, lp.A.data
        if highs.passModel(model) == self.highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refuses the model")
