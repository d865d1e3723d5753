"""One run of the method on one LP: presolve, set up, iterate and postsolve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from densebench.ipm.loop import iterate
from densebench.ipm.monitor import OWN_PHASES, UNTIMED, Monitor
from densebench.ipm.plan import Plan, choose_plan
from densebench.ipm.result import Dimensions
from densebench.linalg.backend import Breakdown
from densebench.linalg.choice import choose_backend
from densebench.linalg.gram import offering
from densebench.linalg.symbolic import FactorSize
from densebench.lp.model import LP, Vector
from densebench.presolve import simplified
from densebench.settings import Settings
from densebench.strategies.base import SparseFactorStrategy, Strategy
from densebench.strategies.dense_rules import dense_columns
from densebench.strategies.normal import NormalEquations


@dataclass(frozen=True)
class Candidate:
    x: Vector
    y: Vector
    constant: float  # the part of the objective that presolve has settled
    gap: float  # the iterate's own, which tells whether the method has more to give


class Search:
    """Remembers the dimensions and the factor of the first LP that it is given."""

    def __init__(self, strategy: type[Strategy], settings: Settings, monitor: Monitor) -> None:
        self.strategy, self.settings, self.monitor = strategy, settings, monitor
        self.dimensions: Dimensions | None = None
        self.size: FactorSize | None = None

    def candidates(self, lp: LP, phase: str, *, thorough: bool = True) -> Iterator[Candidate]:
        """x and y of a minimisation, for each iterate that may be optimal."""
        monitor, own_lp, settings = (
            self.monitor,
            phase in OWN_PHASES,
            self._settings(phase, thorough),
        )
        with monitor.phase("presolve"):
            reduced = simplified(lp, str(settings.presolve))
        if not reduced.lp.n:
            if own_lp:
                self._announce(None)
            yield Candidate(*reduced.postsolve(np.empty(0), np.zeros(reduced.lp.m)), 0.0, 0.0)
            return
        monitor.check_time()
        with monitor.phase("setup"):
            plan = choose_plan(reduced, settings, monitor.phase)
            if own_lp:
                self._announce(plan)
            if issubclass(self.strategy, SparseFactorStrategy):  # known before a costly ordering
                monitor.foresee(plan.split.shape.clique.flops)
            with offering(plan.split.factor):
                strategy = self.strategy(plan.form.A, plan.split.dense, self.settings)
            monitor.foresee(strategy.size.flops if strategy.size else 0.0)
            equations = NormalEquations(plan.form.A, strategy)
        if own_lp:
            self.size = self.size or strategy.size
        monitor.on_dual = plan.name == "dual"
        form, postsolve = plan.form, plan.reduced.postsolve
        del plan  # its factor, where the strategy has made another
        try:
            for point, gap in iterate(form, equations, monitor, phase):
                with monitor.phase("check"):
                    solution = postsolve(*form.unscaled(point))
                yield Candidate(*solution, reduced.lp.offset, gap)
        except Breakdown:
            return

    def _settings(self, phase: str, thorough: bool) -> Settings:
        """The phases that follow a failure keep closer to the LP as it was given."""
        settings = self.settings if self.strategy.splits else replace(self.settings, dense="none")
        if phase in ("restart", "tolerant") and settings.presolve == "full":
            settings = replace(settings, presolve="paper")
        if not thorough:
            return replace(settings, presolve="none", form="primal")
        if phase == "restart" and settings.form == "auto":
            return replace(settings, form="primal")
        return settings

    def _announce(self, plan: Plan | None) -> None:
        if self.dimensions is not None:
            return
        self.dimensions = Dimensions(
            0, 0, 0, 0, 0, "dual" if self.settings.form == "dual" else "primal"
        )
        if plan:
            A, dense = plan.form.A, plan.split.dense
            if not self.strategy.splits:  # it is not charged for choosing columns
                with self.monitor.phase(UNTIMED):
                    dense = dense_columns(
                        A, self.settings.dense, choose_backend(self.settings.backend)
                    )
            self.dimensions = Dimensions(
                plan.form.m,
                plan.form.n,
                A.nnz,
                len(dense),
                int(np.diff(A.indptr)[dense].sum()),
                plan.name,
            )
        self.monitor.report(self.dimensions)
