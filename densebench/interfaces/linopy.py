"""The solver for a linopy model, and so for a PyPSA network."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError
from densebench.interfaces.models import named_lp, refuse, solve_and_warn
from densebench.model.lp import Indices, Vector
from densebench.solver.status import Status

CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.TIMEOUT: "time_limit",
}


def solve_linopy(model: Any, **options: Any) -> tuple[str, str]:
    """Like `model.solve()`, this fills in the model and returns its status and condition.

    The options are those of `densebench.solve`.
    """
    if not hasattr(model, "assign_result"):
        raise InputError(f"solve_linopy takes a Model of linopy 0.10 or later, not {model!r:.40}")
    from linopy import constants

    _require_lp(model)
    model.constraints.sanitize_infinities()
    M = model.matrices
    # linopy's matrices carry the model's `scaling`. Messages are to have the user's own numbers.
    rows, columns, cost = _row_scaling(model, M.clabels), M.var_scaling, model.objective.scaling
    A = None if M.A is None else sp.diags_array(1 / rows) @ M.A @ sp.diags_array(columns)
    b = M.b / rows
    lp = named_lp(
        A,
        M.c * columns / cost,
        (np.where(M.sense == "<", -np.inf, b), np.where(M.sense == ">", np.inf, b)),
        (M.lb / columns, M.ub / columns),
        row_name=partial(_name, model.constraints, M.clabels),
        column_name=partial(_name, model.variables, M.vlabels),
        maximize=model.sense == "max",
    )
    model.reset_solution()
    model.objective._value = None  # linopy has no public way to clear it
    model.solver = None  # or linopy would go on answering from an earlier solve
    result = solve_and_warn(lp, options)
    condition = CONDITIONS.get(
        result.status, "iteration_limit" if result.stopped_at_limit else "unknown"
    )
    status, solution = constants.Status.from_termination_condition(condition), None
    if status.is_ok and result.x is not None and result.y is not None:
        x = _by_label(result.x * columns, M.vlabels, model.variables)
        y = _by_label(result.y * cost / rows, M.clabels, model.constraints)
        solution = constants.Solution(x, y, cost * lp.objective(result.x))
    return model.assign_result(constants.Result(status, solution, solver_name="densebench"))


def _require_lp(model: Any) -> None:
    refuse("a quadratic objective", ["objective"] if model.is_quadratic else [])
    refuse("integer variables", [*model.binaries, *model.integers])
    refuse("semi-continuous variables", model.semi_continuous)
    refuse("SOS variables", model.variables.sos)
    refuse("indicator constraints", model.indicator_constraints)


def _row_scaling(model: Any, labels: Indices) -> Vector:
    by_label = _by_label(np.ones(len(labels)), labels, model.constraints)
    for _, constraint in model.constraints.items():
        by_label[slice(*constraint.range)] = constraint.scaling.values.ravel()
    return by_label[labels]


def _by_label(values: Vector, labels: Indices, container: Any) -> Vector:
    """With NaN where a label is masked."""
    spread = np.full(max((one.range[1] for _, one in container.items()), default=0), np.nan)
    spread[labels] = values
    return spread


def _name(container: Any, labels: Indices, index: int) -> str:
    name, place = container.get_label_position(int(labels[index]))
    return f"{name}[{', '.join(map(str, place.values()))}]" if place else name
