"""Reads the LP of a PuLP problem, and writes the answer back into it."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError
from densebench.interfaces.models import bounds_of, named_lp, refuse, solve_and_warn
from densebench.model.lp import LP
from densebench.solver.ipm.result import Result
from densebench.solver.status import Status

# PuLP's numbers for a status. All else is "Not Solved", but PuLP 4 also has numbers for the limits.
CODES = {Status.OPTIMAL: 1, Status.INFEASIBLE: -1, Status.UNBOUNDED: -2}
LIMIT_CODES = {Status.TIMEOUT: -4, Status.MEMORY: -5}
ITERATION_LIMIT_CODE = -8


def solve_problem(
    solver: Any, problem: Any, options: list[dict[str, Any]], relax: bool
) -> tuple[Result, Any]:
    """Fills in the problem. Returns our result, and what `problem.solve` is to return."""
    is_pulp_4 = hasattr(solver, "buildStats")
    if is_pulp_4:
        from pulp.apis.core import clocks

        start = clocks()
        variables = problem.exported_variables()
        constraints = problem.constraints()
        names = [one.name for one in constraints]
        refuse("SOS variables", [problem.name] if problem.has_sos() else [])
    elif hasattr(problem, "_constraints"):  # only this has names for those that the user left out
        variables = problem.variables()
        constraints = list(problem._constraints.values())
        names = list(problem._constraints)
        sets = [*problem.sos1.values(), *problem.sos2.values()]
        refuse("SOS variables", [one.name for members in sets for one in members])
    else:
        raise InputError("pulp_solver needs PuLP 3.3.2 or later")
    if not relax:
        refuse("integer variables", [one.name for one in variables if one.cat == "Integer"])

    # PuLP 4 makes a new object each time that it gives a variable.
    lp = _as_lp(problem, variables, constraints, names, attrgetter("id") if is_pulp_4 else id)
    result = solve_and_warn(lp, *options)
    # PuLP 4 takes None only for a variable's value.
    _clear(variables, constraints, np.nan if is_pulp_4 else None)
    solved = result.status is Status.OPTIMAL
    if solved:
        _fill_in(result, lp, variables, constraints)
    if is_pulp_4:
        otherwise = ITERATION_LIMIT_CODE if result.stopped_at_limit else 0
        code = (CODES | LIMIT_CODES).get(result.status, otherwise)
        return result, solver.buildStats(problem, code, solved, start=start)
    code = CODES.get(result.status, 0)
    problem.assignStatus(code, code)
    return result, code


def _as_lp(
    problem: Any,
    variables: list[Any],
    constraints: list[Any],
    names: list[str],
    identity: Callable[[Any], int],
) -> LP:
    column = {identity(one): j for j, one in enumerate(variables)}
    lines = [line.items() for line in (problem.objective, *constraints)]
    starts = np.cumsum([0, *(len(line) for line in lines)])
    columns = np.fromiter((column[identity(one)] for line in lines for one, _ in line), int)
    values = np.fromiter((value for line in lines for _, value in line), float)
    matrix = sp.csr_array((values, columns, starts), shape=(len(lines), len(variables)))
    return named_lp(
        matrix[1:],
        matrix[[0]].toarray().ravel(),
        bounds_of((one.getLb(), one.getUb()) for one in constraints),
        bounds_of((one.lowBound, one.upBound) for one in variables),
        row_name=names.__getitem__,
        column_name=lambda j: variables[j].name,
        offset=problem.objective.constant,
        maximize=problem.sense < 0,
    )


def _clear(variables: list[Any], constraints: list[Any], blank: float | None) -> None:
    """So that nothing is left from an earlier solve."""
    for variable in variables:
        variable.varValue = None
        variable.dj = blank
    for constraint in constraints:
        constraint.pi = constraint.slack = blank


def _fill_in(result: Result, lp: LP, variables: list[Any], constraints: list[Any]) -> None:
    assert result.x is not None and result.y is not None and result.z is not None
    for variable, value, cost in zip(variables, result.x.tolist(), result.z.tolist(), strict=True):
        variable.varValue = value
        variable.dj = cost
    activities = (lp.A @ result.x).tolist()
    for constraint, dual, activity in zip(constraints, result.y.tolist(), activities, strict=True):
        constraint.pi = dual
        constraint.slack = -constraint.constant - activity
