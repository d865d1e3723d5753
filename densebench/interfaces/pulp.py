"""The solver for a PuLP problem."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.errors import InputError
from densebench.interfaces.models import bounds_of, named_lp, refuse, solve_and_warn
from densebench.ipm.result import Result
from densebench.model.lp import LP
from densebench.status import Status

# PuLP's numbers for a problem's status, and for that of its solution. All else is "Not Solved".
CODES = {Status.OPTIMAL: 1, Status.INFEASIBLE: -1, Status.UNBOUNDED: -2}
RENAMED = {"msg": "log", "timeLimit": "timeout"}  # what all of PuLP's solvers take


def pulp_solver(**options: Any) -> "PulpSolver":
    """For `problem.solve(...)`. The options are those of `densebench.solve`."""
    return PulpSolver(options)


class PulpSolver:
    """Has the methods by which PuLP calls a solver. `result` is that of the last solve."""

    name = "densebench"

    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def solve(self, problem: Any) -> int:
        return problem.solve(self)

    def actualSolve(self, problem: Any, **options: Any) -> int:
        if not hasattr(problem, "_constraints"):
            raise InputError("pulp_solver needs PuLP 3.3.2 or a later 3.x")
        variables = problem.variables()
        constraints = problem._constraints  # only this has names for those that the user left out
        lp = _as_lp(problem, variables, constraints)
        layers = [
            {RENAMED.get(name, name): value for name, value in layer.items()}
            for layer in (self.options, options)
        ]
        self.result = solve_and_warn(lp, *layers)
        _fill_in(self.result, lp, variables, list(constraints.values()))
        code = CODES.get(self.result.status, 0)
        problem.assignStatus(code, code)
        return code


def _as_lp(problem: Any, variables: list[Any], constraints: dict[str, Any]) -> LP:
    refuse("integer variables", [one.name for one in variables if one.cat != "Continuous"])
    sets = [*problem.sos1.values(), *problem.sos2.values()]
    refuse("SOS variables", [one.name for members in sets for one in members])

    column = {id(one): j for j, one in enumerate(variables)}
    lines = [problem.objective, *constraints.values()]
    starts = np.cumsum([0, *(len(line.keys()) for line in lines)])
    columns = np.fromiter((column[id(one)] for line in lines for one in line.keys()), int)  # noqa: SIM118
    values = np.fromiter((value for line in lines for value in line.values()), float)
    matrix = sp.csr_array((values, columns, starts), shape=(len(lines), len(variables)))
    return named_lp(
        matrix[1:],
        matrix[[0]].toarray().ravel(),
        bounds_of((one.getLb(), one.getUb()) for one in constraints.values()),
        bounds_of((one.lowBound, one.upBound) for one in variables),
        row_name=list(constraints).__getitem__,
        column_name=lambda j: variables[j].name,
        offset=problem.objective.constant,
        maximize=problem.sense < 0,
    )


def _fill_in(result: Result, lp: LP, variables: list[Any], constraints: list[Any]) -> None:
    """With no optimum, nothing is left from an earlier solve."""
    for variable in variables:
        variable.varValue = variable.dj = None
    for constraint in constraints:
        constraint.pi = constraint.slack = None
    if result.status is not Status.OPTIMAL:
        return
    assert result.x is not None and result.y is not None and result.z is not None
    for variable, value, cost in zip(variables, result.x.tolist(), result.z.tolist(), strict=True):
        variable.varValue = value
        variable.dj = cost
    activities = (lp.A @ result.x).tolist()
    for constraint, dual, activity in zip(constraints, result.y.tolist(), activities, strict=True):
        constraint.pi = dual
        constraint.slack = -constraint.constant - activity
