"""What the attempts on one LP have found so far, and the result that follows from it."""

from dataclasses import dataclass, replace

import numpy as np

from densebench.model.lp import LP, Vector, uncrossed
from densebench.solver.check.certificates import has_empty_range
from densebench.solver.check.checker import Checker
from densebench.solver.check.explanation import conflict, crossing, runaway
from densebench.solver.check.optimum import PLAIN_TOLERANCE, TOLERANCE, Check
from densebench.solver.check.recombination import Recombined
from densebench.solver.driver.proofs import Proof
from densebench.solver.driver.runner import Candidate, Runner
from densebench.solver.ipm.result import Result
from densebench.solver.presolve import NoOptimum
from densebench.solver.status import Status

DOUBTFUL = 0.1 * TOLERANCE  # an answer that passes with a larger error is worth another attempt


@dataclass(frozen=True)
class CheckedPoint:
    """x and y are those of the user's LP, in its own sense."""

    x: Vector
    y: Vector
    check: Check
    passed: bool
    error: float  # what the method tries to bring below its tolerance

    def beats(self, other: "CheckedPoint") -> bool:
        return self.passed if self.passed != other.passed else self.error < other.error


class Findings:
    def __init__(self, given: LP) -> None:
        self.given = given
        self.checker = Checker(given)
        self.lp = uncrossed(self.checker.scales.lp)  # the minimisation that the attempts solve
        self.best: CheckedPoint | None = None
        self.proof: Proof | None = None
        self.hint: NoOptimum | None = None  # why presolve stopped
        self.crossover_iterations: int | None = None  # None until it has run
        self.warnings: tuple[str, ...] = ()
        self.stop: Status | None = None  # the iteration's own last word
        self.stop_reason = ""  # only the plain iteration gives one
        self.claimed: CheckedPoint | None = None  # where that stopped as OPTIMAL

    @property
    def status(self) -> Status:
        if self.optimum:
            return Status.OPTIMAL
        return self.proof.status if self.proof else Status.UNKNOWN

    @property
    def optimum(self) -> CheckedPoint | None:
        return self.best if self.best and self.best.passed else None

    def no_answer(self) -> bool:
        return not (self.optimum or self.proof)

    def no_optimum(self) -> bool:
        return not self.optimum

    def no_sure_answer(self) -> bool:
        return not self.proof and not (self.optimum and self.optimum.error <= DOUBTFUL)

    def has_conflict_of_several_rows(self) -> bool:
        if self.proof is None or self.status is not Status.INFEASIBLE:
            return False
        return bool(np.count_nonzero(self.proof.certificate) > 1)

    @property
    def recombined_at_best(self) -> Recombined:
        if self.best and self.best.error < np.inf:
            return self.checker.recombined_at(self.best.x, self.best.y)
        return self.checker.recombined

    def offer(self, point: CheckedPoint) -> None:
        if self.best is None or point.beats(self.best):
            self.best = point

    def fall_back_on(self, runner: Runner) -> None:
        """An iterate that never came near an optimum is kept, but cannot count as one."""
        if runner.closest and not self.optimum:
            self.offer(replace(self.checked(runner.closest()), passed=False))

    def checked(self, found: Candidate) -> CheckedPoint:
        y = self.checker.sign * found.y
        check, doubt = self.checker.check_and_doubt(found.x, y)
        return CheckedPoint(found.x, y, check, check.passed, max(doubt, found.gap))

    def fill_point(self, result: Result) -> None:
        if best := self.best:
            result.x, result.y, result.check = best.x, best.y, best.check
            result.z = self.given.c - self.given.A.T @ best.y

    def conclude(self, result: Result) -> None:
        proof, crossed = self.proof, has_empty_range(self.given)
        result.warnings = self.warnings
        if optimum := self.optimum:
            self.fill_point(result)
            result.status, result.objective = Status.OPTIMAL, self.given.objective(optimum.x)
            exactly = Status.INFEASIBLE if crossed else proof.status if proof else None
            result.warnings += _warnings(optimum.check, exactly)
            result.warnings += self.checker.warnings(optimum.x, optimum.y)
        elif has_empty_range(self.given, 0.0):
            result.status = Status.INFEASIBLE
            result.message = f"a lower bound is above its upper bound: {crossing(self.given)}"
        elif proof:
            result.status, result.certificate, result.x = proof.status, proof.certificate, proof.x
            explain = conflict if proof.status is Status.INFEASIBLE else runaway
            reason = explain(self.given, proof.certificate)
            result.message = f"proved by a checked certificate; {reason}"
        elif self.claimed:
            self._judge_claim(self.claimed, result)
        else:
            self.fill_point(result)
            failure = "no point passed the check, and no certificate was found"
            from_start = self.checker.near_dependences(self.checker.recombined)
            reasons = from_start or self.checker.near_dependences(self.recombined_at_best)
            result.message = ". ".join([failure, *reasons])
            if self.stop_reason:
                result.message = f"the plain iteration stopped as {self.stop}: {self.stop_reason}"
                if self.stop is Status.INFEASIBLE:
                    result.message += ". It has no certificate"

    def _judge_claim(self, point: CheckedPoint, result: Result) -> None:
        """The plain iteration's optimum has missed the usual limit, and is held to a wider one."""
        self.best = point
        self.fill_point(result)
        result.objective = self.given.objective(point.x)
        found = f"the plain iteration stopped as OPTIMAL with an error of {point.check.worst:.1e}"
        if point.check.worst <= PLAIN_TOLERANCE:
            result.status = Status.OPTIMAL
            result.warnings += (
                f"{found}. For an answer within {TOLERANCE:.0e}, use the guarded iteration",
                *self.checker.warnings(point.x, point.y),
            )
        else:
            result.status = Status.WRONG
            result.message = f"{found}, which is above its limit of {PLAIN_TOLERANCE:.0e}"


def _warnings(check: Check, exactly: Status | None) -> tuple[str, ...]:
    errors = f"{check.primal:.1e} (primal) and {check.dual:.1e} (dual)"
    if exactly:
        return (
            f"taken exactly, the LP is {exactly.lower()}, but by so little that its data may "
            f"just be rounded: this answer passes the check with relative errors of {errors}",
        )
    return ()
