"""`linprog`: the solver behind the arguments and the result of scipy.optimize.linprog."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from densebench.common.errors import InputError
from densebench.interfaces.options import with_timeout
from densebench.model import inputs
from densebench.model.lp import LP, Vector
from densebench.model.precision import ROUNDING
from densebench.solver.check.optimum import priced_side
from densebench.solver.driver.solve import solve
from densebench.solver.ipm.result import Result
from densebench.solver.methods import is_built_in
from densebench.solver.settings import MAX_ITERATIONS, SETTING_NAMES, Settings
from densebench.solver.status import Status
from densebench.solver.strategies.base import Strategy

SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "simplex", "revised simplex")
RENAMED = {"maxiter": "total_iterations"}
OURS = (*SETTING_NAMES, "total_iterations", "timeout", "threads")
# SciPy's options that steer its own algorithms, and mean nothing to this one.
IGNORED = (
    "dual_feasibility_tolerance",
    "primal_feasibility_tolerance",
    "ipm_optimality_tolerance",
    "simplex_dual_edge_weight_strategy",
    "mip_rel_gap",
    "mip_max_nodes",
    "tol",
    "autoscale",
    "rr",
    "rr_method",
    "alpha0",
    "beta",
    "sparse",
    "lstsq",
    "sym_pos",
    "cholesky",
    "pc",
    "ip",
    "permc_spec",
    "bland",
    "maxupdate",
    "mast",
    "pivot",
)
CODES = {Status.OPTIMAL: 0, Status.TIMEOUT: 1, Status.INFEASIBLE: 2, Status.UNBOUNDED: 3}
MESSAGES = (
    "Optimization terminated successfully.",
    "Iteration or time limit reached.",
    "The problem is infeasible.",
    "The problem is unbounded.",
    "The problem was not solved.",
)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str | type[Strategy] = "auto",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> OptimizeResult:
    """Minimise cᵀx, where A_ub x ≤ b_ub, A_eq x = b_eq and x is within `bounds`.

    SciPy's names for `method` all mean `auto`. `options` takes maxiter, time_limit, disp, threads
    and the fields of Settings. The answer is a vertex, unless the crossover is off or fails.
    """
    if callback is not None:
        raise NotImplementedError("linprog takes no callback; densebench.solve has an observer")
    if integrality is not None and inputs.numbers("integrality", integrality).any():
        raise InputError("integrality must be all zero: densebench solves continuous LPs only")
    if x0 is not None:
        warnings.warn("x0 is not used", OptimizeWarning, stacklevel=2)
    c = _vector("c", inputs.numbers("c", c))
    (A_ub, b_ub), (A_eq, b_eq) = _rows("ub", A_ub, b_ub, len(c)), _rows("eq", A_eq, b_eq, len(c))
    low = np.append(np.full(len(b_ub), -np.inf), b_eq)
    high = np.append(b_ub, b_eq)
    lp = LP(sp.vstack([A_ub, A_eq]), c, low, high, *_bounds(bounds, len(c)))
    chosen = _options(options)
    method = "auto" if str(method).lower() in SCIPY_METHODS else method
    plain = Settings(iteration=chosen.get("iteration", "guarded")).iteration == "plain"
    if isinstance(method, str) and is_built_in(method) and not plain:
        chosen.setdefault("crossover", "on")
    result = solve(lp, method, **chosen)
    for warning in result.warnings:
        warnings.warn(warning, OptimizeWarning, stacklevel=2)
    return _report(lp, len(b_ub), result)


def _vector(name: str, values: Vector) -> Vector:
    if values.squeeze().ndim > 1 and values.size:
        raise InputError(f"{name} must be a vector, but has shape {values.shape}")
    return values.ravel()


def _rows(kind: str, A: Any, b: Any, n: int) -> tuple[sp.csc_array, Vector]:
    A = inputs.matrix(f"A_{kind}", [] if A is None else A, n)
    b = _vector(f"b_{kind}", inputs.numbers(f"b_{kind}", [] if b is None else b))
    if A.shape != (len(b), n):
        raise InputError(
            f"A_{kind} is {A.shape[0]} by {A.shape[1]}, "
            f"but b_{kind} has {len(b)} value(s) and c has {n}"
        )
    return A, b


def _bounds(given: Any, n: int) -> tuple[Vector, Vector]:
    """From one pair, a pair for each column, or a Bounds. NaN is no bound, as in SciPy."""
    if isinstance(given, Bounds):
        given = np.column_stack([given.lb, given.ub])
    try:
        pairs = np.atleast_2d(np.array([] if given is None else given, dtype=float))
    except (TypeError, ValueError):
        raise InputError("bounds must be pairs (lower, upper) of numbers or None") from None
    if not pairs.size:
        pairs = np.array([[0.0, np.inf]])
    elif pairs.shape == (2, 1):
        pairs = pairs.T
    if pairs.shape not in ((1, 2), (n, 2)):
        raise InputError(f"bounds must be one pair or {n} pairs, but has shape {pairs.shape}")
    lower, upper = np.broadcast_to(np.where(np.isnan(pairs), [-np.inf, np.inf], pairs), (n, 2)).T
    return lower, upper


def _options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not {options!r:.40}")
    given = {RENAMED.get(key, key): v for key, v in (options or {}).items() if v is not None}
    given = with_timeout(given)
    limit = given.get("total_iterations")
    if isinstance(limit, Real) and float(limit) >= 1:
        given.setdefault("max_iterations", int(min(float(limit), MAX_ITERATIONS)))
    if not isinstance(given.get("presolve", ""), str):  # SciPy's is a flag
        given["presolve"] = None if given["presolve"] else "none"
    chosen: dict[str, Any] = {"log": bool(given.pop("disp", False))}
    if unused := [key for key in given if key not in OURS + IGNORED]:
        warnings.warn(f"these options are not used: {unused}", OptimizeWarning, stacklevel=3)
    return chosen | {key: value for key, value in given.items() if key in OURS}


def _report(lp: LP, inequalities: int, result: Result) -> OptimizeResult:
    status = CODES.get(result.status, 1 if result.stopped_at_limit else 4)
    names = ("ineqlin", "eqlin", "lower", "upper")
    x, residuals, marginals = None, [None] * 4, [None] * 4  # type: Any, Any, Any
    if status <= 1 and result.x is not None:
        assert result.y is not None and result.z is not None
        x, z = result.x, result.z
        bound = priced_side(z, lp.lower, lp.upper)
        rounded = (np.abs(z) <= ROUNDING * (abs(lp.A).T @ np.abs(result.y))) & (x != bound)
        z = np.where(np.isinf(bound) | rounded, 0.0, z)
        y_ub, y_eq = np.split(result.y, [inequalities])
        residuals = [*np.split(lp.row_upper - lp.A @ x, [inequalities]), x - lp.lower, lp.upper - x]
        marginals = [np.minimum(y_ub, 0.0), y_eq, np.maximum(z, 0.0), np.minimum(z, 0.0)]
    return OptimizeResult(
        x=x,
        fun=None if x is None else lp.objective(x),
        slack=residuals[0],
        con=residuals[1],
        success=status == 0,
        status=status,
        message=MESSAGES[status] + (f" ({result.message})" if result.message else ""),
        nit=result.iterations,
        crossover=result.crossover,
        crossover_nit=result.crossover_iterations,
        **{
            name: OptimizeResult(residual=residual, marginals=prices)
            for name, residual, prices in zip(names, residuals, marginals, strict=True)
        },
    )
