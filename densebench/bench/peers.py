"""Other open solvers as methods. docs/peers.md gives the reasons for their settings."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module, metadata
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.errors import InputError
from densebench.ipm.result import Result
from densebench.lp.certificates import (
    cleaned,
    has_empty_range,
    proves_infeasible,
    proves_unbounded,
)
from densebench.lp.check import TOLERANCE, check_solution, primal_error
from densebench.lp.model import LP, Vector
from densebench.status import Status

HOW_TO_INSTALL = 'In a clone: pip install ".[peers]"'
# The interior-point peers do better with larger duals, so the largest cost is scaled up to this.
OBJECTIVE_SIZES = {"highs-ipx": 1e6, "highs-hipo": 1e2, "clarabel": 1e2}
_SMALL = {"small_matrix_value": 1e-12}
_IPX, _HIPO = ({"solver": name, "run_crossover": "choose"} for name in ("ipx", "hipo"))
HIGHS_OPTIONS: dict[str, dict[str, Any]] = {
    "highs-simplex": {"solver": "simplex", **_SMALL},
    "highs-ipx": {**_IPX, **_SMALL},
    "highs-hipo": {**_HIPO, **_SMALL, "ipm_optimality_tolerance": 1e-9},
    "highs-ipx-default": _IPX,
    "highs-hipo-default": _HIPO,
}
CLARABEL_OPTIONS: dict[str, Any] = {
    "verbose": False,
    "direct_solve_method": "faer",
    "static_regularization_constant": 1e-7,
    "tol_gap_abs": 1e-12,
    "tol_gap_rel": 1e-12,
    "tol_feas": 1e-14,
}


@dataclass(frozen=True)
class Answer:
    """What a peer says of a minimisation."""

    solver: str
    claim: Status
    words: str  # its own status
    seconds: float
    iterations: int
    x: Vector
    y: Vector
    ray: Vector | None = None


Peer = Callable[[LP, int], Answer]


def missing(method: str) -> str | None:
    """What stands in the way of this peer, if anything."""
    needed = {"clarabel": ["clarabel"], "highs-hipo": ["highspy", "highspy-extras"]}
    try:
        versions = {
            metadata.version(name)
            for name in needed.get(method.removesuffix("-default"), ["highspy"])
        }
    except metadata.PackageNotFoundError as error:
        return f"{error.name} is not installed"
    return "highspy and highspy-extras differ in version" if len(versions) > 1 else None


def require(method: str) -> None:
    if reason := missing(method):
        raise InputError(f"{method} cannot run: {reason}. {HOW_TO_INSTALL}")


def load(method: str) -> Peer:
    require(method)
    if method == "clarabel":
        solve = partial(_clarabel, import_module("clarabel"))
    else:
        solve = partial(_highs, import_module("highspy"), HIGHS_OPTIONS[method])

    def peer(lp: LP, threads: int) -> Answer:
        scale = max(1.0, OBJECTIVE_SIZES.get(method, 0.0) / (np.abs(lp.c).max(initial=0.0) or 1.0))
        answer = solve(replace(lp, c=scale * lp.c), threads)
        return replace(answer, y=answer.y / scale)

    return peer


def judge(lp: LP, answer: Answer) -> Result:
    """The status comes from our checks on the original LP, never from the peer's word."""
    result = Result(answer.claim, answer.solver, answer.words, iterations=answer.iterations)
    result.solve_seconds, result.phase_seconds = answer.seconds, {"peer": answer.seconds}
    if answer.claim in (Status.OPTIMAL, Status.UNKNOWN):
        # Our own x is put within its bounds before the check, so a peer's is too.
        x, y = np.clip(answer.x, lp.lower, lp.upper), -answer.y if lp.maximize else answer.y
        result.check = check = check_solution(lp, x, y)
        if check.passed:
            result.status = Status.OPTIMAL
        elif answer.claim is Status.OPTIMAL:
            result.status = Status.WRONG
            result.message = (
                f"it claims an optimum, but the check finds errors of {check.primal:.1e} (primal), "
                f"{check.dual:.1e} (dual) and {check.gap:.1e} (gap)"
            )
        if result.status is not Status.UNKNOWN:
            result.x, result.y, result.z, result.objective = (
                x,
                y,
                lp.c - lp.A.T @ y,
                lp.objective(x),
            )
    elif answer.claim in (Status.INFEASIBLE, Status.UNBOUNDED):
        infeasible = answer.claim is Status.INFEASIBLE
        proves = proves_infeasible if infeasible else proves_unbounded
        M = lp.A.T if infeasible else lp.A
        rays = () if answer.ray is None else cleaned(answer.ray, np.ones(M.shape[1]), M)
        result.certificate = next((ray for ray in rays if proves(lp, ray)), None)
        proved = result.certificate is not None
        if infeasible:
            proved = proved or has_empty_range(lp)
        else:
            proved, result.x = proved and primal_error(lp, answer.x) <= TOLERANCE, answer.x
        if not proved:
            result.status = Status.UNKNOWN
            result.message = f"it says {answer.words!r}, with no certificate that passes the check"
    return result


def _highs(highspy: Any, options: dict[str, Any], lp: LP, threads: int) -> Answer:
    highs = highspy.Highs()
    # It is not told the time limit, or its presolve would hurry. The hard kill keeps the limit.
    for name, value in {"output_flag": False, **options, "threads": threads}.items():
        # After a refused option HiGHS would go on with another algorithm, under this one's name.
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS refuses the option {name} = {value}")
    model = highspy.HighsLp()
    model.num_row_, model.num_col_, model.col_cost_ = lp.m, lp.n, lp.c
    model.col_lower_, model.col_upper_ = lp.lower, lp.upper
    model.row_lower_, model.row_upper_ = lp.row_lower, lp.row_upper
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = lp.A.indptr, lp.A.indices, lp.A.data
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refuses the model")
    began = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - began

    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    claim = {
        "kOptimal": Status.OPTIMAL,
        "kModelEmpty": Status.OPTIMAL,
        "kInfeasible": Status.INFEASIBLE,
        "kUnbounded": Status.UNBOUNDED,
        "kMemoryLimit": Status.MEMORY,
    }.get(status.name, Status.UNKNOWN)
    x = np.array(solution.col_value) if solution.value_valid else np.full(lp.n, np.nan)
    y = np.array(solution.row_dual) if solution.dual_valid else np.zeros(lp.m)
    ray = None
    if claim in (Status.INFEASIBLE, Status.UNBOUNDED):
        _, found, values = (
            highs.getDualRay() if claim is Status.INFEASIBLE else highs.getPrimalRay()
        )
        ray = np.array(values) if found else None
    count = (
        info.simplex_iteration_count if options["solver"] == "simplex" else info.ipm_iteration_count
    )
    words = highs.modelStatusToString(status)
    return Answer(f"highs {highs.version()}", claim, words, seconds, max(count, 0), x, y, ray)


def _clarabel(clarabel: Any, lp: LP, threads: int) -> Answer:
    # Its form is M x + s = b, with s zero for equalities and nonnegative for the rest.
    whole = sp.vstack([lp.A, sp.eye_array(lp.n)], format="csr")
    lower, upper = np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)
    equal = lower == upper
    parts = [
        np.flatnonzero(m) for m in (equal, ~equal & (upper < np.inf), ~equal & (lower > -np.inf))
    ]
    rows, signs = np.concatenate(parts), np.repeat([1.0, 1.0, -1.0], [len(part) for part in parts])
    picked = sp.csr_array((signs, rows, np.arange(len(rows) + 1)), shape=(len(rows), len(lower)))
    M = sp.csc_matrix(picked @ whole)
    b = np.where(signs > 0, upper[rows], -lower[rows])
    cones = [
        clarabel.ZeroConeT(len(parts[0])),
        clarabel.NonnegativeConeT(len(rows) - len(parts[0])),
    ]
    settings = clarabel.DefaultSettings()
    for name, value in (CLARABEL_OPTIONS | {"max_threads": threads}).items():
        setattr(settings, name, value)
    began = time.perf_counter()
    solution = clarabel.DefaultSolver(
        sp.csc_matrix((lp.n, lp.n)), lp.c, M, b, cones, settings
    ).solve()
    seconds = time.perf_counter() - began

    words = str(solution.status)
    claim = {
        "Solved": Status.OPTIMAL,
        "PrimalInfeasible": Status.INFEASIBLE,
        "DualInfeasible": Status.UNBOUNDED,
    }.get(words, Status.UNKNOWN)
    x, y = np.array(solution.x), -(picked.T @ np.array(solution.z))[: lp.m]
    ray = y if claim is Status.INFEASIBLE else x
    return Answer(
        f"clarabel {clarabel.__version__}", claim, words, seconds, solution.iterations, x, y, ray
    )
