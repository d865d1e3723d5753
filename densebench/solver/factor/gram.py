"""The Cholesky factor of a Gram matrix: the one factorisation that every strategy shares."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError
from densebench.loops import cholesky
from densebench.model import inputs
from densebench.model.lp import Indices, Vector
from densebench.model.sparse import Compressed, Ints, arrays, submatrix
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.backend import Backend
from densebench.solver.factor.numeric import HUGE_PIVOT, NumericFactor
from densebench.solver.factor.pattern import Pattern, require_factor_memory
from densebench.solver.factor.symbolic import inverse

TINY_PIVOT, DROPPED_PIVOT = 1e-30, 1e128  # a share of the largest pivot, and what replaces it


class Part(NamedTuple):
    """The leaves' or the head's columns of the factor, as loops/cholesky.py takes them."""

    starts: Ints
    rows: Ints
    values: Vector
    scales: Vector
    inverse_roots: Vector


class GramFactor:
    """L Lᵀ = B·diag(weights)·Bᵀ + diag(diagonal), for a B of fixed pattern.

    L is lower triangular once its rows are put in `order`. So `forward` takes a vector over the
    rows of B and gives one in pivot order, and `backward` goes the other way.

    If its analysis has nodes, they are further rows, and the matrix is L·diag(±1)·Lᵀ.
    """

    def __init__(
        self,
        B: sp.csc_array,
        backend: Backend,
        *,
        dissect: bool | None = None,
        analysis: Analysis | None = None,
    ) -> None:
        """`dissect` forces nested dissection on or off; None tries it where it could pay.

        `analysis` saves the ordering, if one has been made of this very B.
        """
        if analysis is None:
            analysis = Analysis(Pattern(inputs.matrix("B", B, 0)), backend)
        elif analysis.pattern.S is not B:
            raise InputError("the analysis is of another matrix than B")
        if dissect or (dissect is None and analysis.dissection_could_pay()):
            analysis = analysis.dissected(force=bool(dissect))
        self.backend = backend
        self.analysis = analysis
        self.size = analysis.size
        leaves = analysis.leaves
        self.order: Indices = np.append(leaves.rows, leaves.remainder_rows[analysis.tree.order])
        self.position = inverse(self.order)
        self.leaf_rows = len(leaves.rows)
        self.tail_start = len(self.order) - analysis.tail_rows
        self.factorizations = 0
        self.broken: Indices = np.empty(0, dtype=np.intp)  # rows whose pivots were made huge
        self.parts: list[tuple[int, Part]] = []  # the leaves and the head, each with its first row

    @cached_property
    def numeric(self) -> NumericFactor:
        require_factor_memory(self.size.nonzeros)
        return NumericFactor(self.analysis)

    @cached_property
    def below_leaves(self) -> Compressed:
        leaves = self.analysis.leaves
        directions = submatrix(leaves.remainder, self.analysis.tree.order, np.arange(leaves.joined))
        starts, rows, values = arrays(directions)
        starts = np.pad(starts, (0, self.leaf_rows - leaves.joined), mode="edge")
        return Compressed(starts, rows + np.intc(self.leaf_rows), values)

    def vary(self, columns: sp.csc_array) -> None:
        """Gives new values to the columns of B that its pattern calls `varying`."""
        self.numeric.varying_values[:] = submatrix(columns, self.order).data

    def factorize(
        self, weights: Vector, diagonal: Vector, shift: float = 0.0, floors: Vector | None = None
    ) -> None:
        """`shift` raises each diagonal entry by that share, once the leaves are eliminated.

        A pivot that breaks down all the same is made huge, and its row is listed in `broken`,
        unless `floors` gives it a least size.
        """
        m = len(self.order)
        weights = _sized("weights", weights, self.analysis.pattern.S.shape[1], 1)
        diagonal = _sized("diagonal", diagonal, m, 1)
        remainder_rows = self.order[self.leaf_rows :]
        if floors is None:
            remainder_floors = np.zeros(len(remainder_rows))
        else:
            remainder_floors = _sized("floors", floors, m, 1)[remainder_rows]
        self.factorizations += 1
        pivots, ratios, remainder_weights = self.analysis.leaves.eliminate(weights, diagonal)
        empty = pivots <= 0.0
        pivots[empty] = HUGE_PIVOT

        numeric = self.numeric
        broken = numeric.factorize(
            remainder_weights, diagonal[remainder_rows], remainder_floors, shift
        )
        self.pivots = np.append(pivots, numeric.pivots)
        self.broken = self.order[np.append(empty, broken)]
        self.parts = [
            (0, Part(*self.below_leaves, ratios, 1.0 / np.sqrt(pivots))),
            (self.leaf_rows, Part(*numeric.below, numeric.scales, np.sqrt(np.abs(numeric.scales)))),
        ]

    def drop_tiny_pivots(self, weights: Vector, diagonal: Vector, shift: float) -> None:
        """PCx's rule. If the last factorisation has tiny pivots, repeat it with those made huge."""
        sound = np.ones(len(self.order), dtype=bool)
        sound[self.position[self.broken]] = False
        tiny = self.order[sound & (self.pivots < TINY_PIVOT * self.pivots[sound].max(initial=0.0))]
        if len(tiny):
            raised = diagonal.copy()
            raised[tiny] = DROPPED_PIVOT
            self.factorize(weights, raised, shift)
            self.broken = np.union1d(self.broken, tiny)

    def forward(self, b: Vector) -> Vector:
        """L⁻¹ b, for a vector or a matrix."""
        u = np.asfortranarray(self._checked(b).take(self.order, axis=0))
        self._sweep(cholesky.forward, self.parts, u)
        rest = u[self.tail_start :]
        if rest.size:
            rest[:] = self.numeric.tail.forward(np.ascontiguousarray(rest))
        return u

    def backward(self, v: Vector) -> Vector:
        """L⁻ᵀ v, for a vector or a matrix."""
        y = np.array(self._checked(v), order="F")
        if self.analysis.tail_rows:
            for vector in np.atleast_2d(y.T):
                self.numeric.tail.panels.backward(vector[self.leaf_rows :])
        self._sweep(cholesky.backward, self.parts[::-1], y)
        return y.take(self.position, axis=0)

    def solve(self, b: Vector) -> Vector:
        u = self.forward(b)
        if self.analysis.pattern.k:
            u.T[..., self.leaf_rows :] *= self.numeric.signs
        return self.backward(u)

    def _checked(self, b: Vector) -> Vector:
        if not self.parts:
            raise InputError("a GramFactor must be factorised before it can solve")
        return _sized("the right-hand side", b, len(self.order), 2)

    @staticmethod
    def _sweep(loop: Callable[..., None], parts: list[tuple[int, Part]], b: Vector) -> None:
        for vector in [b] if b.ndim == 1 else b.T:
            for first, part in parts:
                loop(*part, vector[first:])


def _sized(name: str, given: Any, length: int, dimensions: int) -> Vector:
    values = np.asarray(given, dtype=float)
    if values.shape[:1] != (length,) or values.ndim > dimensions:
        raise InputError(f"{name} must have length {length}, but has shape {values.shape}")
    return np.ascontiguousarray(values) if values.ndim == 1 else values
