"""The process that does one run. It reads a Job, and writes Messages, a line each."""

import faulthandler
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from copy import deepcopy
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, BinaryIO

import msgspec

from densebench.common.errors import BrokenContract, InputError
from densebench.common.subprocesses import die_with_parent
from densebench.common.text import printable
from densebench.formats.mps_reader import read_mps
from densebench.formats.mps_stamp import problem_sha256
from densebench.harness.instances.problem import Identity
from densebench.harness.peers.base import Solver
from densebench.harness.peers.judge import judge
from densebench.harness.peers.load_method import load_method
from densebench.harness.runs import own_code
from densebench.harness.runs.forecast import Forecast
from densebench.harness.runs.isolation import GRACE_SECONDS, UNTIMED_SECONDS
from densebench.harness.runs.job import Job, Message
from densebench.harness.runs.machine import loaded_blas, peak_memory
from densebench.harness.runs.record import Outcome, Row
from densebench.harness.runs.solution import write_solution
from densebench.model.lp import LP
from densebench.model.names import PackedNames
from densebench.model.shuffle import shuffled
from densebench.solver.check.optimum import PLAIN_TOLERANCE, TOLERANCE, matches
from densebench.solver.driver.solve import solve
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.memory import available_bytes, limit_memory
from densebench.solver.ipm.clock import at_time_limit
from densebench.solver.ipm.result import Dimensions, Interrupted, Iteration, Result
from densebench.solver.methods import PEERS, is_built_in, place_of, undeclared_options, with_options
from densebench.solver.settings import LEAST_SECONDS, Settings
from densebench.solver.status import SOLVED, Status, StoppedBy
from densebench.solver.strategies.base import Strategy

Send = Callable[[Message], None]


def main() -> None:
    # Whatever a library prints must not mix with the messages.
    with os.fdopen(os.dup(1), "wb") as channel:
        os.dup2(2, 1)
        _do_job(channel)


def _do_job(channel: BinaryIO) -> None:
    faulthandler.enable()
    job = msgspec.json.decode(sys.stdin.buffer.readline(), type=Job)
    die_with_parent(job.run.timeout + 2 * (UNTIMED_SECONDS + GRACE_SECONDS))

    def send(message: Message) -> None:
        channel.write(msgspec.json.encode(message) + b"\n")
        channel.flush()

    loaded, forecast = None, Forecast(job.run.timeout)
    try:
        if job.method not in PEERS:
            choose_backend(str(job.run.settings["backend"]))
        blas = loaded_blas()  # before a user's file can add its own
        own_code.require_version(job.method, job.run.method_sha256)
        own_code.allow_debugging()
        loaded = load_method(job.method)
        method = with_options(loaded, job.run.options)
        send(Message(reading=True, label=_label(loaded)))
        began, lp = time.perf_counter(), _problem(job)
        spent = job.waited + (time.perf_counter() - began) * job.reading_counts
        if issubclass(method, Solver):
            result = _with_solver(job, lp, method, blas, send)
        else:
            result = _with_strategy(job, lp, method, blas, send, forecast, spent)
        result.warnings += undeclared_options(loaded, job.run.options)
        outcome = _conclude(job, lp, result, forecast.seconds)
    except BrokenContract as error:
        outcome = Outcome(Status.ERROR, message=str(error))
    except InputError as error:
        return send(Message(refusal=printable(str(error))))
    except MemoryError as error:
        outcome = Outcome(Status.MEMORY, message=str(error) or "out of memory")
    except Exception as error:
        place = "" if is_built_in(job.method) else own_code.explain(error, job.method, loaded)
        last = Path(traceback.extract_tb(error.__traceback__)[-1].filename)
        message = f"{type(error).__name__}: {error}{place or place_of(error, [last])}"
        outcome = Outcome(Status.ERROR, message=message)
    send(Message(outcome=replace(outcome, peak_memory_bytes=peak_memory())))


def _label(method: type) -> str:
    label = getattr(method, "label", "")
    return printable(label.strip()) if isinstance(label, str) else ""


def _problem(job: Job) -> LP:
    path = Path(os.fsdecode(job.problem_path))
    lp = read_mps(path, relax=job.relax)
    if problem_sha256(path) != job.run.problem.sha256:
        raise InputError(f"{path.name} changed after the batch began")
    limit_memory(job.memory * 2**30 if job.memory else available_bytes() / job.sharers)
    lp = shuffled(lp, job.run.shuffle)
    if is_built_in(job.method):
        lp = lp.altered(
            row_names=PackedNames(lp.row_names), column_names=PackedNames(lp.column_names)
        )
    return lp


def _with_solver(job: Job, lp: LP, method: type[Solver], blas: list[str], send: Send) -> Result:
    solver = method()
    own_copy = deepcopy(lp.minimised())
    solver.threads = job.run.threads
    send(Message(started=blas))
    began = time.perf_counter()
    answer = solver.solve(own_copy)
    elapsed = time.perf_counter() - began
    send(Message(stopped=True))
    return judge(lp, answer, method.__name__, elapsed)


def _with_strategy(
    job: Job,
    lp: LP,
    method: type[Strategy],
    blas: list[str],
    send: Send,
    forecast: Forecast,
    spent: float,
) -> Result:
    run = job.run
    given: dict[str, Any] = run.settings
    strategy = method if is_built_in(job.method) else own_code.with_warnings(method)
    send(Message(started=blas))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # even if the parent ignores it
    try:
        result = solve(
            lp,
            strategy,
            settings=Settings(**given),
            threads=run.threads,
            timeout=max(run.timeout - spent, LEAST_SECONDS),
            notify=lambda text: send(Message(note=text)),
            observer=lambda event: send(_progress(event)),
            diagnostics=job.diagnostics,
            forecast=forecast if job.predict else None,
        )
    except Interrupted as stop:
        result = stop.result
    send(Message(stopped=True))
    return result


def _conclude(job: Job, lp: LP, result: Result, predicted: float | None) -> Outcome:
    run = job.run
    plain = run.plain and result.stop is not None
    outcome = hold_to_catalogue(_outcome(result, lp.warnings), run.problem, plain)
    if predicted:
        outcome = replace(outcome, predicted_seconds=predicted)
    elif outcome.stopped_by is StoppedBy.TIME_LIMIT or _is_late(outcome, run.timeout):
        outcome = replace(
            outcome,
            status=Status.TIMEOUT,
            stopped_by=StoppedBy.TIME_LIMIT,
            objective=None,
            message=at_time_limit(run.timeout),
        )
    if job.solution_path:
        path = Path(os.fsdecode(job.solution_path))
        judged = replace(result, status=outcome.status, message=outcome.message)
        write_solution(path, judged)
    return outcome


def _is_late(outcome: Outcome, limit: float) -> bool:
    """An answer stands if only its crossover ran past the limit, and so does Ctrl-C."""
    answered_in_time = outcome.crossover and outcome.stop in SOLVED
    interrupted = outcome.stopped_by is StoppedBy.CTRL_C
    return outcome.total_seconds > limit and not (answered_in_time or interrupted)


def hold_to_catalogue(outcome: Outcome, problem: Identity, plain: bool = False) -> Outcome:
    """A verdict that contradicts a known optimum is WRONG, or a warning if that is in doubt.

    The plain iteration is held to its own, wider limit.
    """
    optimum, objective = problem.optimum, outcome.objective
    limit = PLAIN_TOLERANCE if plain else TOLERANCE
    if optimum is None or outcome.status not in SOLVED:
        return outcome
    if objective is not None and matches(objective, optimum, limit):
        return outcome
    found = outcome.status if objective is None else f"the objective {objective:.10g}"
    message = f"{found} differs from the catalogue's optimum {optimum:.10g}"
    if problem.binding:
        return replace(outcome, status=Status.WRONG, message=message)
    if problem.name.startswith("Linf_") and not problem.origin.is_l2:
        message = (
            f"{found} differs from the rebuilt LP's optimum {optimum:.10g}. "
            "To use that LP, pass --source rebuilt"
        )
    else:
        message += ". To see which is right, run a peer such as --method highs-simplex"
    return replace(outcome, warnings=(*outcome.warnings, message))


def _outcome(result: Result, warnings: tuple[str, ...]) -> Outcome:
    """The parent adds the dimensions and the trace, which it has been sent as they arose."""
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
        crossover=result.crossover,
        stop=result.stop,
        stopped_by=result.stopped_by,
    )


def _progress(event: Dimensions | Iteration) -> Message:
    if isinstance(event, Dimensions):
        return Message(dimensions=asdict(event))
    row: Row = asdict(event)
    del row["spectrum"], row["seconds"]
    spectrum = asdict(event.spectrum) if event.spectrum else {}
    return Message(iteration=row | spectrum, seconds=event.seconds)
