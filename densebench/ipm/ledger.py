"""The bookkeeping of an iteration: the point that it reached, and what it cost."""

import numpy as np

from densebench.ipm.monitor import UNTIMED, Monitor
from densebench.ipm.phases import Phase
from densebench.ipm.result import Iteration
from densebench.strategies.normal import NormalEquations


class Ledger:
    def __init__(self, equations: NormalEquations, monitor: Monitor, phase: Phase) -> None:
        self.equations, self.monitor, self.phase = equations, monitor, phase
        self._before = self._work()

    def enter(
        self, objective: float, errors: tuple[float, float, float], mu: float,
        lengths: tuple[float, float], residual: float, rho: float = 0.0,
    ) -> None:  # fmt: skip
        """`errors` are the primal one, the dual one and the gap."""
        monitor, strategy = self.monitor, self.equations.strategy
        with monitor.timing(UNTIMED):
            before, self._before = self._before, self._work()
            factorizations, solves, refinement_steps, cg_steps = (self._before - before).tolist()
            monitor.record(
                Iteration(
                    len(monitor.trace) + 1, self.phase.name, objective, *errors, mu, *lengths, rho,
                    strategy.k, strategy.d, factorizations, solves, refinement_steps, cg_steps,
                    residual, strategy.spectrum() if monitor.diagnose else None,
                ),
                self.phase,
            )  # fmt: skip

    def _work(self) -> np.ndarray:
        equations, strategy = self.equations, self.equations.strategy
        steps = equations.solves, equations.refinement_steps, strategy.cg_steps
        return np.array([strategy.factorizations, *steps])
