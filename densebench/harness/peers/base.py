"""The contract between the harness and a whole LP solver."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from numpy.typing import ArrayLike

from densebench.model.lp import LP
from densebench.solver.status import Status


@dataclass(frozen=True, eq=False)
class Answer:
    """What a solver claims. The harness checks it, and the check gives the status of the run.

    OPTIMAL needs x and the row duals y, signed so that the reduced costs are c − Aᵀy. INFEASIBLE
    needs Farkas multipliers of the rows in `ray`. UNBOUNDED needs a feasible x and a ray.
    """

    status: Status | str
    x: ArrayLike | None = None
    y: ArrayLike | None = None
    iterations: int | None = None
    seconds: float | None = None  # by the solver's own clock; None counts the whole of `solve`
    ray: ArrayLike | None = None
    solver: str = ""  # its name and version
    message: str = ""  # its own words for the status


class Solver(ABC):
    """One is made for each run, with no arguments and before the clock starts."""

    options: Mapping[str, Any] = MappingProxyType({})  # a config's are added to the class's own
    threads = 1  # that it may use

    @classmethod
    def missing(cls) -> str | None:
        """What must be installed before it can run, if anything."""
        return None

    @abstractmethod
    def solve(self, lp: LP) -> Answer:
        """`lp` is the solver's own copy, and always a minimisation."""
