"""The contract between the interior-point method and its linear algebra."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum, auto
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import Indices, Vector
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.memory import require_memory
from densebench.solver.factor.symbolic import FactorSize
from densebench.solver.low_rank.border import Border
from densebench.solver.settings import Settings
from densebench.solver.strategies.spectrum import Spectrum

# The share by which every factorisation raises its own diagonal, at regularization = 1. It is a
# few roundings: enough to keep the pivot of a row that has become dependent above zero.
PIVOT_SHIFT = 2e-15
DENSE_BYTES = 64.0  # for each entry of an m × k block: a strategy may hold eight copies at once


class Handling(Enum):
    """What a strategy does with its dense columns."""

    SPLIT = auto()  # they stay outside the sparse factor
    NODES = auto()  # they are ordered among the rows of an augmented system
    EITHER = auto()  # whichever promises to be faster


class Strategy(ABC):
    """Solves (A Θ Aᵀ + diag(delta)) Δy = r, with Θ = diag(theta) > 0 and delta ≥ 0.

    It is set up once for A = [S D], updated once an iteration, and then asked for several
    solutions. It must be linear in r. It need not be exact: the caller refines.
    """

    options: Mapping[str, Any] = MappingProxyType({})  # a config's are added to the class's own
    splits = True  # False: the strategy is told of no dense columns
    handling = Handling.SPLIT  # which tells `dense` = `auto` what the columns cost
    d = 0  # the columns of F, for a strategy that has one
    cg_steps = 0  # so far, for a strategy that iterates

    def __init__(
        self, A: sp.csc_array, dense: Indices, settings: Settings, analysis: Analysis | None = None
    ) -> None:
        """`analysis` is the one that chose the dense columns, if that took one."""
        self.m, self.k = A.shape[0], len(dense)
        self.settings = settings = settings.filled()
        self.backend = choose_backend(settings.backend)
        self.analysis = analysis
        self.shift = PIVOT_SHIFT * settings.regularization
        self.dense = dense
        self.sparse = np.delete(np.arange(A.shape[1]), dense)
        self.__A = A
        self.sparse_D: sp.csc_array = A[:, dense]
        self.factor: GramFactor | None = None
        self.setup()

    def factor_of_S(self) -> GramFactor:
        """Like `GramFactor(self.S, self.backend)`, but it pays for no second ordering."""
        S = self.analysis.pattern.S if self.analysis else self.S
        return GramFactor(S, self.backend, analysis=self.analysis)

    @cached_property
    def S(self) -> sp.csc_array:
        """A copy of the sparse columns, made when it is first asked for."""
        return self.__A[:, self.sparse]

    @cached_property
    def D(self) -> Vector:
        """`sparse_D` as an m × k array, made when it is first asked for."""
        require_memory(DENSE_BYTES * self.m * self.k, f"a block of {self.k} dense columns")
        return self.sparse_D.toarray(order="F")

    @abstractmethod
    def setup(self) -> None:
        """Do the work that depends only on the pattern of S and D."""

    @abstractmethod
    def update(self, theta: Vector, delta: Vector) -> None:
        """Factorise for a new Θ, given over all the columns of A."""

    @abstractmethod
    def solve(self, r: Vector) -> Vector:
        """Δy. `r` must be left as it is."""

    def solve_with_nodes(self, r: Vector, h: Vector) -> tuple[Vector, Vector]:
        """For a strategy that keeps its dense columns as nodes: Δy, and their q = Θ (Aᵀ Δy − h).

        Their part of A Θ Aᵀ Δy is replaced by A q.
        """
        raise NotImplementedError

    def scaled_dense(self, theta: Vector) -> Vector:
        """V = D Θ_D^½."""
        return self.D * np.sqrt(theta[self.dense])

    @property
    def factorizations(self) -> int:
        """Sparse factorisations so far, the repeated and the failed ones included."""
        return self.factor.factorizations if self.factor else 0

    @property
    def size(self) -> FactorSize | None:
        return self.factor.size if self.factor else None

    def spectrum(self) -> Spectrum | None:
        """Diagnostics, called outside the timer. None for a strategy that has no W."""
        return None


class SparseFactorStrategy(Strategy):
    """A strategy built on L Lᵀ = S Θ_S Sᵀ + a diagonal."""

    factor: GramFactor

    def setup(self) -> None:
        if self.analysis:
            self.S = self.analysis.pattern.S  # it needs no copy, as it changes nothing
        self.factor = self.factor_of_S()

    @cached_property
    def border(self) -> Border:
        """Gives G = L⁻¹ D Θ_D^½ with no more entries than it needs."""
        return Border(self.factor, self.sparse_D)

    def factorize(self, theta: Vector, diagonal: Vector, more: int = 0) -> None:
        """The factor can have `more` columns after those of S, each with the weight 1."""
        weights = np.append(theta[self.sparse], np.ones(more)) if more else theta[self.sparse]
        self.factor.factorize(weights, diagonal, self.shift)
        if self.settings.iteration == "plain":
            self.factor.drop_tiny_pivots(weights, diagonal, self.shift)
