"""`clp-simplex` and `clp-barrier`: COIN-OR's Clp, through the C interface of its library."""

import ctypes
import time
from ctypes import POINTER, c_char_p, c_double, c_int, c_void_p
from ctypes.util import find_library
from typing import Any

import numpy as np

from densebench.common.errors import InputError
from densebench.harness.peers.base import Answer
from densebench.harness.peers.built_in import Peer
from densebench.model.lp import LP, Vector
from densebench.model.sparse import arrays
from densebench.solver.status import Status

OUTCOMES = {
    0: (Status.OPTIMAL, "optimal"),
    1: (Status.INFEASIBLE, "primal infeasible"),
    2: (Status.UNBOUNDED, "dual infeasible"),
}
GET_CLP = "`apt-get install coinor-clp` brings it, and so does conda-forge's coin-or-clp"


class ClpSimplex(Peer):
    """The dual simplex method, after Clp's presolve."""

    algorithm = "initialDualSolve"

    @classmethod
    def missing(cls) -> str | None:
        return None if find_library("Clp") else f"Clp's library is not installed. {GET_CLP}"

    def __init__(self) -> None:
        self.library = ctypes.CDLL(find_library("Clp"))

    def solve(self, lp: LP) -> Answer:
        if self.options:
            raise InputError(f"Clp takes no options, but was given {', '.join(self.options)}")
        self.model = c_void_p(self._function("newModel", c_void_p)())
        try:
            return self._answer(lp)
        finally:
            self._call("deleteModel")

    def _answer(self, lp: LP) -> Answer:
        self._call("setLogLevel", 0)
        self._load(lp)
        began = time.perf_counter()
        self._call(self.algorithm)
        iterations = self._call("numberIterations")
        # Only simplex without presolve leaves a ray: the dual one, given no costs, a Farkas
        # certificate, and the primal one, from a feasible point, an unbounded direction.
        if self._call("status") in (1, 2):
            self._load(lp.altered(c=np.zeros(lp.n)))
            self._call("dual", 0)
            if self._call("status") == 0:
                self._call("chgObjCoefficients", np.ascontiguousarray(lp.c).ctypes)
                self._call("primal", 0)
        seconds = time.perf_counter() - began

        claim, words = OUTCOMES.get(self._call("status"), (Status.UNKNOWN, "stopped"))
        x, y, ray = self._vector("getColSolution", lp.n), self._vector("getRowPrice", lp.m), None
        if claim is Status.INFEASIBLE:
            ray = self._vector("infeasibilityRay", lp.m, is_copy=True)
        elif claim is Status.UNBOUNDED:
            ray = self._vector("unboundedRay", lp.n, is_copy=True)
        name = f"clp {self._function('Version', c_char_p)().decode()}"
        return Answer(claim, x, y, iterations, seconds, ray, name, words)

    def _load(self, lp: LP) -> None:
        largest = np.finfo(float).max  # which Clp takes for infinity
        vectors = lp.lower, lp.upper, lp.c, lp.row_lower, lp.row_upper
        parts: list[Any] = [*arrays(lp.A), *(np.clip(one, -largest, largest) for one in vectors)]
        self._call("loadProblem", lp.n, lp.m, *(part.ctypes for part in parts))

    def _vector(self, name: str, size: int, is_copy: bool = False) -> Vector | None:
        """`is_copy` says that Clp has made the array for us to free."""
        if not size:
            return np.empty(0)
        pointer = self._function(name, POINTER(c_double))(self.model)
        if not pointer:
            return None
        values = np.ctypeslib.as_array(pointer, (size,)).copy()
        if is_copy:
            self._call("freeRay", pointer)
        return values

    def _call(self, name: str, *arguments: Any) -> int:
        return self._function(name, c_int)(self.model, *arguments)

    def _function(self, name: str, returns: Any) -> Any:
        function = self.library[f"Clp_{name}"]
        function.restype = returns
        return function


class ClpBarrier(ClpSimplex):
    """The barrier method, with Clp's own crossover."""

    algorithm = "initialBarrierSolve"
