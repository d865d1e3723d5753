"""The class that `cvxpy_solver` returns. It needs CVXPY, which is optional."""

import warnings
from copy import copy
from functools import partial
from typing import Any

import numpy as np
from cvxpy import Problem
from cvxpy import settings as keys
from cvxpy.constraints import SOC, ExpCone, NonNeg, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from densebench.interfaces.options import with_timeout
from densebench.model.lp import LP
from densebench.solver.driver.solve import solve
from densebench.solver.ipm.result import Result
from densebench.solver.methods import STRATEGIES
from densebench.solver.status import Status

STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
}


class Densebench(ConicSolver):
    BOUNDED_VARIABLES = MIP_CAPABLE = True
    # It accepts more than it can solve, since CVXPY's own refusal does not name the cause.
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = [Zero, NonNeg, SOC, ExpCone]  # noqa: RUF012
    EXP_CONE_ORDER = [0, 1, 2]  # noqa: RUF012

    def __init__(self, options: dict[str, Any]) -> None:
        super().__init__()
        self.options = options

    def name(self) -> str:
        return "DENSEBENCH"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return "See CITATION.cff in densebench's repository."

    def apply(self, problem: Any) -> Any:
        if problem.is_mixed_integer():
            raise SolverError(
                "densebench solves only continuous LPs, and this has integer variables"
            )
        if any(not isinstance(one, Zero | NonNeg) for one in problem.constraints):
            raise SolverError(
                "densebench solves only LPs, and this is quadratic or otherwise nonlinear"
            )
        return super().apply(problem)

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Result, LP]:
        """The rows are A x = b, and then A x ≤ b."""
        b = data[keys.B]
        bounds = data.get(keys.LOWER_BOUNDS), data.get(keys.UPPER_BOUNDS)
        lower = np.where(np.arange(len(b)) < data[self.DIMS].zero, b, -np.inf)
        lp = LP(data[keys.A], data[keys.C], lower, b, *bounds)
        options = with_timeout({"log": verbose}, self.options, solver_opts)
        options.pop("use_quad_obj", None)
        result = solve(lp, **options)
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=2)
        if result.status not in STATUSES and not result.stopped_at_limit:
            raise SolverError(f"densebench found no answer: {result.message}")
        return result, lp

    def invert(self, solution: tuple[Result, LP], inverse_data: Any) -> Any:
        result, lp = solution
        # CVXPY needs a point at a limit too, although that may have come before the first one.
        x = np.clip(0.0, lp.lower, lp.upper) if result.x is None else result.x
        y = np.zeros(lp.m) if result.y is None else result.y
        eq_dual, ineq_dual = np.split(-y, [inverse_data[self.DIMS].zero])
        parts = {
            "status": STATUSES.get(result.status, keys.USER_LIMIT),
            "value": lp.objective(x),
            "primal": x,
            "eq_dual": eq_dual,
            "ineq_dual": ineq_dual,
        }
        inverted = super().invert(parts, inverse_data)
        if result.status is Status.INFEASIBLE and result.certificate is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            inverted.dual_vars = utilities.get_dual_values(
                -result.certificate, utilities.extract_dual_value, constraints
            )
        inverted.attr = {
            keys.SOLVE_TIME: result.presolve_seconds + result.solve_seconds,
            keys.NUM_ITERS: result.iterations,
            keys.EXTRA_STATS: result,
        }
        return inverted


def _solve_by(method: str, problem: Problem, solver: Any = None, *more: Any, **named: Any) -> Any:
    if not isinstance(solver, Densebench):
        raise SolverError(f"the method {method!r} needs solver=densebench.cvxpy_solver()")
    solver = copy(solver)
    solver.options = solver.options | {"method": method}
    return problem.solve(solver, *more, **named)


# `problem.solve` keeps the argument `method` for itself, and looks it up among these.
for _name in STRATEGIES.keys() - Problem.REGISTERED_SOLVE_METHODS.keys():
    Problem.register_solve(_name, partial(_solve_by, _name))
