"""What a factorisation back end does, and the choice of one."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache

import scipy.sparse as sp

from densebench.errors import InputError
from densebench.linalg.symbolic import FactorSize
from densebench.lp.model import Indices, Vector


class Breakdown(ArithmeticError):
    """A pivot was not positive. `position` counts in pivot order, and is None when not known."""

    def __init__(self, position: int | None = None) -> None:
        super().__init__("the Cholesky factorisation broke down")
        self.position = position


class Cholesky(ABC):
    """L Lᵀ = (BBᵀ)[order, order], for a B of fixed pattern. Making one analyses the pattern."""

    name: str
    bytes_per_nonzero: float  # of L, with the workspace of a factorisation
    order: Indices
    size: FactorSize

    @abstractmethod
    def __init__(self, B: sp.csc_array, *, dissect: bool | None = None) -> None:
        """`dissect` forces nested dissection on or off; None tries it where it could pay."""

    @abstractmethod
    def factorize(self, values: Vector) -> Vector:
        """Factorise with these values of B's entries. Gives diag(L)², or raises Breakdown."""

    @abstractmethod
    def forward(self, b: Vector) -> Vector:
        """L⁻¹ b, for a vector or a matrix."""

    @abstractmethod
    def backward(self, b: Vector) -> Vector:
        """L⁻ᵀ b, for a vector or a matrix."""

    @staticmethod
    @abstractmethod
    def indefinite(K: sp.csc_array) -> Callable[[Vector], Vector]:
        """A solver from the LDLᵀ of a quasi-definite K, pivoting down its diagonal as it stands."""


@cache
def cholmod_problem() -> str | None:
    """Why CHOLMOD cannot be used, or None if it can."""
    # CHOLMOD asks OpenMP for four threads whatever OMP_NUM_THREADS says, which doubles the time of
    # a factorisation. OpenMP reads this limit once, as it loads.
    ours = "OMP_THREAD_LIMIT" not in os.environ
    os.environ.setdefault("OMP_THREAD_LIMIT", "1")
    try:
        from sksparse import cholmod
    except (ImportError, ValueError) as error:
        return f"scikit-sparse does not load ({error})"
    finally:
        if ours:
            del os.environ["OMP_THREAD_LIMIT"]
    if not hasattr(cholmod, "analyze_AAt"):
        return "scikit-sparse 0.5 and later have another API; densebench needs 0.4.16"
    return None


def choose_backend(name: str = "auto") -> type[Cholesky]:
    if name != "scipy" and cholmod_problem() is None:
        from densebench.linalg.cholmod import Cholmod

        return Cholmod
    if name == "cholmod":
        raise InputError(f"CHOLMOD is not available: {cholmod_problem()}. See `densebench doctor`")
    from densebench.linalg.superlu import SuperLU

    return SuperLU
