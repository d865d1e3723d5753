"""What we need of a sparse library: its orderings."""

from abc import ABC, abstractmethod
from typing import ClassVar

import scipy.sparse as sp

from densebench.model.lp import Indices

HUGE_PIVOT = 1e64  # times the diagonal: takes the row out of the system, as PCx does


class Breakdown(ArithmeticError):
    """A factorisation met a pivot that it could not repair."""

    def __str__(self) -> str:
        return "the factorisation broke down"


class Backend(ABC):
    name: ClassVar[str]

    @staticmethod
    @abstractmethod
    def ordering(lower: sp.csc_array, dissect: bool) -> Indices | None:
        """Minimum degree or nested dissection, from a lower triangle. None if it lacks that one."""
