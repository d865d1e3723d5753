"""One search over forms and splits, for the one with the cheapest iteration.

Each option has a lower bound on its time, which rises step by step to the full prediction. The
search always takes a step with the most promising option. It drops one as soon as the time that it
could still save is less than the time of the steps that it has left.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import Indices
from densebench.model.sparse import submatrix
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.backend import Backend
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.pattern import Pattern
from densebench.solver.low_rank.border import Border
from densebench.solver.planning import cost
from densebench.solver.planning.cuts import Cut, cuts
from densebench.solver.strategies.base import Handling

# A saving is counted for this many iterations. A solve takes more, but a bound is seldom reached.
PAYBACK = 3.0
# Both forms have the graph of A. So where fill has raised one form's time over its bound, the other
# is expected to rise by this share of that ratio at least, up to the limit.
SHARED_FILL, MOST_SHARED = 0.5, 3.0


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
    bound: float = np.inf  # what `time` was before the ordering

    @classmethod
    def of(cls, form: str, cut: Cut, built: bool) -> "Option":
        work = cost.from_lengths(cut)
        size = cut.m + len(cut.lengths), cut.lengths.sum()
        left = cost.step(cost.LEAVES_PRICE, *size) + cost.step(cost.ORDER_PRICE, cut.m)
        left += 0.0 if built else cost.step(cost.FORM_PRICE, *size)
        return cls(form, cut, cost.nanoseconds(work, form), left, work, built=built)

    def could_repay(self, best: "Option") -> bool:
        """Whether the rest of its analysis takes less time than it might save."""
        expected = self.time
        if self.form != best.form and np.isfinite(best.time) and self.time > best.bound:
            expected *= np.clip(SHARED_FILL * best.time / best.bound, 1.0, MOST_SHARED)
        return bool(PAYBACK * (best.time - expected) > self.left)

    def steps(self, A: sp.csc_array, backend: Backend) -> Iterator[None]:
        """Find the leaves and the block, count the pattern of S Sᵀ, and analyse its factor."""
        S = submatrix(A, None, ~self.cut.is_dense)
        pattern = Pattern(S, submatrix(A, None, self.cut.is_dense) if self.cut.as_nodes else None)
        graph = pattern.graph
        self.left = cost.COUNT_PRICE * graph.pairs + cost.step(cost.ORDER_PRICE, graph.m)
        yield
        work = cost.from_pattern(self.work, pattern)
        self.time = self.bound = cost.nanoseconds(work, self.form)
        self.left = cost.step(cost.ORDER_PRICE, graph.m, graph.entries + pattern.links.nnz)
        yield
        analysis = Analysis(pattern, backend)
        border = None
        if self.cut.is_dense.any() and not self.cut.as_nodes:
            factor = GramFactor(S, backend, dissect=False, analysis=analysis)
            border = Border(factor, submatrix(A, None, self.cut.is_dense))
        self.work = cost.from_analysis(work, analysis, border)
        self.time = cost.nanoseconds(self.work, self.form)
        self.left = 0.0
        self.analysis = analysis
        yield


def search(
    options: list[Option],
    matrix: Callable[[str], sp.csc_array],
    rule: str,
    handling: Handling,
    backend: Backend,
) -> tuple[Option, list[Option]]:
    """The best option, and all of them as the search left them. `matrix` builds a form's A."""
    best, waiting = None, list(options)
    steps: dict[int, Iterator[None]] = {}
    while len(options) > 1 and waiting:
        hopeful = [one for one in waiting if not best or one.could_repay(best)]
        if not hopeful:
            break
        option = min(hopeful, key=lambda one: one.time + one.left / PAYBACK)
        form = option.form
        A = matrix(form)
        if not option.built:
            new = options_for(form, A, rule, handling)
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


def options_for(form: str, A: sp.csc_array, rule: str, handling: Handling) -> list[Option]:
    """`rule` is as in Settings.dense."""
    return [Option.of(form, cut, built=True) for cut in cuts(A, rule, handling)]


def dense_columns(A: sp.csc_array, rule: str, backend: Backend) -> Indices:
    """Those that the rule splits off."""
    options = options_for("", A, rule, Handling.SPLIT)
    chosen, _ = search(options, lambda _: A, rule, Handling.SPLIT, backend)
    return np.flatnonzero(chosen.cut.is_dense)
