"""Run the plain iteration on an LP, with its trace, and hand over the point at which it stopped."""

from functools import partial

from densebench.ipm.ledger import Ledger
from densebench.ipm.monitor import UNTIMED
from densebench.ipm.phases import MAIN
from densebench.ipm.plain import PlainIteration, usual_correctors
from densebench.ipm.standard_form import StandardForm
from densebench.linalg.backend import Breakdown
from densebench.linalg.gram import GramFactor
from densebench.presolve import NoOptimum, Presolved
from densebench.solving.findings import Findings
from densebench.solving.runner import Candidate, Prepared, Search
from densebench.status import Status


def run_plain(known: Findings, search: Search) -> None:
    try:
        ready = search.prepared(Presolved(known.lp), search.settings)
        if isinstance(ready, Candidate):
            known.stop, last = Status.OPTIMAL, ready
        else:
            (known.stop, known.stop_reason), last = _iterate(ready, search)
    except NoOptimum as hint:  # PCx has this one word for infeasible and for unbounded LPs
        known.hint, known.stop = hint, Status.INFEASIBLE
        known.stop_reason = f"presolve has found that {hint}"
    except Breakdown as breakdown:
        known.stop, known.stop_reason = Status.UNKNOWN, str(breakdown)
    if known.stop is Status.OPTIMAL:
        with search.monitor.timing("check"):
            known.claimed = known.checked(last)
        known.offer(known.claimed)


def _iterate(ready: Prepared, search: Search) -> tuple[tuple[Status, str], Candidate]:
    form, equations, monitor = ready.form, ready.equations, search.monitor
    assert isinstance(form, StandardForm)
    strategy, correctors = equations.strategy, search.settings.correctors
    if correctors is None:
        with monitor.timing(UNTIMED):  # a strategy with no factor of ours gets as many as `mod`
            size = strategy.size or GramFactor(strategy.S, strategy.backend).size
        correctors = usual_correctors(size, form.n)
    with monitor.timing("start"):
        method = PlainIteration(form, equations, correctors)
    ledger = Ledger(equations, monitor, MAIN)
    while not (stop := method.stop()):
        monitor.check_limits()
        with monitor.timing("factorize"):
            method.factorize()
        with monitor.timing("directions"):
            step = method.step()
        now, point = method.errors, method.point
        errors = now.primal, now.dual, now.gap
        ledger.enter(now.objective + form.offset, errors, step.mu, step.lengths, step.residual)
        search.remember(now.merit, partial(ready.candidate, point.xw[: form.n], point.y))
    return stop, ready.candidate(method.point.xw[: form.n], method.point.y)
