"""Regularisation and refinement: written once, above every strategy."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from densebench.loops.newton import shifted
from densebench.model.inputs import returned_vector
from densebench.model.lp import Vector
from densebench.solver.strategies.base import Handling, Strategy
from densebench.solver.strategies.products import Products

# delta as a share of diag(AΘAᵀ), at regularization = 1. It is less than one rounding, so it is felt
# only where the sparse part alone has next to nothing.
DUAL_SHIFT = 1e-16
FAILED = 1e-3  # a solve that misses its goal with this relative residual has failed outright
RESCUES = (1e4, 1e8)  # delta is then multiplied by the next of these, for the rest of the run
IDLE_STEPS = 2  # refinement ends after this many steps in a row that fail to halve the error


@dataclass(frozen=True)
class Solution:
    dx: Vector
    dy: Vector
    residual: Vector  # r − A dx, which is also the residual of the normal equations
    h: Vector
    rhs_norm: float  # of the normal equations
    error: float

    @property
    def relative_residual(self) -> float:
        return float(np.linalg.norm(self.residual) / (self.rhs_norm or 1.0))


class NormalEquations:
    """Solves A dx = r with dx = Θ (Aᵀ dy − h), through A Θ Aᵀ dy = r + A Θ h, equation (6).

    With a dual regularisation R, the rows are A dx + R dy = r. Unlike a shift, R is part of the
    system, so refinement does not remove it.

    A strategy that keeps some columns as nodes gives their dx itself. Their Θ is then left out of
    the products here, where it would only magnify the rounding of dy.
    """

    def __init__(self, A: sp.csc_array, strategy: Strategy) -> None:
        self.strategy = strategy
        self.A = Products(A, getattr(strategy.factor, "analysis", None))
        self._nodes = strategy.dense if strategy.handling is Handling.NODES else strategy.dense[:0]
        self.solves = self.refinement_steps = 0
        self._shift = DUAL_SHIFT * strategy.settings.regularization
        self._rescues = [factor * self._shift for factor in RESCUES if self._shift]

    def update(self, theta: Vector, dual_regularization: Vector | None = None) -> None:
        self.theta, self.dual_regularization = theta, dual_regularization
        self._eliminated = theta  # Θ of the columns whose dx follows from dy, and else 0
        if len(self._nodes):
            self._eliminated = theta.copy()
            self._eliminated[self._nodes] = 0.0
        self._factorize(self._shift)

    def _factorize(self, shift: float) -> None:
        delta = shift * self.A.diagonal(self.theta)
        if self.dual_regularization is not None:
            delta += self.dual_regularization
        self.strategy.update(self.theta, delta)

    def once(self, r: Vector) -> Vector:
        """The strategy's own solution, with no refinement."""
        what = f"the result of {type(self.strategy).__name__}.solve"
        return returned_vector(what, self.strategy.solve(r), len(r))

    def _once_with_nodes(self, r: Vector, h: Vector) -> tuple[Vector, Vector]:
        """dy, and the dx of the nodes. `h` is theirs alone."""
        return self.strategy.solve_with_nodes(r, h) if len(h) else (self.once(r), h)

    def _rows(self, product: Vector, dy: Vector) -> Vector:
        """A dx + R dy, from A dx."""
        R = self.dual_regularization
        return product if R is None else product + R * dy

    def solve(
        self, r: Vector, h: Vector, error: Callable[[Vector], float], near: Solution | None = None
    ) -> Solution:
        """Refine until `error` of the residual is at most 1, and give the best solution met.

        `near` is a solution for the same Θ. Only the difference from it is then solved for, which
        refines it at no cost. If the solve fails outright, a larger delta is tried, and kept if it
        helps.
        """
        self.solves += 1
        near = near if self.strategy.settings.refinement else None
        best = self._refined(self._first_pass(r, h, error, near), r, error)
        while self._rescues and best.error > 1 and not best.relative_residual < FAILED:
            raised = self._rescues.pop(0)
            self._factorize(raised)
            trial = self._refined(self._first_pass(r, h, error, None), r, error)
            if not trial.error < best.error / 2:
                self._factorize(self._shift)
                break
            self._shift, best = raised, trial
        return best

    def _first_pass(
        self, r: Vector, h: Vector, error: Callable[[Vector], float], near: Solution | None
    ) -> Solution:
        nodes, theta = self._nodes, self._eliminated
        dx = shifted(near.dx, near.h, h, theta) if near else -theta * h
        rhs = r - (self._rows(self.A.times(dx), near.dy) if near else self.A.times(dx))
        dy, at_nodes = self._once_with_nodes(rhs, h[nodes] - near.h[nodes] if near else h[nodes])
        dx[nodes] += at_nodes
        product, _ = self.A.there_and_back(dy, theta, dx)
        dy = near.dy + dy if near else dy
        residual = r - self._rows(product, dy)
        size = float(np.linalg.norm(rhs))
        size = max(size, near.rhs_norm) if near else size
        return Solution(dx, dy, residual, h, size, _finite(error(residual)))

    def _refined(self, best: Solution, r: Vector, error: Callable[[Vector], float]) -> Solution:
        """CG on A Θ Aᵀ, with the strategy as preconditioner.

        It corrects dx step by step: computing dx afresh from dy would bring back the rounding
        that a huge Θ magnifies.
        """
        dx, dy, residual, idle = best.dx, best.dy, best.residual, 0
        earlier: list[tuple[Vector, Vector, Vector]] = []
        nodes = self._nodes
        allowed = self.strategy.settings.refinement
        while best.error > 1 and idle < IDLE_STEPS and len(earlier) < allowed:
            self.refinement_steps += 1
            p, q = self._once_with_nodes(residual, np.zeros(len(nodes)))
            for earlier_p, earlier_q, image in earlier:
                share = image.dot(p)
                p = p - share * earlier_p
                q = q - share * earlier_q
            px = np.zeros(len(dx))
            px[nodes] = q
            product, curvature = self.A.there_and_back(p, self._eliminated, px)
            curvature += q.dot(q / self.theta[nodes])
            if self.dual_regularization is not None:
                curvature += p.dot(self.dual_regularization * p)
            if not curvature > 0.0:
                break
            earlier.append((p, q, self._rows(product, p) / curvature))
            length = p.dot(residual) / curvature
            dx, dy = dx + length * px, dy + length * p
            residual = r - self._rows(self.A.times(dx), dy)
            now = _finite(error(residual))
            idle = 0 if now < best.error / 2 else idle + 1
            if now < best.error:
                best = replace(best, dx=dx, dy=dy, residual=residual, error=now)
        return best


def _finite(error: float) -> float:
    return error if error == error else np.inf
