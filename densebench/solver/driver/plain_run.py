"""Run the plain iteration on an LP, with its trace, and hand over the point at which it stopped."""

from functools import partial

from densebench.solver.driver.findings import Findings
from densebench.solver.driver.runner import Candidate, Prepared, Runner
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.numeric import Breakdown
from densebench.solver.ipm.clock import UNTIMED
from densebench.solver.ipm.phases import MAIN
from densebench.solver.ipm.plain import PlainIteration, usual_correctors
from densebench.solver.ipm.standard_form import StandardForm
from densebench.solver.presolve import NoOptimum, Presolved
from densebench.solver.status import Status


def run_plain(known: Findings, runner: Runner) -> None:
    try:
        ready = runner.prepared(Presolved(known.lp), runner.settings.filled(), MAIN)
        if isinstance(ready, Candidate):
            known.stop, last = Status.OPTIMAL, ready
        else:
            (known.stop, known.stop_reason), last = _iterate(ready, runner)
    except NoOptimum as hint:  # PCx has this one word for infeasible and for unbounded LPs
        known.hint, known.stop = hint, Status.INFEASIBLE
        known.stop_reason = f"presolve has found that {hint}"
    except Breakdown as breakdown:
        known.stop, known.stop_reason = Status.UNKNOWN, str(breakdown)
    if known.stop is Status.OPTIMAL:
        with runner.clock.timing("check"):
            known.claimed = known.checked(last)
        known.offer(known.claimed)


def _iterate(ready: Prepared, runner: Runner) -> tuple[tuple[Status, str], Candidate]:
    form, ledger, clock = ready.lp, ready.ledger, runner.clock
    equations = ledger.equations
    assert isinstance(form, StandardForm)
    strategy, correctors = equations.strategy, runner.settings.correctors
    if correctors is None:
        with clock.timing(UNTIMED):  # a strategy with no factor of ours gets as many as `mod`
            size = strategy.size or GramFactor(strategy.S, strategy.backend).size
        correctors = usual_correctors(size, form.n)
    with clock.timing("start"):
        method = PlainIteration(form, equations, correctors)
    ledger.begin()
    while not (stop := method.stop()):
        runner.trace.require_room()
        with clock.timing("factorize"):
            method.factorize()
        with clock.timing("directions"):
            step = method.step()
        now, point = method.errors, method.point
        objective, errors = now.objective + form.offset, (now.primal, now.dual)
        ledger.enter(objective, errors, now.gap, step.mu, step.lengths, step.residual)
        runner.remember(now.merit, partial(ready.candidate, point.xw[: form.n], point.y))
    return stop, ready.candidate(method.point.xw[: form.n], method.point.y)
