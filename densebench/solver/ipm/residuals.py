"""How far an iterate is from optimal, in the units of the final check."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from densebench.loops.newton import errors
from densebench.model.lp import Vector
from densebench.solver.ipm.scaled_lp import Point, ScaledLP
from densebench.solver.strategies.products import Products

# A ray that rules out every solution up to this multiple of the iterate's size ends the search.
DIVERGED = 1e8
STALLED_AFTER, PROGRESS = 25, 0.9  # iterations in which no error falls to this share of its least
VANISHED = 1e-39  # a gap that has fallen this far shows that the residuals will not follow
TERMS_WEIGHT = 1e-3  # of a row's terms, beside its side, in the size of the row: they may cancel


@dataclass(frozen=True)
class Residuals:
    rows: Vector  # b − A x
    columns: Vector  # c − Aᵀy − z
    objective: float
    complementarity: float  # sᵀz
    mu: float
    unit: float  # the size of the objective, without its constant
    row_weights: Vector  # these make a residual relative
    column_weights: Vector
    x_sizes: Vector  # and these turn it into an error of the objective
    y_sizes: Vector

    @property
    def gap(self) -> float:
        return self.complementarity / self.unit

    @cached_property
    def primal_error(self) -> float:
        return self.row_errors(self.rows)[0]

    @cached_property
    def dual_error(self) -> float:
        return self.column_errors(self.columns)[0]

    def row_errors(self, residual: Vector) -> tuple[float, float]:
        """The largest relative entry, and the relative effect on the objective."""
        return self._errors(residual, self.row_weights, self.y_sizes)

    def column_errors(self, residual: Vector) -> tuple[float, float]:
        return self._errors(residual, self.column_weights, self.x_sizes)

    def _errors(self, residual: Vector, weights: Vector, prices: Vector) -> tuple[float, float]:
        relative, priced = errors(residual, weights, prices)
        return relative, priced / self.unit


class Meter:
    def __init__(self, lp: ScaledLP, A: Products) -> None:
        self.lp, self.A = lp, A
        self.row_sizes = lp.row_units + np.abs(lp.b)
        self.largest_cost = np.abs(lp.c).max()
        self.column_sizes = lp.column_units + np.abs(lp.c)
        self._least, self._idle = [np.inf, np.inf, np.inf], 0

    def measure(self, point: Point) -> Residuals:
        lp, x_sizes, y_sizes = self.lp, np.abs(point.x), np.abs(point.y)
        cost, complementarity = float(lp.c.dot(point.x)), point.s.dot(point.z)
        rows, row_terms, columns, column_terms = self.A.with_sizes(point.x, point.y)
        return Residuals(
            rows=lp.b - rows,
            columns=lp.c - columns - lp.on_columns(point.z),
            objective=cost + lp.offset,
            complementarity=float(complementarity),
            mu=float(complementarity) / max(len(point.s), 1),
            unit=lp.objective_unit + min(abs(cost), abs(cost + lp.offset)),
            row_weights=1.0 / (self.row_sizes + TERMS_WEIGHT * row_terms),
            column_weights=1.0 / (self.column_sizes + column_terms),
            x_sizes=x_sizes,
            y_sizes=y_sizes,
        )

    def stalled(self, now: Residuals) -> bool:
        # Absolute sizes: a relative one also falls when the iterate only runs away.
        sizes = np.abs(now.rows).sum(), np.abs(now.columns).sum(), now.complementarity
        self._idle += 1
        for i, size in enumerate(sizes):
            if size < PROGRESS * self._least[i]:
                self._least[i], self._idle = size, 0
        return self._idle > STALLED_AFTER or 0.0 < now.gap < VANISHED

    def diverged(self, point: Point, now: Residuals) -> bool:
        """Whether (y, z) or x has all but become a ray. That is a hint, not yet a proof."""
        lp = self.lp
        dual_gain = lp.b.dot(point.y) + lp.bounds.dot(point.z)
        primal_gain = lp.offset - now.objective
        if dual_gain > DIVERGED * now.unit:
            drift = np.abs(lp.c - now.columns).max() * (1.0 + now.x_sizes.sum())
            if dual_gain > DIVERGED * (drift + now.unit):
                return True
        if not primal_gain > DIVERGED**2 * self.largest_cost:
            return False
        drift = np.abs(lp.b - now.rows).max(initial=0.0) * (1.0 + now.y_sizes.sum())
        drift += np.abs(lp.bounds).dot(point.z) + self.largest_cost
        return bool(primal_gain > DIVERGED**2 * drift)
