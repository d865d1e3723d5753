"""The status of a solver's answer comes from our checks on the original LP, never from its word."""

import numpy as np

from densebench.common.errors import BrokenContract, InputError, match_name, require_number
from densebench.harness.peers.base import Answer
from densebench.model.inputs import returned_vector
from densebench.model.lp import LP, Vector
from densebench.solver.check.certificates import farkas_near, has_empty_range, ray_near
from densebench.solver.check.checker import Checker, primal_error
from densebench.solver.check.explanation import conflict, runaway
from densebench.solver.check.optimum import TOLERANCE
from densebench.solver.ipm.result import Result
from densebench.solver.settings import MAX_SECONDS
from densebench.solver.status import Status


def judge(lp: LP, answer: Answer, name: str, elapsed: float) -> Result:
    """`answer` is what `name`.solve gave for the minimisation of `lp`, in `elapsed` seconds."""
    result = _as_claimed(answer, name, elapsed)
    infeasible = result.status is Status.INFEASIBLE

    def vector(part: str, size: int) -> Vector | None:
        given = getattr(answer, part)
        return None if given is None else returned_vector(f"{name}'s {part}", given, size)

    if result.status in (Status.OPTIMAL, Status.UNKNOWN):
        x, y = vector("x", lp.n), vector("y", lp.m)
        if x is not None and y is not None:
            _judge_point(lp, result, x, y)
        elif result.status is Status.OPTIMAL:
            raise BrokenContract(f"{name} says OPTIMAL, but that cannot be checked without x and y")
    elif infeasible:
        _judge_ray(lp, result, vector("y" if answer.ray is None else "ray", lp.m), None)
    elif result.status is Status.UNBOUNDED:
        _judge_ray(lp, result, vector("ray", lp.n), vector("x", lp.n))
    result.describe(lp)
    return result


def _as_claimed(answer: Answer, name: str, elapsed: float) -> Result:
    if not isinstance(answer, Answer):
        what = "nothing" if answer is None else f"a {type(answer).__name__}"
        raise BrokenContract(f"{name}.solve returned {what}, not a densebench.Answer")
    seconds = elapsed if answer.seconds is None else answer.seconds
    try:
        status = Status(match_name("status", str(answer.status), Status))
        require_number("seconds", seconds, 0, MAX_SECONDS)
        require_number("iterations", answer.iterations or 0, 0, 1e18)
    except InputError as error:
        raise BrokenContract(f"in {name}'s answer, {error}") from None
    return Result(
        status,
        str(answer.solver or name),
        str(answer.message),
        iterations=int(answer.iterations or 0),
        solve_seconds=float(seconds),
        phase_seconds={"peer": float(seconds)},
    )


@np.errstate(all="ignore")
def _judge_point(lp: LP, result: Result, x: Vector, y: Vector) -> None:
    # Our own x is put within its bounds before the check, so a solver's is too.
    x, y = np.clip(x, lp.lower, lp.upper), -y if lp.maximize else y
    checker = Checker(lp)
    result.check = check = checker.check(x, y)
    if check.passed:
        result.status, result.warnings = Status.OPTIMAL, checker.warnings(x, y)
    elif result.status is Status.OPTIMAL:
        result.status = Status.WRONG
        result.message = (
            f"it claims an optimum, but the check finds errors of {check.primal:.1e} (primal), "
            f"{check.dual:.1e} (dual) and {check.gap:.1e} (gap)"
        )
        if checker.check(x, -y).passed:
            result.message += ". It would pass with -y: the reduced costs must be c - A'y"
    if result.status is not Status.UNKNOWN:
        result.x, result.y, result.z, result.objective = x, y, lp.c - lp.A.T @ y, lp.objective(x)


def _judge_ray(lp: LP, result: Result, ray: Vector | None, x: Vector | None) -> None:
    """Solvers differ in the sign of a ray, so both are tried."""
    infeasible = result.status is Status.INFEASIBLE
    near, size = (farkas_near, lp.m) if infeasible else (ray_near, lp.n)
    result.certificate = near(lp, () if ray is None else (ray, -ray), np.ones(size))
    proved = result.certificate is not None
    if infeasible:
        proved = proved or has_empty_range(lp)
    else:
        result.x = None if x is None else np.clip(x, lp.lower, lp.upper)
        proved = proved and result.x is not None and primal_error(lp, result.x) <= TOLERANCE
    if proved and result.certificate is not None:
        reason = (conflict if infeasible else runaway)(lp, result.certificate)
        result.message = "; ".join(filter(None, (result.message, reason)))
    if not proved:
        words, result.status = result.message or str(result.status), Status.UNKNOWN
        result.message = f"it says {words!r}, with no certificate that passes the check"
