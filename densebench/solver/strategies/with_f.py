"""The paper's method with an F of the user's own: L Lᵀ = S Θ_S Sᵀ + F Fᵀ."""

from abc import abstractmethod
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import BrokenContract, InputError
from densebench.model import inputs
from densebench.model.lp import Vector
from densebench.model.sparse import Compressed, arrays, submatrix
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.numeric import Breakdown
from densebench.solver.factor.pattern import Pattern
from densebench.solver.low_rank.border import Border
from densebench.solver.strategies.mod_literal import ModLiteral


class StrategyWithF(ModLiteral):
    """Write `F`. L, G, J, W, its conjugate gradients and the diagnostics are `mod-literal`'s."""

    _pattern: Compressed | None = None  # of the columns of F that have several entries

    @abstractmethod
    def F(self, theta: Vector) -> Any:
        """An m × d matrix, sparse or dense. It is not asked for if there is no dense column."""

    def setup(self) -> None:
        """The rows cannot be ordered before F is known."""

    def lift(self, theta: Vector, delta: Vector) -> None:
        F = self._checked_F(theta) if self.k else sp.csc_array((self.m, 0))
        self.d = F.shape[1]
        # A column with one entry only adds to the diagonal, so it can move at no cost.
        is_single = np.diff(F.indptr) < 2
        singles, joining = submatrix(F, None, is_single), submatrix(F, None, ~is_single)
        if self._pattern is None or not self._pattern.has_pattern_of(arrays(joining)):
            self._order_with(joining)
        self.factor.vary(joining)
        diagonal = delta + np.bincount(singles.indices, np.square(singles.data), self.m)
        self.factorize(theta, diagonal, more=joining.shape[1])
        if self.k:
            self.GJ = self.border.solve(theta[self.dense], arrays(-F))

    def _order_with(self, joining: sp.csc_array) -> None:
        so_far = self.factorizations
        if joining.shape[1]:
            B = sp.hstack([self.S, joining], format="csc")
            analysis = Analysis(Pattern(B, varying=joining.shape[1]), self.backend)
            self.factor = GramFactor(B, self.backend, analysis=analysis)
        else:
            self.factor = self.factor_of_S()
        self.factor.factorizations = so_far
        self.border = Border(self.factor, self.sparse_D)
        self._pattern = arrays(joining)

    def _checked_F(self, theta: Vector) -> sp.csc_array:
        if not np.isfinite(theta).all():  # the iterate has overflowed, which is no fault of F
            raise Breakdown("the iterate is no longer finite")
        what = f"the result of {type(self).__name__}.F"
        given = self.F(theta)
        if given is None:
            raise BrokenContract(f"{what} is None, not a matrix with {self.m} rows")
        try:
            F = inputs.matrix(what, given, 0)
        except InputError as error:
            raise BrokenContract(str(error)) from None
        if F.shape[0] != self.m:
            raise BrokenContract(f"{what} has shape {F.shape}, but must have m = {self.m} rows")
        return F.copy()  # the user may go on to change theirs
