"""The process that does one run. It reads a Job, and writes Messages, a line each."""

import faulthandler
import os
import sys
import traceback
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import msgspec

from densebench.bench import peers
from densebench.bench.isolation import GRACE_SECONDS, UNTIMED_SECONDS
from densebench.bench.job import Job, Message
from densebench.bench.lifeline import die_with_parent
from densebench.bench.provenance import loaded_blas, peak_memory
from densebench.bench.record import Outcome, Row
from densebench.bench.solution import write_solution
from densebench.errors import InputError
from densebench.instances.problem import Identity
from densebench.ipm.result import Dimensions, Iteration, Result
from densebench.ipm.solver import solve
from densebench.linalg.choice import choose_backend
from densebench.linalg.memory import available_bytes, limit_memory
from densebench.lp.check import matches
from densebench.lp.mps_reader import read_mps
from densebench.lp.mps_stamp import problem_sha256
from densebench.methods import PEERS, load_strategy
from densebench.settings import Settings
from densebench.status import SOLVED, Status
from densebench.text import printable


def main() -> None:
    # Whatever a library prints must not mix with the messages.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    faulthandler.enable()
    job = msgspec.json.decode(sys.stdin.buffer.readline(), type=Job)
    die_with_parent(job.run.timeout + 2 * (UNTIMED_SECONDS + GRACE_SECONDS))

    def send(message: Message) -> None:
        channel.write(msgspec.json.encode(message) + b"\n")
        channel.flush()

    try:
        outcome = _work(job, send)
    except InputError as error:
        return send(Message(refusal=printable(str(error))))
    except MemoryError as error:
        outcome = Outcome(Status.MEMORY, message=str(error) or "out of memory")
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}, line {place.lineno}"
        outcome = Outcome(Status.ERROR, message=f"{type(error).__name__}: {error} ({where})")
    send(Message(outcome=replace(outcome, peak_memory_bytes=peak_memory())))


def _work(job: Job, send: Callable[[Message], None]) -> Outcome:
    run, path = job.run, Path(os.fsdecode(job.problem_path))
    lp = read_mps(path)
    if problem_sha256(path) != run.problem.sha256:
        raise InputError(f"{path.name} changed after the batch began")
    limit_memory(run.memory * 2**30 if run.memory else available_bytes() / job.sharers)
    if job.method in PEERS:
        peer = peers.load(job.method)
        send(Message(started=loaded_blas()))
        answer = peer(lp.minimised(), run.threads)
        send(Message(stopped=True))
        result = peers.judge(lp, answer)
    else:
        given: dict[str, Any] = run.settings
        strategy, settings = load_strategy(job.method), Settings(**given)
        choose_backend(settings.backend)
        send(Message(started=loaded_blas()))
        result = solve(
            lp, strategy, settings=settings, timeout=run.timeout, threads=run.threads,
            observer=lambda event: send(_progress(event)), diagnostics=job.diagnostics,
        )  # fmt: skip
        send(Message(stopped=True))
    outcome = hold_to_catalogue(_outcome(result, lp.warnings), run.problem)
    if outcome.total_seconds > run.timeout:
        message = f"stopped at the time limit of {run.timeout:g} s"
        outcome = replace(outcome, status=Status.TIMEOUT, objective=None, message=message)
    if job.solution_path:
        write_solution(
            Path(os.fsdecode(job.solution_path)), lp, replace(result, status=outcome.status)
        )
    return outcome


def hold_to_catalogue(outcome: Outcome, problem: Identity) -> Outcome:
    """A verdict that contradicts a known optimum is WRONG, or a warning if that is in doubt."""
    optimum, objective = problem.optimum, outcome.objective
    decided = outcome.status in SOLVED
    if optimum is None or not decided or (objective is not None and matches(objective, optimum)):
        return outcome
    found = outcome.status if objective is None else f"the objective {objective:.10g}"
    message = f"{found} differs from the catalogue's optimum {optimum:.10g}"
    if problem.binding:
        return replace(outcome, status=Status.WRONG, message=message)
    return replace(outcome, warnings=(*outcome.warnings, message))


def _outcome(result: Result, warnings: tuple[str, ...]) -> Outcome:
    return Outcome(
        status=result.status,
        objective=result.objective,
        iterations=result.iterations,
        solve_seconds=result.solve_seconds,
        presolve_seconds=result.presolve_seconds,
        backend=result.backend,
        message=result.message,
        warnings=(*warnings, *result.warnings),
        check=asdict(result.check) if result.check else {},
        phase_seconds=result.phase_seconds,
        factorizations=result.factorizations if result.dimensions else None,
        factor_nonzeros=result.factor_nonzeros,
        factor_flops=result.factor_flops,
    )


def _progress(event: Dimensions | Iteration) -> Message:
    if isinstance(event, Dimensions):
        return Message(dimensions=asdict(event))
    row: Row = asdict(event)
    del row["spectrum"]
    return Message(iteration=row | (asdict(event.spectrum) if event.spectrum else {}))
