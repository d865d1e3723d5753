"""The order in which an optimum or a proof is looked for: `ATTEMPTS`, and then the crossover."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from densebench.ipm.crossover import cross_over
from densebench.ipm.findings import Findings
from densebench.ipm.phases import CAPPED, CAUTIOUS, MAIN, PRECISE, TOLERANT
from densebench.ipm.plain_run import run_plain
from densebench.ipm.proofs import find_proof
from densebench.ipm.rounding import within_rounding
from densebench.ipm.search import Candidate, Search
from densebench.lp.certificates import has_empty_range
from densebench.lp.check import TOLERANCE, priced_side
from densebench.presolve import NoOptimum
from densebench.settings import Settings
from densebench.status import Status

# Once a point has passed, an attempt ends after this many iterates that fail to halve the error.
PATIENCE = 3
CAP = 1e6  # times the objective for a unit of x: duals of that size round the gap by only 1e-10


def _main(known: Findings, search: Search, presolve: str) -> None:
    if search.settings.iteration == "plain":
        return run_plain(known, search)
    _follow(known, search, search.candidates(known.lp, MAIN, presolve))


def _precise(known: Findings, search: Search, presolve: str) -> None:
    _follow(known, search, search.candidates(known.lp, PRECISE, presolve))


def _cautious(known: Findings, search: Search, presolve: str) -> None:
    _follow(known, search, search.candidates(known.lp, CAUTIOUS, presolve))


def _certificate(known: Findings, search: Search, presolve: str) -> None:
    known.proof = find_proof(known.plain, search, known.hint, presolve)


def _tolerant(known: Findings, search: Search, presolve: str) -> None:
    """Look for a point that passes the check although the data contradict each other slightly."""
    if lp := within_rounding(known.lp, known.proof) if known.proof else known.lp:
        _follow(known, search, search.candidates(lp, TOLERANT, presolve))


def _capped(known: Findings, search: Search, presolve: str) -> None:
    """Lower the huge penalties, and hold their columns at the bounds where they are not paid.

    The optimum is the same if it does not pay them, and its duals are then of ordinary size.
    """
    lp, cap = known.lp, CAP
    if point := known.optimum:
        cap *= (1.0 + abs(lp.objective(point.x))) / (1.0 + np.abs(point.x).max(initial=0.0))
    unpaid = priced_side(lp.c, lp.lower, lp.upper)
    if (lowered := (np.abs(lp.c) > 10.0 * cap) & np.isfinite(unpaid)).any():
        capped = lp.altered(c=np.where(lowered, np.sign(lp.c) * cap, lp.c))
        found = search.candidates(capped, CAPPED, presolve)
        _follow(known, search, (replace(one, x=np.where(lowered, unpaid, one.x)) for one in found))


@dataclass(frozen=True)
class Attempt:
    run: Callable[[Findings, Search, str], None]
    presolve: str  # the most that it may use
    when: Callable[[Findings], bool]


ATTEMPTS = (
    Attempt(_main, presolve="full", when=Findings.no_answer),
    Attempt(_certificate, presolve="full", when=Findings.no_answer),
    Attempt(_capped, presolve="full", when=Findings.no_sure_answer),
    Attempt(_precise, presolve="paper", when=Findings.no_answer),
    Attempt(_cautious, presolve="none", when=Findings.no_answer),
    Attempt(_certificate, presolve="none", when=Findings.no_answer),
    Attempt(_tolerant, presolve="none", when=Findings.no_optimum),
)


def run_attempts(known: Findings, search: Search) -> None:
    if has_empty_range(known.given, 2.0 * TOLERANCE):  # each bound can be missed by the tolerance
        known.stop = Status.INFEASIBLE
        return
    for attempt in ATTEMPTS if search.settings.phases == "all" else ATTEMPTS[:1]:
        if attempt.when(known):
            attempt.run(known, search, attempt.presolve)
    known.stop = known.stop or known.status
    known.fall_back_on(search)
    if _wants_crossover(known, search):
        with search.monitor.timing("crossover"):
            optional = search.settings.crossover == "auto" and bool(known.optimum)
            cross_over(known, search.monitor, optional=optional)


def _wants_crossover(known: Findings, search: Search) -> bool:
    """`auto` does not overrule a user who has asked for an early stop."""
    if search.settings.crossover == "on":
        return bool(known.optimum or not known.proof)
    stopped_early = search.iteration_limit_reached and (
        search.settings.max_iterations
        < Settings(iteration=search.settings.iteration).max_iterations
    )
    return search.settings.crossover == "auto" and known.no_sure_answer() and not stopped_early


def _follow(known: Findings, search: Search, candidates: Iterable[Candidate]) -> None:
    """Check each candidate, until one meets the tolerance or they stop improving."""
    idle, least = 0, np.inf
    try:
        for found in candidates:
            with search.monitor.timing("check"):
                known.offer(point := known.checked(found))
            error = point.error
            idle = idle + 1 if known.optimum and error >= least / 2 else 0
            least = min(least, error)
            if error <= search.settings.tolerance or idle >= PATIENCE:
                return
    except NoOptimum as hint:
        known.hint = hint
