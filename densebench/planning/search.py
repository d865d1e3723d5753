"""One search over forms and splits, for the one with the cheapest iteration.

Each option has a lower bound on its time, which rises step by step to the full prediction. The
search always takes a step with the most promising option. It drops one as soon as the time that it
could still save is less than the time of the steps that it has left.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from densebench.linalg.analysis import Analysis, Pattern
from densebench.linalg.backend import Backend
from densebench.linalg.border import Border
from densebench.linalg.gram import GramFactor
from densebench.model.lp import Indices
from densebench.model.sparse import submatrix
from densebench.planning import cost
from densebench.planning.cuts import Cut, cuts

# A saving is counted for this many iterations. A solve takes more, but a bound is seldom reached.
PAYBACK = 3.0


@dataclass
class Option:
    """A form and a split, with what is known of them. Times are predicted, in nanoseconds."""

    form: str
    cut: Cut
    time: float  # of an iteration; a lower bound until it is analysed
    left: float  # about the least that the rest of its analysis takes
    work: cost.Work
    built: bool = True  # or else the cut is of the lengths that the form is expected to have
    analysis: Analysis | None = None

    @classmethod
    def of(cls, form: str, cut: Cut, built: bool) -> "Option":
        work, size = cost.from_lengths(cut), (cut.m + len(cut.lengths), cut.lengths.sum())
        left = cost.step(cost.LEAVES_PRICE, *size) + cost.step(cost.ORDER_PRICE, cut.m)
        left += 0.0 if built else cost.step(cost.FORM_PRICE, *size)
        return cls(form, cut, cost.nanoseconds(work, form), left, work, built=built)

    def steps(self, A: sp.csc_array, backend: Backend) -> Iterator[None]:
        """Find the leaves and the block, count the pattern of S Sᵀ, and analyse its factor."""
        pattern = Pattern(submatrix(A, None, ~self.cut.is_dense))
        self.left = cost.COUNT_PRICE * pattern.graph.pairs + cost.step(
            cost.ORDER_PRICE, pattern.graph.m
        )
        yield
        self.time = cost.nanoseconds(work := cost.from_pattern(self.work, pattern), self.form)
        self.left = cost.step(cost.ORDER_PRICE, pattern.graph.m, pattern.graph.entries)
        yield
        analysis, border = Analysis(pattern, backend), None
        if self.cut.is_dense.any():
            factor = GramFactor(pattern.B, replace(backend, known=analysis), dissect=False)
            border = Border(factor, submatrix(A, None, self.cut.is_dense))
        self.work = cost.from_analysis(work, analysis, border)
        self.time, self.left, self.analysis = cost.nanoseconds(self.work, self.form), 0.0, analysis
        yield


def search(
    options: list[Option], matrix: Callable[[str], sp.csc_array], rule: str, backend: Backend
) -> tuple[Option, list[Option]]:
    """The best option, and all of them as the search left them. `matrix` builds a form's A."""
    best, waiting = None, list(options)
    steps: dict[int, Iterator[None]] = {}
    while len(options) > 1 and waiting:
        option = min(waiting, key=lambda one: one.time + one.left / PAYBACK)
        if best and PAYBACK * (best.time - option.time) <= option.left:
            break
        A = matrix(form := option.form)
        if not option.built:
            new = options_for(form, A, rule)
            options = [one for one in options if one.form != form] + new
            waiting = [one for one in waiting if one.form != form] + new
            continue
        try:
            next(steps.setdefault(id(option), option.steps(A, backend)))
        except MemoryError:
            option.time, option.left = np.inf, 0.0
        if not option.left:
            waiting = [one for one in waiting if one is not option]
            del steps[id(option)]
            if best:
                best, option = sorted((best, option), key=lambda one: one.time)
                option.analysis = None
            best = best or option
    return best or options[0], options


def options_for(form: str, A: sp.csc_array, rule: str) -> list[Option]:
    """`rule` is as in Settings.dense."""
    allowed = cuts(A.shape[0], np.diff(A.indptr), rule)
    return [Option.of(form, cut, built=True) for cut in allowed]


def dense_columns(A: sp.csc_array, rule: str, backend: Backend) -> Indices:
    chosen = search(options_for("", A, rule), lambda _: A, rule, backend)[0]
    return np.flatnonzero(chosen.cut.is_dense)
