"""HiGHS, with whichever of its algorithms the options choose."""

import time
from importlib import import_module
from typing import Any

import numpy as np

from densebench.errors import InputError
from densebench.model.lp import LP
from densebench.peers.base import Answer
from densebench.peers.peer import Peer
from densebench.status import Status

KEEP_SMALL_ENTRIES = {"small_matrix_value": 1e-12}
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

    def __init__(self) -> None:
        self.highspy = import_module("highspy")

    def solve(self, lp: LP) -> Answer:
        highs, scale = self.highspy.Highs(), self.cost_scale(lp)
        # It is not told the time limit, or its presolve would hurry. The hard kill keeps the limit.
        self._set(highs, output_flag=False, threads=self.threads)
        self._set(highs, **self.options)
        self._pass(highs, lp.altered(c=scale * lp.c))
        began = time.perf_counter()
        highs.run()
        simplex = self.options.get("solver") == "simplex"
        count = getattr(highs.getInfo(), f"{'simplex' if simplex else 'ipm'}_iteration_count")
        ray = self._ray(highs) if highs.getModelStatus().name in NO_OPTIMUM else None
        seconds = time.perf_counter() - began

        status, solution = highs.getModelStatus(), highs.getSolution()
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

    def _ray(self, highs: Any) -> list[float] | None:
        """Only simplex records a ray, and only without presolve. That solve counts in the time."""
        self._set(highs, solver="simplex", presolve="off")
        highs.run()
        infeasible = highs.getModelStatus().name == "kInfeasible"
        _, found, ray = highs.getDualRay() if infeasible else highs.getPrimalRay()
        return ray if found else None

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
