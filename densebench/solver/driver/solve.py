"""Solve an LP, and say no more than can be checked."""

import os
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from densebench.common.errors import InputError, match_name, require_number
from densebench.formats.mps_reader import read_mps
from densebench.model import inputs
from densebench.model.lp import LP
from densebench.solver.driver.attempts import run_attempts
from densebench.solver.driver.findings import Findings
from densebench.solver.driver.runner import Runner
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.threads import limited_threads, own_threads
from densebench.solver.ipm.clock import Clock
from densebench.solver.ipm.result import Dimensions, Interrupted, Iteration, Result
from densebench.solver.ipm.trace import IterationLimit, Observer, Trace
from densebench.solver.iteration_log import IterationLog
from densebench.solver.methods import is_built_in, undeclared_options, with_options
from densebench.solver.settings import (
    LEAST_SECONDS,
    MAX_SECONDS,
    MAX_THREADS,
    SETTING_NAMES,
    Settings,
)
from densebench.solver.status import Status, StoppedBy
from densebench.solver.strategies.auto import Auto
from densebench.solver.strategies.base import Strategy
from densebench.solver.strategies.load_strategy import is_ours, load_strategy
from densebench.solver.strategies.mod import Mod

# Once a block of this size has been freed, glibc keeps freed vectors for reuse. Until then it gives
# them back to the system, and the page faults take a tenth of a solve.
LARGE_BLOCK = 2**25 - 2**16
NO_DENSE_COLUMN = (
    "the strategy was given no dense column, so its handling of them was not tested. "
    "`densebench inspect` shows the longest columns, and --dense N splits off those with more than "
    "N nonzeros"
)


def solve(
    lp: LP | str | os.PathLike[str],
    method: str | type[Strategy] = "auto",
    *,
    settings: Settings | None = None,
    timeout: float | None = None,
    threads: int = 1,
    observer: Observer | None = None,
    diagnostics: bool = False,
    options: Mapping[str, Any] | None = None,
    forecast: Callable[[float], None] | None = None,
    total_iterations: int | None = None,
    relax: bool = False,
    log: bool = False,
    notify: Callable[[str], None] | None = None,
    **changes: Any,
) -> Result:
    """Solve an LP, or an MPS file, in this process.

    Any field of Settings can be given by name, as in `solve(lp, dense="paper")`. Ctrl-C raises a
    KeyboardInterrupt whose `result` has the best point.

    timeout           Seconds, which include reading the file. It is looked at between iterations.
    total_iterations  A limit for all the phases together.
    options           For a strategy of your own.
    relax             As in `read_mps`.
    log               Prints each iteration. `notify` gets the log's other lines.
    observer          Is told the dimensions, and then each iteration, outside the timer.
    diagnostics       Measures the eigenvalues of W, outside the timer. `auto` then takes `mod`.
    forecast          Is told the least flops of a factorisation, and can raise TimeoutError.
    """
    changes = {match_name("setting", name, SETTING_NAMES): value for name, value in changes.items()}
    settings = replace(settings or Settings(), **changes)
    settings = settings.for_one_solve(isinstance(method, str) and is_built_in(method)).resolved()
    if timeout is not None:
        require_number("timeout", timeout, LEAST_SECONDS, MAX_SECONDS)
    require_number("threads", threads, 1, MAX_THREADS, whole=True)
    if total_iterations is not None:
        require_number("total_iterations", total_iterations, 0, sys.maxsize, whole=True)
    loaded = load_strategy(method)
    wants_w = diagnostics and isinstance(method, str)
    if loaded is Auto and (wants_w or settings.iteration == "plain"):
        loaded = Mod
    strategy = with_options(loaded, options)
    if not isinstance(lp, LP | str | os.PathLike):
        raise InputError(f"lp must be an LP or the path of an MPS file, not {type(lp).__name__}")
    began = time.perf_counter()
    from_reader: tuple[str, ...] = ()
    if isinstance(lp, LP):
        # The arrays of A can be changed in place, and the compiled loops rely on them.
        lp = lp.altered(A=inputs.matrix("A", lp.A, lp.n))
    else:
        lp = read_mps(lp, relax=relax)
        from_reader = lp.warnings
    reading = time.perf_counter() - began
    result = Result(Status.UNKNOWN, choose_backend(settings.backend).name)

    own = not is_ours(loaded)
    np.empty(LARGE_BLOCK, dtype=np.uint8)
    # An iterate that overflows ends its search and fails the check, so a warning adds nothing.
    with (limited_threads if own else own_threads)(int(threads)), np.errstate(all="ignore"):
        clock = Clock(timeout, reading)
        observer = _logging(observer) if log else observer
        trace = Trace(lp, clock, observer, diagnostics, total_iterations)
        notify = notify or (partial(print, flush=True) if log else lambda text: None)
        runner = Runner(strategy, settings, trace, forecast, notify)
        try:
            _decide(lp, runner, result)
        except MemoryError as error:
            result.status, result.message = Status.MEMORY, str(error) or "out of memory"
        result.phase_seconds = clock.seconds()

    result.presolve_seconds = result.phase_seconds.get("presolve", 0.0)
    result.solve_seconds = sum(result.phase_seconds.values()) - result.presolve_seconds
    result.trace, result.iterations = trace.steps, len(trace.steps)
    result.factorizations = sum(step.factorizations for step in trace.steps)
    result.dimensions = runner.dimensions
    result.describe(lp)
    if trace.size:
        result.factor_nonzeros, result.factor_flops = trace.size.nonzeros, trace.size.flops
    result.warnings = (*from_reader, *result.warnings, *undeclared_options(loaded, options))
    if own and loaded.splits and not any(step.k for step in result.trace):
        result.warnings += (NO_DENSE_COLUMN,)
    if log:
        objective = "" if result.objective is None else f"objective {result.objective:.12g}"
        print(f"{result.status}: {result.message or objective}", *result.warnings, sep="\n")
    if result.stopped_by is StoppedBy.CTRL_C:
        raise Interrupted(result)
    return result


def _logging(observer: Observer | None) -> Observer:
    log = IterationLog(partial(print, flush=True))

    def observe(event: Dimensions | Iteration) -> None:
        (log.iteration if isinstance(event, Iteration) else log.dimensions)(vars(event))
        if observer:
            observer(event)

    return observe


def _decide(lp: LP, runner: Runner, result: Result) -> None:
    """Fills in the answer. A limit leaves the best point there."""
    with runner.clock.timing("check"):
        known = Findings(lp)
    try:
        run_attempts(known, runner)
        limit = runner.settings.max_iterations if runner.iteration_limit_reached else None
    except IterationLimit:
        known.fall_back_on(runner)
        limit = runner.trace.limit
    except TimeoutError as error:
        known.fall_back_on(runner)
        known.fill_point(result)
        result.status = Status.TIMEOUT
        result.stopped_by = StoppedBy.TIME_LIMIT
        result.message = str(error)
        return
    except KeyboardInterrupt:
        known.fall_back_on(runner)
        if known.no_answer() or known.crossover_iterations is None:
            known.fill_point(result)
        else:
            if known.optimum:
                known.warnings += (
                    "the crossover was stopped, so this optimum is an interior point",
                )
            known.conclude(result)
        result.stopped_by = StoppedBy.CTRL_C
        result.message = "stopped by Ctrl-C"
        return
    finally:
        result.stop = known.stop
        result.crossover = known.crossover_iterations is not None
        result.crossover_iterations = known.crossover_iterations or 0
    known.conclude(result)
    if result.status is Status.UNKNOWN and limit is not None:
        result.stopped_by = StoppedBy.ITERATION_LIMIT
        result.message = f"stopped at the iteration limit of {limit}"
