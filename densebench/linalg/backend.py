"""What we need of a sparse library: orderings, and an LDLᵀ for `augmented`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import scipy.sparse as sp

from densebench.model.lp import Indices, Vector

HUGE_PIVOT = 1e64  # times the diagonal: takes the row out of the system, as PCx does


class Breakdown(ArithmeticError):
    """A factorisation met a pivot that it could not repair."""

    def __str__(self) -> str:
        return "the Cholesky factorisation broke down"


@dataclass
class Backend(ABC):
    """`known` is an Analysis that was made already. A GramFactor of the same matrix starts from it,
    so no strategy, built in or not, pays again for the ordering that chose its dense columns."""

    name: ClassVar[str]
    bytes_per_nonzero: ClassVar[float]  # of its LDLᵀ, with the workspace
    known: Any = None

    @staticmethod
    @abstractmethod
    def ordering(lower: sp.csc_array, dissect: bool) -> Indices | None:
        """Minimum degree or nested dissection, from a lower triangle. None if it lacks that one."""

    @staticmethod
    @abstractmethod
    def indefinite(K: sp.csc_array) -> Callable[[Vector], Vector]:
        """A solver from the LDLᵀ of a quasi-definite K, pivoting down its diagonal as it stands."""
