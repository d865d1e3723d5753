"""Run the method once on an LP: presolve, set up, iterate and postsolve."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.check.optimum import TOLERANCE
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.numeric import Breakdown
from densebench.solver.factor.symbolic import FactorSize
from densebench.solver.ipm.clock import UNTIMED
from densebench.solver.ipm.loop import iterate
from densebench.solver.ipm.phases import MAIN, Phase
from densebench.solver.ipm.result import Dimensions
from densebench.solver.ipm.scaled_lp import ScaledLP
from densebench.solver.ipm.standard_form import StandardForm
from densebench.solver.ipm.trace import Ledger, Trace
from densebench.solver.planning.plan import Plan, choose_plan
from densebench.solver.planning.search import dense_columns
from densebench.solver.presolve import Presolved, simplified
from densebench.solver.presolve.simplify import undo
from densebench.solver.settings import Settings
from densebench.solver.strategies.augmented import Augmented
from densebench.solver.strategies.base import Handling, SparseFactorStrategy, Strategy
from densebench.solver.strategies.load_strategy import name_of
from densebench.solver.strategies.mod import Mod
from densebench.solver.strategies.normal import NormalEquations


@dataclass(frozen=True)
class Candidate:
    x: Vector
    y: Vector
    gap: float = 0.0  # the iteration's own, which no constant that presolve has found can flatter


@dataclass(frozen=True)
class Prepared:
    """What an iteration works on, and the way back from its x and y."""

    lp: ScaledLP | StandardForm
    ledger: Ledger
    way_back: Callable[[Vector, Vector], tuple[Vector, Vector]]

    def candidate(self, x: Vector, y: Vector, gap: float = 0.0) -> Candidate:
        return Candidate(*self.way_back(x, y), gap)


class Runner:
    """Remembers the dimensions of the first LP that it is given."""

    def __init__(
        self,
        strategy: type[Strategy],
        settings: Settings,
        trace: Trace,
        forecast: Callable[[float], None] | None,
        notify: Callable[[str], None],
    ) -> None:
        # `auto` chooses for the first LP. Any later one goes to `mod`.
        self._handling = strategy.handling
        self.strategy = Mod if strategy.handling is Handling.EITHER else strategy
        self.settings, self.trace = settings, trace
        self.clock, self._forecast, self.notify = trace.clock, forecast, notify
        self.dimensions: Dimensions | None = None
        self.chose_augmented = False  # as `auto`
        self.may_fold, self.has_folded = True, False
        # The iterate with the least error, for when none comes near an optimum.
        self.closest: Callable[[], Candidate] | None = None
        self._least_error = np.inf

    def prepared(self, start: Presolved, settings: Settings, phase: Phase) -> Prepared | Candidate:
        """Presolve and set up. A candidate comes back at once if presolve leaves no column."""
        clock, own_lp = self.clock, not phase.auxiliary
        clock.check()
        with clock.timing("presolve"):
            reduced = simplified(start.lp, str(settings.presolve), self.may_fold)
            reduced = replace(reduced, restores=start.restores + reduced.restores)
        self.has_folded |= bool(reduced.folded_rows or reduced.folded_columns)
        if not reduced.lp.n:
            if own_lp:
                self._announce(reduced, None, self.strategy)
            return Candidate(*reduced.postsolve(np.empty(0), np.zeros(reduced.lp.m)))
        self.trace.require_room()
        with clock.timing("setup"):
            plan, kind = self._planned(reduced, settings)
            lp, chosen, restores = plan.lp, plan.chosen, plan.reduced.restores
            if own_lp:
                self._announce(reduced, plan, kind)
            if issubclass(kind, SparseFactorStrategy | Augmented):
                self._foresee(chosen.cut.clique)  # known before a costly ordering
            strategy = kind(lp.A, plan.dense, settings, analysis=chosen.analysis)
            self._foresee(strategy.size)
            equations = NormalEquations(lp.A, strategy)
            ledger = Ledger(self.trace, equations, phase, chosen.form == "dual")

        def way_back(x: Vector, y: Vector) -> tuple[Vector, Vector]:
            with clock.timing("check"):
                return undo(restores, *lp.unscaled(x, y))

        return Prepared(lp, ledger, way_back)

    def _planned(self, reduced: Presolved, settings: Settings) -> tuple[Plan, type[Strategy]]:
        handling = self._handling
        self._handling = self.strategy.handling
        if not self.strategy.splits:
            settings = replace(settings, dense="none")
        plan = choose_plan(reduced, settings, handling, self.clock.timing)
        if handling is Handling.EITHER and plan.chosen.cut.as_nodes:
            self.chose_augmented = True
            return plan, Augmented
        return plan, self.strategy

    def _foresee(self, size: FactorSize | None) -> None:
        if self._forecast and not self.trace.steps:
            with self.clock.timing(UNTIMED):
                self._forecast(size.flops if size else 0.0)

    def remember(self, error: float, candidate: Callable[[], Candidate]) -> None:
        if error < self._least_error:
            self._least_error, self.closest = error, candidate

    def candidates(self, start: Presolved, phase: Phase, presolve: str) -> Iterator[Candidate]:
        """x and y of a minimisation, for each iterate of the guarded method that may be optimal."""
        own_lp, settings = not phase.auxiliary, self._settings(presolve)
        ready = self.prepared(start, settings, phase)
        if isinstance(ready, Candidate):
            yield ready
            return
        lp = ready.lp
        assert isinstance(lp, ScaledLP)
        with suppress(Breakdown):
            for point, now in iterate(lp, ready.ledger):
                current = partial(ready.candidate, point.x, lp.duals(point), now.gap)
                if own_lp:
                    self.remember(max(now.primal_error, now.dual_error, now.gap), current)
                if max(now.gap, now.primal_error) < TOLERANCE:
                    yield current()

    @property
    def iteration_limit_reached(self) -> bool:
        """By the main phase."""
        main = sum(step.phase == MAIN.name for step in self.trace.steps)
        return main >= self.settings.max_iterations

    def _settings(self, presolve: str) -> Settings:
        """An attempt with no presolve keeps close to the LP as given, so it takes the primal."""
        settings = self.settings.guarded()
        if presolve == "full":
            return settings
        form = "primal" if settings.form == "auto" else settings.form
        return replace(settings, presolve="none", form=form)

    def _announce(self, reduced: Presolved, plan: Plan | None, kind: type[Strategy]) -> None:
        if self.dimensions is not None:
            return
        form = "dual" if self.settings.form == "dual" else "primal"
        folded = reduced.folded_rows, reduced.folded_columns
        self.dimensions = Dimensions(0, 0, 0, 0, 0, form, name_of(kind), *folded)
        if plan:
            A, dense = plan.lp.A, plan.dense
            if not self.strategy.splits:  # it is not charged for choosing columns
                with self.clock.timing(UNTIMED):
                    backend = choose_backend(self.settings.backend)
                    dense = dense_columns(A, self.settings.dense, backend)
            sizes = plan.lp.m, plan.lp.n, A.nnz, len(dense), int(np.diff(A.indptr)[dense].sum())
            self.dimensions = Dimensions(*sizes, plan.chosen.form, name_of(kind), *folded)
        self.trace.report(self.dimensions)
