"""What the method will work on: the LP or its dual, and which of its columns are dense."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache

import numpy as np

from densebench.model.lp import LP, Indices
from densebench.model.sparse import multiples, row_lengths
from densebench.solver.factor.backend import choose_backend
from densebench.solver.ipm.scaled_lp import ScaledLP
from densebench.solver.ipm.standard_form import StandardForm
from densebench.solver.planning import cost
from densebench.solver.planning.cuts import MIN_LENGTH, cuts_by_length
from densebench.solver.planning.search import Option, options_for, search
from densebench.solver.presolve import Presolved, independent
from densebench.solver.presolve.dual import signed
from densebench.solver.presolve.simplify import dual_of
from densebench.solver.settings import Settings
from densebench.solver.strategies.base import Handling

Timer = Callable[[str], AbstractContextManager[object]]


@dataclass(frozen=True)
class Plan:
    reduced: Presolved
    lp: ScaledLP | StandardForm
    chosen: Option
    options: list[Option]  # all that were considered

    @property
    def dense(self) -> Indices:
        return np.flatnonzero(self.chosen.cut.is_dense)


def choose_plan(
    reduced: Presolved, settings: Settings, handling: Handling, timer: Timer = nullcontext
) -> Plan:
    lp, backend, level = reduced.lp, choose_backend(settings.backend), str(settings.presolve)
    names = ["primal", "dual"] if settings.form == "auto" else [str(settings.form)]
    rule = settings.dense
    if "primal" in names and cost.at_most(lp.m, lp.m + lp.n) < cost.STEP:
        names, rule = ["primal"], "none" if rule == "auto" else rule  # no search could pay
    if not np.isfinite(np.concatenate([lp.lower, lp.upper, lp.row_lower, lp.row_upper])).any():
        names = ["primal"]  # the dual would have no column

    @cache
    def built(name: str) -> tuple[Presolved, ScaledLP | StandardForm]:
        """Dependent rows go only now, since those of one form do the other no harm."""
        with timer("presolve"):
            own = dual_of(reduced, level) if name == "dual" else reduced
            own = independent(own, backend, level)
        return own, StandardForm(own.lp) if settings.iteration == "plain" else ScaledLP(own.lp)

    if len(names) == 1:
        options = options_for(names[0], built(names[0])[1].A, rule, handling)
    else:
        options = [
            Option.of(name, cut, built=False)
            for name in names
            for cut in cuts_by_length(*_outline(lp, name), rule, handling)
        ]
    chosen, options = search(options, lambda name: built(name)[1].A, rule, handling, backend)
    return Plan(*built(chosen.form), chosen, options)


def _outline(lp: LP, name: str) -> tuple[int, Indices]:
    """The rows of a form and the lengths of its columns, without building it."""
    if name == "primal":
        m = lp.m
        lengths = np.diff(lp.A.indptr)
        ones = np.count_nonzero(lp.row_lower < lp.row_upper)
    else:
        ranged = np.isfinite(lp.row_upper - lp.row_lower) & (lp.row_lower < lp.row_upper)
        # Presolve takes the columns with one entry, and the multiples, out of the dual's rows.
        kept = (np.diff(lp.A.indptr) > 1) | ~np.logical_or(*signed(lp))
        kept &= multiples(lp.A, MIN_LENGTH)[0] == np.arange(lp.n)
        m = int(kept.sum())
        lengths = np.repeat(row_lengths(lp.A, kept), 1 + ranged)
        ones = np.count_nonzero(np.isfinite([lp.lower, lp.upper]) & kept)
    return m, np.append(lengths, np.ones(ones, dtype=int))
