"""Solve an LP, and say no more than can be checked."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from densebench.errors import match_name, require_number
from densebench.ipm.monitor import Monitor, Observer
from densebench.ipm.proofs import find_proof
from densebench.ipm.result import Result
from densebench.ipm.search import Search
from densebench.linalg.backend import choose_backend
from densebench.lp.certificates import has_empty_range
from densebench.lp.check import check_solution
from densebench.lp.model import LP, Vector
from densebench.lp.mps_reader import read_mps
from densebench.methods import load_strategy
from densebench.presolve import NoOptimum
from densebench.settings import MAX_SECONDS, MAX_THREADS, SETTING_NAMES, Settings
from densebench.status import Status
from densebench.strategies.base import Strategy

# Checked iterates in a row that fail to halve the error, before stopping with a point within
# ten times the tolerance, with one that only passes the check, and with none that does.
PATIENCE_WHEN_CLOSE, PATIENCE_WHEN_PASSED, PATIENCE = 2, 8, 25


def solve(
    lp: LP | str | os.PathLike[str],
    method: str | type[Strategy] = "mod",
    *,
    settings: Settings | None = None,
    timeout: float | None = None,
    threads: int | None = 1,
    observer: Observer | None = None,
    diagnostics: bool = False,
    **changes: Any,
) -> Result:
    """Solve an LP, or an MPS file, in this process.

    Any field of Settings can be given by name, as in `solve(lp, dense="paper")`. The time limit is
    looked at between iterations. `threads=None` leaves BLAS as it is. `diagnostics` adds the
    spectrum of W to the trace; like the observer, it runs outside the timer.
    """
    changes = {match_name("setting", name, SETTING_NAMES): value for name, value in changes.items()}
    settings = replace(settings or Settings(), **changes)
    if timeout is not None:
        require_number("timeout", timeout, 1e-9, MAX_SECONDS)
    if threads is not None:
        require_number("threads", threads, 1, MAX_THREADS, whole=True)
    strategy = load_strategy(method) if isinstance(method, str) else method
    lp = lp if isinstance(lp, LP) else read_mps(lp)
    result = Result(Status.UNKNOWN, choose_backend(settings.backend).name)

    # An iterate that overflows ends its search and fails the check, so a warning adds nothing.
    with threadpool_limits(threads, "blas"), np.errstate(all="ignore"):
        monitor = Monitor(timeout, observer, diagnostics, lp.maximize)
        search = Search(strategy, settings, monitor)
        try:
            _decide(lp, search, result)
        except TimeoutError as error:
            result.status, result.message = Status.TIMEOUT, str(error)
        except MemoryError as error:
            result.status, result.message = Status.MEMORY, str(error) or "out of memory"
        result.phase_seconds = monitor.seconds()

    result.presolve_seconds = result.phase_seconds.get("presolve", 0.0)
    result.solve_seconds = sum(result.phase_seconds.values()) - result.presolve_seconds
    result.trace, result.iterations = monitor.trace, len(monitor.trace)
    result.factorizations = sum(step.factorizations for step in monitor.trace)
    result.dimensions = search.dimensions
    if search.size:
        result.factor_nonzeros, result.factor_flops = search.size.nonzeros, search.size.flops
    return result


def _decide(lp: LP, search: Search, result: Result) -> None:
    if has_empty_range(lp):
        result.status, result.message = Status.INFEASIBLE, "a lower bound is above its upper bound"
        return
    minimised, thorough = lp.minimised(), True
    try:
        if _find_optimum(lp, search.candidates(minimised, "main"), search, result):
            return
    except NoOptimum:
        thorough = False  # if no proof follows, presolve was misled by rounding
    if proof := find_proof(minimised, search):
        result.status, result.certificate = proof.status, proof.certificate
        result.x, result.y, result.z, result.check = proof.x, None, None, None
        result.message = "proved by a checked certificate"
        return
    again = search.candidates(minimised, "restart", thorough=thorough)
    with suppress(NoOptimum):
        if _find_optimum(lp, again, search, result):
            return
    result.message = "no point passed the check, and no certificate was found"


def _find_optimum(
    lp: LP, candidates: Iterator[tuple[Vector, Vector]], search: Search, result: Result
) -> bool:
    """Keeps the best candidate in `result`, and says whether it passed the check."""
    idle, least = 0, np.inf
    for x, y in candidates:
        with search.monitor.phase("check"):
            y = -y if lp.maximize else y
            check = check_solution(lp, x, y)
        idle, least = 0 if check.worst < least / 2 else idle + 1, min(least, check.worst)
        if result.check is None or check.worst < result.check.worst:
            result.x, result.y, result.z, result.check = x, y, lp.c - lp.A.T @ y, check
        patience = PATIENCE_WHEN_PASSED if result.check.passed else PATIENCE
        if result.check.worst <= 10 * search.settings.tolerance:
            patience = min(patience, PATIENCE_WHEN_CLOSE)
        if check.worst <= search.settings.tolerance or idle >= patience:
            break
    if result.x is None or result.check is None or not result.check.passed:
        return False
    result.status, result.objective = Status.OPTIMAL, lp.objective(result.x)
    return True
