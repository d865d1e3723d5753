"""The record of a solve's iterations: the point that each reached, and what it cost."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from densebench.model.lp import LP
from densebench.solver.factor.symbolic import FactorSize
from densebench.solver.ipm.clock import UNTIMED, Clock
from densebench.solver.ipm.phases import Phase
from densebench.solver.ipm.result import Dimensions, Iteration
from densebench.solver.strategies.normal import NormalEquations

Observer = Callable[[Dimensions | Iteration], None]


class IterationLimit(Exception):
    """The iterations of all the phases together have reached their limit."""


@dataclass
class Trace:
    lp: LP  # the user's
    clock: Clock
    observer: Observer | None
    diagnose: bool
    limit: int | None
    steps: list[Iteration] = field(default_factory=list)
    size: FactorSize | None = None  # of the factor for the first LP; the largest, if it changes

    def require_room(self) -> None:
        """For another iteration, under the limits on time and on iterations."""
        self.clock.check()
        if self.limit is not None and len(self.steps) >= self.limit:
            raise IterationLimit

    def report(self, event: Dimensions | Iteration) -> None:
        if self.observer:
            with self.clock.timing(UNTIMED):
                self.observer(event)


class Ledger:
    """Enters one phase's iterations in the trace, in the terms of the user's LP."""

    def __init__(self, trace: Trace, equations: NormalEquations, phase: Phase, dual: bool) -> None:
        self.trace, self.equations, self.phase, self._dual = trace, equations, phase, dual
        self._sign, self._constant, lp = -1.0 if dual else 1.0, 0.0, trace.lp
        if not phase.auxiliary:  # the method minimises, and leaves out the fixed columns
            fixed = (lp.lower >= lp.upper) & np.isfinite(lp.lower)
            self._constant = lp.objective(np.where(fixed, lp.lower, 0.0))
            self._sign *= -1.0 if lp.maximize else 1.0
        self._is_first = not phase.auxiliary and trace.size is None
        self._note_size()

    def _note_size(self) -> None:
        size = self.equations.strategy.size
        if self._is_first and size:
            self.trace.size = max(size, self.trace.size or size)

    def begin(self) -> None:
        """The work of the starting point belongs to no iteration."""
        self._before = self._work()

    def enter(
        self,
        objective: float,
        errors: tuple[float, float],
        gap: float,
        mu: float,
        lengths: tuple[float, float],
        residual: float,
        rho: float = 0.0,
    ) -> None:
        """`errors` and `lengths` are the primal one and the dual one."""
        trace, strategy = self.trace, self.equations.strategy
        with trace.clock.timing(UNTIMED):
            before, self._before = self._before, self._work()
            factorizations, solves, refinement_steps, cg_steps = (self._before - before).tolist()
            errors, lengths = (errors[::-1], lengths[::-1]) if self._dual else (errors, lengths)
            step = Iteration(
                len(trace.steps) + 1,
                self.phase.name,
                self._sign * objective + self._constant,
                *errors,
                gap,
                mu,
                *lengths,
                rho,
                strategy.k,
                strategy.d,
                factorizations,
                solves,
                refinement_steps,
                cg_steps,
                residual,
                strategy.spectrum() if trace.diagnose else None,
                trace.clock.elapsed(),
            )
            self._note_size()
            trace.steps.append(step)
            trace.report(step)

    def _work(self) -> np.ndarray:
        equations, strategy = self.equations, self.equations.strategy
        steps = equations.solves, equations.refinement_steps, strategy.cg_steps
        return np.array([strategy.factorizations, *steps])
