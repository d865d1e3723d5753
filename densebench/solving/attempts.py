"""The order in which an optimum or a proof is looked for: `ATTEMPTS`, and then the crossover."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from densebench.check.certificates import has_empty_range
from densebench.check.optimum import TOLERANCE, priced_side
from densebench.ipm.phases import CAPPED, CAUTIOUS, MAIN, PRECISE, TOLERANT
from densebench.presolve import NoOptimum, Presolved
from densebench.presolve.reduction import Reduction
from densebench.settings import Settings
from densebench.solving.crossover import cross_over
from densebench.solving.findings import Findings
from densebench.solving.plain_run import run_plain
from densebench.solving.proofs import find_proof
from densebench.solving.rounding import within_rounding
from densebench.solving.runner import Candidate, Runner
from densebench.status import Status

# Once a point has passed, an attempt ends after this many iterates that fail to halve the error.
PATIENCE = 3
CAP = 1e6  # duals of that size round the gap by only 1e-10


def _main(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    _follow(known, runner, runner.candidates(start, MAIN, presolve))


def _precise(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    _follow(known, runner, runner.candidates(start, PRECISE, presolve))


def _cautious(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    _follow(known, runner, runner.candidates(start, CAUTIOUS, presolve))


def _certificate(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    if start.lp is known.lp:  # a certificate must be exact, so no recombined LP can give it
        known.proof = find_proof(known.lp, runner, known.hint, presolve)


def _tolerant(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    """Look for a point that passes the check although the data contradict each other slightly."""
    if lp := within_rounding(start.lp, known.proof) if known.proof else start.lp:
        _follow(known, runner, runner.candidates(replace(start, lp=lp), TOLERANT, presolve))


def _capped(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    """Lower the huge penalties, and hold their columns at the bounds where they are not paid.

    The optimum is the same if it does not pay them, and its duals are then of ordinary size.
    """
    lp = start.lp
    unpaid = priced_side(lp.c, lp.lower, lp.upper)
    if (lowered := (np.abs(lp.c) > CAP) & np.isfinite(unpaid)).any():
        capped = lp.altered(c=np.where(lowered, np.sign(lp.c) * CAP, lp.c))
        held = Reduction(capped, lambda x, y, weight: (np.where(lowered, weight * unpaid, x), y))
        _follow(known, runner, runner.candidates(start.then(lambda _: held), CAPPED, presolve))


@dataclass(frozen=True)
class Attempt:
    run: Callable[[Findings, Runner, Presolved, str], None]
    presolve: str  # the most that it may use
    when: Callable[[Findings], bool]
    in_main: bool = False  # whether it runs with `phases` = `main`


ATTEMPTS = (
    Attempt(_main, presolve="full", when=Findings.no_sure_answer, in_main=True),
    Attempt(_certificate, presolve="full", when=Findings.no_answer),
    Attempt(_capped, presolve="full", when=Findings.no_sure_answer, in_main=True),
    Attempt(_precise, presolve="none", when=Findings.no_answer),
    Attempt(_cautious, presolve="none", when=Findings.no_answer),
    Attempt(_certificate, presolve="none", when=Findings.no_answer),
    Attempt(_tolerant, presolve="none", when=Findings.no_optimum),
)


def _schedule(known: Findings, runner: Runner) -> Iterator[tuple[Attempt, Presolved]]:
    """The LP as given comes first. It is recombined if the method has left it no sure answer."""
    given, checker = Presolved(known.lp), known.checker
    attempts = [one for one in ATTEMPTS if one.in_main or runner.settings.phases == "all"]
    if runner.settings.iteration == "plain":
        run_plain(known, runner)
        attempts = attempts if runner.settings.phases == "all" and known.no_answer() else []
    yield from ((attempt, given) for attempt in attempts[:1])
    if known.no_sure_answer() and not known.hint and (new := checker.exactly_recombined).changed:
        start = Presolved(new.lp, (lambda x, y, _: new.backward(x, y),))
        yield from ((attempt, start) for attempt in attempts)
    yield from ((attempt, given) for attempt in attempts[1:])


def run_attempts(known: Findings, runner: Runner) -> None:
    if has_empty_range(known.given, 2.0 * TOLERANCE):  # each bound can be missed by the tolerance
        known.stop = Status.INFEASIBLE
        return
    for attempt, start in _schedule(known, runner):
        if attempt.when(known):
            attempt.run(known, runner, start, attempt.presolve)
    known.stop = known.stop or known.status
    known.fall_back_on(runner)
    # With no row or no column, presolve has put each column on a bound.
    if _wants_crossover(known, runner) and known.lp.m and known.lp.n:
        runner.notify("Crossover: HiGHS is moving the point to a vertex")
        with runner.clock.timing("crossover"):
            optional = runner.settings.crossover == "auto" and bool(known.optimum)
            cross_over(known, runner.clock, optional=optional)


def _wants_crossover(known: Findings, runner: Runner) -> bool:
    """`auto` does not overrule a user who has asked for an early stop."""
    if runner.settings.crossover == "on":
        return bool(known.optimum or not known.proof)
    stopped_early = runner.iteration_limit_reached and (
        runner.settings.max_iterations
        < Settings(iteration=runner.settings.iteration).max_iterations
    )
    return runner.settings.crossover == "auto" and known.no_sure_answer() and not stopped_early


def _follow(known: Findings, runner: Runner, candidates: Iterable[Candidate]) -> None:
    """Check each candidate, until one meets the tolerance or they stop improving."""
    idle, least = 0, np.inf
    try:
        for found in candidates:
            with runner.clock.timing("check"):
                known.offer(point := known.checked(found))
            error = point.error
            idle = idle + 1 if known.optimum and error >= least / 2 else 0
            least = min(least, error)
            if error <= runner.settings.tolerance or idle >= PATIENCE:
                return
    except NoOptimum as hint:
        known.hint = hint
