"""The solver for a linopy model, and so for a PyPSA network."""

import warnings
from typing import Any

import numpy as np

from densebench.errors import InputError
from densebench.interfaces.options import with_timeout
from densebench.model.lp import LP, Indices, Vector
from densebench.solving.solver import solve
from densebench.status import Status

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

    if model.is_quadratic:
        raise InputError("densebench solves only LPs, and this model is quadratic")
    model.reset_solution()
    model.objective._value = None  # linopy has no public way to clear it
    model.constraints.sanitize_infinities()
    M = model.matrices
    if (M.vtypes != "C").any() or len(model.variables.sos):
        raise InputError(
            "densebench solves only continuous LPs, and this model has integer or SOS variables"
        )
    sides = np.where(M.sense == "<", -np.inf, M.b), np.where(M.sense == ">", np.inf, M.b)
    lp = LP([] if M.A is None else M.A, M.c, *sides, M.lb, M.ub, maximize=model.sense == "max")
    names = {
        "row_names": _Names(model.constraints, M.clabels),
        "column_names": _Names(model.variables, M.vlabels),
    }
    result = solve(lp.altered(**names), **with_timeout(options))
    for warning in filter(None, (*result.warnings, result.message)):
        warnings.warn(warning, stacklevel=2)
    condition = CONDITIONS.get(
        result.status, "iteration_limit" if result.stopped_at_limit else "unknown"
    )
    status, solution = constants.Status.from_termination_condition(condition), None
    if status.is_ok and result.x is not None and result.y is not None:
        x, y = (
            _by_label(result.x, M.vlabels, model.variables),
            _by_label(result.y, M.clabels, model.constraints),
        )
        solution = constants.Solution(x, y, lp.objective(result.x))
    return model.assign_result(constants.Result(status, solution, solver_name="densebench"))


def _by_label(values: Vector, labels: Indices, container: Any) -> Vector:
    """With NaN where a label is masked."""
    spread = np.full(max((one.range[1] for _, one in container.items()), default=0), np.nan)
    spread[labels] = values
    return spread


class _Names:
    """Looked up only for the few lines that a message names."""

    def __init__(self, container: Any, labels: Indices) -> None:
        self._container, self._labels = container, labels

    def __getitem__(self, index: int) -> str:
        name, place = self._container.get_label_position(int(self._labels[index]))
        return f"{name}[{', '.join(map(str, place.values()))}]" if place else name
