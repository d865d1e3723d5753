"""The order in which an optimum or a proof is looked for: `ATTEMPTS`, and then the crossover."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from densebench.solver.check.certificates import has_empty_range
from densebench.solver.check.optimum import TOLERANCE, priced_side
from densebench.solver.check.recombination import Recombined
from densebench.solver.driver.crossover import cross_over, shrink_conflict
from densebench.solver.driver.findings import Findings
from densebench.solver.driver.plain_run import run_plain
from densebench.solver.driver.proofs import find_proof
from densebench.solver.driver.rounding import within_rounding
from densebench.solver.driver.runner import Candidate, Runner
from densebench.solver.ipm.phases import CAPPED, CAUTIOUS, MAIN, PRECISE, TOLERANT
from densebench.solver.presolve import NoOptimum, Presolved
from densebench.solver.presolve.reduction import Reduction
from densebench.solver.settings import USUAL, Settings
from densebench.solver.status import Status

# Once a point has passed, an attempt ends after this many iterates that fail to halve the error.
PATIENCE = 3
CAP = 1e6  # duals of that size round the gap by only 1e-10


def _plain(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    run_plain(known, runner)


def _main(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    _follow(known, runner, runner.candidates(start, MAIN, presolve))


def _main_again(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    """By `mod` in place of `augmented`, and without folding, if either makes a difference."""
    runner.may_fold = False
    if runner.has_folded:
        runner.notify("The folded LP gave no verified answer, so it is solved without folding")
    if runner.chose_augmented or runner.has_folded:
        _main(known, runner, start, presolve)


def _precise(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    _follow(known, runner, runner.candidates(start, PRECISE, presolve))


def _cautious(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    _follow(known, runner, runner.candidates(start, CAUTIOUS, presolve))


def _certificate(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    known.proof = find_proof(start.lp, runner, known.hint, presolve)


def _tolerant(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    """Look for a point that passes the check although the data contradict each other slightly."""
    lp = within_rounding(start.lp, known.proof) if known.proof else start.lp
    if lp is not None:
        _follow(known, runner, runner.candidates(replace(start, lp=lp), TOLERANT, presolve))


def _capped(known: Findings, runner: Runner, start: Presolved, presolve: str) -> None:
    """Lower the huge penalties, and hold their columns at the bounds where they are not paid.

    The optimum is the same if it does not pay them, and its duals are then of ordinary size.
    """
    lp = start.lp
    unpaid = priced_side(lp.c, lp.lower, lp.upper)
    lowered = (np.abs(lp.c) > CAP) & np.isfinite(unpaid)
    if lowered.any():
        capped = lp.altered(c=np.where(lowered, np.sign(lp.c) * CAP, lp.c))
        held = Reduction(capped, lambda x, y, weight: (np.where(lowered, weight * unpaid, x), y))
        _follow(known, runner, runner.candidates(start.then(lambda _: held), CAPPED, presolve))


def _given(known: Findings) -> Presolved:
    return Presolved(known.lp)


def _recombined(known: Findings) -> Presolved | None:
    """With its nearly dependent lines recombined, or None if it has none."""
    return _start_from(known.checker.recombined)


def _recombined_at_best(known: Findings) -> Presolved | None:
    """The same, where the best point shows other bounds to be far from active than it seemed."""
    new = known.recombined_at_best
    return None if new is known.checker.recombined else _start_from(new)


def _start_from(new: Recombined) -> Presolved | None:
    return Presolved(new.lp, (lambda x, y, _: new.backward(x, y),)) if new.changed else None


@dataclass(frozen=True)
class Attempt:
    run: Callable[[Findings, Runner, Presolved, str], None]
    lp: Callable[[Findings], Presolved | None]
    presolve: str  # the most that it may use
    when: Callable[[Findings], bool]
    phases: str  # the least value of that setting under which it runs


# They run from the top down. A certificate must be exact, so no recombined LP can give one.
ATTEMPTS = (
    Attempt(_plain, _given, "full", Findings.no_answer, "main"),
    Attempt(_main, _given, "full", Findings.no_sure_answer, "main"),
    Attempt(_certificate, _given, "full", Findings.no_answer, "all"),
    Attempt(_main_again, _given, "full", Findings.no_answer, "all"),
    Attempt(_main, _recombined, "full", Findings.no_sure_answer, "main"),
    Attempt(_capped, _recombined, "full", Findings.no_sure_answer, "main"),
    Attempt(_main, _recombined_at_best, "full", Findings.no_sure_answer, "main"),
    Attempt(_precise, _recombined, "none", Findings.no_answer, "all"),
    Attempt(_cautious, _recombined, "none", Findings.no_answer, "all"),
    Attempt(_tolerant, _recombined, "none", Findings.no_answer, "all"),
    Attempt(_capped, _given, "full", Findings.no_sure_answer, "main"),
    Attempt(_precise, _given, "none", Findings.no_answer, "all"),
    Attempt(_cautious, _given, "none", Findings.no_answer, "all"),
    Attempt(_certificate, _given, "none", Findings.no_answer, "all"),
    Attempt(_tolerant, _given, "none", Findings.no_optimum, "all"),
    Attempt(_main, _recombined_at_best, "full", Findings.no_answer, "all"),
)


def _is_allowed(attempt: Attempt, known: Findings, settings: Settings) -> bool:
    if attempt.run is _plain:
        return settings.iteration == "plain"
    if settings.iteration == "plain":  # the guarded attempts only stand in for its failure
        has_passed = known.claimed is not None and known.claimed.passed
        return settings.phases == "all" and not has_passed
    return settings.phases == "all" or attempt.phases == "main"


def run_attempts(known: Findings, runner: Runner) -> None:
    if has_empty_range(known.given, 2.0 * TOLERANCE):  # each bound can be missed by the tolerance
        known.stop = Status.INFEASIBLE
        return
    for attempt in ATTEMPTS:
        if _is_allowed(attempt, known, runner.settings) and attempt.when(known):
            start = attempt.lp(known)
            if start is not None:
                attempt.run(known, runner, start, attempt.presolve)
    known.stop = known.stop or known.status
    known.fall_back_on(runner)
    # With no row or no column, presolve has put each column on a bound.
    if _wants_crossover(known, runner) and known.lp.m and known.lp.n:
        runner.notify("Crossover: HiGHS is moving the point to a vertex")
        with runner.clock.timing("crossover"):
            optional = runner.settings.crossover == "auto" and bool(known.optimum)
            cross_over(known, runner.clock, optional=optional)
    if runner.settings.crossover != "off" and known.has_conflict_of_several_rows():
        runner.notify("Crossover: HiGHS is cutting the conflict down to the rows that it needs")
        with runner.clock.timing("crossover"):
            shrink_conflict(known, runner.clock)


def _wants_crossover(known: Findings, runner: Runner) -> bool:
    """`auto` does not overrule a user who has asked for an early stop."""
    settings = runner.settings
    if settings.crossover == "on":
        return bool(known.optimum or not known.proof)
    lowered = settings.max_iterations < USUAL[settings.iteration]["max_iterations"]
    stopped_early = lowered and runner.iteration_limit_reached
    return settings.crossover == "auto" and known.no_sure_answer() and not stopped_early


def _follow(known: Findings, runner: Runner, candidates: Iterable[Candidate]) -> None:
    """Check each candidate, until one meets the tolerance or they stop improving."""
    idle = 0
    least = np.inf
    try:
        for found in candidates:
            with runner.clock.timing("check"):
                point = known.checked(found)
            known.offer(point)
            error = point.error
            idle = idle + 1 if known.optimum and error >= least / 2 else 0
            least = min(least, error)
            if error <= runner.settings.tolerance or idle >= PATIENCE:
                return
    except NoOptimum as hint:
        known.hint = hint
