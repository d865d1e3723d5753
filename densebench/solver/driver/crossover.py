"""From our best point to a vertex, by HiGHS. What it returns is checked like any other answer."""

from contextlib import suppress

import numpy as np

from densebench.solver.check.certificates import farkas_near, ray_near
from densebench.solver.check.optimum import TOLERANCE, matches
from densebench.solver.driver.conflict import irreducible
from densebench.solver.driver.findings import CheckedPoint, Findings
from densebench.solver.driver.highs_crossover import Reply, run_highs
from densebench.solver.driver.highs_tasks import AsGiven, Scaled
from densebench.solver.driver.proofs import Proof
from densebench.solver.driver.runner import Candidate
from densebench.solver.ipm.clock import Clock
from densebench.solver.status import Status

# HiGHS may take this multiple of the time so far, which counts as a second at least. It gets less
# if it only makes a verified answer more accurate.
TIME_FACTOR, OPTIONAL_TIME_FACTOR = 30.0, 2.0
TIME_SHARE = 0.9  # of the time left, so that the interior point can still be returned in time


def cross_over(known: Findings, clock: Clock, *, optional: bool) -> None:
    """If it fails, what is known stays as it is."""
    known.crossover_iterations = 0
    allowed, left = _limits(clock, OPTIONAL_TIME_FACTOR if optional else TIME_FACTOR)
    end = clock.elapsed() + min(allowed, left)
    try:
        failure = _failure(known, Scaled(known), end - clock.elapsed())
        if failure and not known.optimum:  # the last resort
            failure = _failure(known, AsGiven(known.lp), end - clock.elapsed())
    except TimeoutError:
        if not known.optimum and left < allowed:
            raise clock.timeout_error() from None
        failure = "ran out of time"
    except (OSError, MemoryError) as error:
        failure = f"could not run ({str(error) or 'out of memory'})"
    if failure:
        kept = ", so this optimum is an interior point" if known.optimum else ""
        known.warnings += (f"the crossover {failure}{kept}",)


def shrink_conflict(known: Findings, clock: Clock) -> None:
    """Moves a proof of infeasibility to a vertex. If that fails, the proof stays as it is."""
    assert known.proof is not None
    known.crossover_iterations = known.crossover_iterations or 0
    seconds = min(_limits(clock, TIME_FACTOR))
    with suppress(OSError, MemoryError):  # a TimeoutError is an OSError
        farkas, pivots = irreducible(
            known.lp, known.checker.scales, known.proof.certificate, seconds
        )
        known.crossover_iterations += pivots
        if farkas is not None:
            known.proof = Proof(Status.INFEASIBLE, farkas)


def _limits(clock: Clock, factor: float) -> tuple[float, float]:
    """The seconds that HiGHS may take by the time so far, and by the time that is left."""
    return factor * max(clock.elapsed(), 1.0), TIME_SHARE * clock.seconds_left()


def _failure(known: Findings, problem: Scaled | AsGiven, seconds: float) -> str | None:
    """Runs HiGHS and keeps its answer, or else says why not."""
    reply = run_highs(problem.task, seconds)
    known.crossover_iterations = (known.crossover_iterations or 0) + reply.iterations
    vertex = known.checked(Candidate(*problem.point(reply.x, reply.y)))
    if vertex.passed:
        if known.optimum and _contradicts(known, vertex, known.optimum):
            return f"found a vertex with another objective, {known.given.objective(vertex.x):.10g}"
        known.best = vertex
        return None
    if reply.ray is not None and not known.optimum:
        known.proof = _proof(known, problem, reply, vertex)
        if known.proof:
            return None
    return "found no vertex that passes the check"


def _contradicts(known: Findings, vertex: CheckedPoint, optimum: CheckedPoint) -> bool:
    """Each may be off by the check's tolerance. `known.lp` has no constant that could hide more."""
    return not matches(known.lp.objective(vertex.x), known.lp.objective(optimum.x), 2 * TOLERANCE)


def _proof(
    known: Findings, problem: Scaled | AsGiven, reply: Reply, vertex: CheckedPoint
) -> Proof | None:
    assert reply.ray is not None
    scales = known.checker.scales
    if reply.status == "kInfeasible":
        _, y = problem.direction(np.zeros_like(reply.x), reply.ray)
        farkas = farkas_near(known.lp, (y, -y), scales.rows)
        return None if farkas is None else Proof(Status.INFEASIBLE, farkas)
    if vertex.check.primal > TOLERANCE:
        return None
    x, _ = problem.direction(reply.ray, np.zeros_like(reply.y))
    ray = ray_near(known.lp, (x, -x), scales.columns)
    return None if ray is None else Proof(Status.UNBOUNDED, ray, vertex.x)
