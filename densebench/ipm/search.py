"""One run of the method on one LP: presolve, set up, iterate and postsolve."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from densebench.ipm.form import Form
from densebench.ipm.loop import iterate
from densebench.ipm.monitor import OWN_PHASES, UNTIMED, Monitor
from densebench.ipm.result import Dimensions
from densebench.linalg.backend import Breakdown, choose_backend
from densebench.linalg.symbolic import FactorSize
from densebench.lp.model import LP, Vector
from densebench.presolve import presolve
from densebench.settings import Settings
from densebench.strategies.base import Strategy
from densebench.strategies.dense_rules import dense_columns
from densebench.strategies.normal import NormalEquations


@dataclass(frozen=True)
class Candidate:
    x: Vector
    y: Vector
    constant: float  # the part of the objective that presolve has settled


class Search:
    """Remembers the dimensions and the factor of the first LP that it is given."""

    def __init__(self, strategy: type[Strategy], settings: Settings, monitor: Monitor) -> None:
        self.strategy, self.settings, self.monitor = strategy, settings, monitor
        self.backend = choose_backend(settings.backend)
        self.dimensions: Dimensions | None = None
        self.size: FactorSize | None = None

    def candidates(self, lp: LP, phase: str, *, thorough: bool = True) -> Iterator[Candidate]:
        """x and y of a minimisation, for each iterate that may be optimal."""
        monitor, own_lp = self.monitor, phase in OWN_PHASES
        with monitor.phase("presolve"):
            reduced = presolve(lp, self.backend, thorough=thorough)
        if not reduced.lp.n:
            if own_lp:
                self._announce(Dimensions(0, 0, 0, 0, 0))
            yield Candidate(*reduced.postsolve(np.empty(0), np.zeros(reduced.lp.m)), 0.0)
            return
        monitor.check_time()
        with monitor.phase("setup"):
            form = Form(reduced.lp)
            # A strategy that does not split is not charged for choosing columns.
            with monitor.phase("setup" if self.strategy.splits else UNTIMED):
                dense = dense_columns(form.A, self.settings.dense, self.backend)
            if own_lp:
                dense_nonzeros = int(np.diff(form.A.indptr)[dense].sum())
                self._announce(Dimensions(form.m, form.n, form.A.nnz, len(dense), dense_nonzeros))
            strategy = self.strategy(
                form.A, dense if self.strategy.splits else dense[:0], self.settings
            )
            equations = NormalEquations(form.A, strategy)
        if own_lp:
            self.size = self.size or strategy.size
        try:
            for point in iterate(form, equations, monitor, phase):
                with monitor.phase("check"):
                    solution = reduced.postsolve(*form.unscaled(point))
                yield Candidate(*solution, form.offset)
        except Breakdown:  # at the starting point
            return

    def _announce(self, dimensions: Dimensions) -> None:
        if self.dimensions is None:
            self.dimensions = dimensions
            self.monitor.report(dimensions)
