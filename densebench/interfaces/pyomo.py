"""The solver for a Pyomo model."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError
from densebench.interfaces.models import bounds_of, named_lp, refuse, solve_and_warn
from densebench.model.lp import LP
from densebench.solver.ipm.result import Result
from densebench.solver.status import Status


@dataclass
class Solution:
    """Pairs of a part of the model and its number. There are none without an optimum."""

    model: Any
    values: list[tuple[Any, float]] = field(default_factory=list)
    reduced_costs: list[tuple[Any, float]] = field(default_factory=list)
    duals: dict[Any, float] = field(default_factory=dict)

    def load(self) -> None:
        """As after any of Pyomo's solvers, a variable is stale unless this solve gave its value."""
        from pyomo.core import Var
        from pyomo.core.staleflag import StaleFlagManager

        StaleFlagManager.mark_all_as_stale()
        for variable, value in self.values:
            variable.set_value(value, skip_validation=True)  # it may miss a bound by a rounding
        for variable in self.model.component_data_objects(Var) if self.values else ():
            if variable.fixed:
                variable.stale = False
        StaleFlagManager.mark_all_as_stale(delayed=True)
        _replace_suffix(self.model, "rc", self.reduced_costs)
        _replace_suffix(self.model, "dual", self.duals.items())

    def store_in(self, results: Any) -> None:
        """For `model.solutions.load_from(results)`."""
        if not self.values:
            return
        stored = results.solution.add()
        stored._cuid = False  # the keys are names
        for (variable, value), (_, cost) in zip(self.values, self.reduced_costs, strict=True):
            stored.variable[variable.name] = {"Value": value, "Rc": cost}
        for constraint, dual in self.duals.items():
            stored.constraint[constraint.name] = {"Dual": dual}


def solve_pyomo(model: Any, **options: Any) -> Result:
    """Loads an optimum into the model, and into its suffixes `dual` and `rc` if it has them.

    The options are those of `densebench.solve`.
    """
    result, solution = solve_model(model, options)
    solution.load()
    return result


def solve_model(model: Any, options: dict[str, Any]) -> tuple[Result, Solution]:
    """Leaves the model as it is."""
    if any(kind.__module__.startswith("pyomo.core.kernel") for kind in type(model).__mro__):
        raise InputError("densebench takes a ConcreteModel, not a model of pyomo.kernel")
    if not (hasattr(model, "component_data_objects") and model.is_constructed()):
        raise InputError(f"densebench takes a ConcreteModel or an instance, not {model!r:.60}")
    from pyomo.common.errors import PyomoException
    from pyomo.core import Constraint

    constraints = list(model.component_data_objects(Constraint, active=True))
    try:
        lp, rows, variables = _as_lp(model, constraints)
    except InputError:
        raise
    except (PyomoException, ValueError) as error:
        reason = " ".join(str(error).split())
        raise InputError(f"Pyomo cannot compile this model to an LP: {reason}") from error
    result = solve_and_warn(lp, options)
    if result.status is not Status.OPTIMAL:
        return result, Solution(model)
    assert result.x is not None and result.y is not None and result.z is not None
    duals = dict.fromkeys(constraints, 0.0)
    for constraint, dual in zip(rows, result.y.tolist(), strict=True):
        duals[constraint] += dual  # a range has two rows
    values = list(zip(variables, result.x.tolist(), strict=True))
    reduced_costs = list(zip(variables, result.z.tolist(), strict=True))
    return result, Solution(model, values, reduced_costs, duals)


def _as_lp(model: Any, constraints: list[Any]) -> tuple[LP, list[Any], list[Any]]:
    """With the constraint of each row, and the variable of each column."""
    from pyomo.core import maximize, value

    form, constant = _compiled(model, constraints)
    refuse("several objectives", form.objectives if len(form.objectives) > 1 else [])
    variables = form.columns + _cancelled_variables(model, form.columns)
    refuse("integer variables", [one.name for one in variables if not one.is_continuous()])

    rows = [row.constraint for row in form.rows] + constant
    sides = [
        (side if row.bound_type <= 0 else None, side if row.bound_type >= 0 else None)
        for row, side in zip(form.rows, form.rhs, strict=True)
    ]
    lower, upper = bounds_of([*sides, *((one.lb, one.ub) for one in constant)])
    bodies = np.array([0.0] * len(sides) + [value(_linear(one).constant) for one in constant])
    A, costs = sp.coo_array(form.A), sp.coo_array(form.c)
    lp = named_lp(
        sp.coo_array((A.data, A.coords), shape=(len(rows), len(variables))),
        np.bincount(costs.col, costs.data, len(variables)).astype(float),
        (lower - bodies, upper - bodies),
        bounds_of(one.bounds for one in variables),
        row_name=lambda i: rows[i].name,
        column_name=lambda j: variables[j].name,
        offset=float(sum(form.c_offset)),
        maximize=any(one.sense == maximize for one in form.objectives),
    )
    return lp, rows, variables


def _compiled(model: Any, constraints: list[Any]) -> tuple[Any, list[Any]]:
    """Pyomo's matrices, and the constraints with no variable that had to be left out of them.

    The compiler stops at one that is violated even by a rounding, which is for our check to judge.
    """
    from pyomo.common.errors import InfeasibleConstraintException
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

    def compile_active() -> Any:
        compiler = LinearStandardFormCompiler()
        return compiler.write(model, format="MIXED_STANDARD_FORM", set_sense=None)

    with suppress(InfeasibleConstraintException):
        return compile_active(), []
    constant = [one for one in constraints if _linear(one).is_constant()]
    try:
        for constraint in constant:
            constraint.deactivate()
        return compile_active(), constant
    finally:
        for constraint in constant:
            constraint.activate()


def _linear(constraint: Any) -> Any:
    from pyomo.repn import generate_standard_repn

    return generate_standard_repn(constraint.body, quadratic=False)


def _cancelled_variables(model: Any, columns: list[Any]) -> list[Any]:
    """The compiler drops one whose coefficients are all zero, but the model needs its value."""
    from pyomo.core import Constraint, Objective, Var
    from pyomo.util.vars_from_expressions import get_vars_from_components

    compiled = set(map(id, columns))
    # The constraints of a block can use variables from anywhere in the model around it.
    if (whole := model.model()) is not None:
        every_variable = whole.component_data_objects(Var)
        if all(one.fixed or id(one) in compiled for one in every_variable):
            return []
    kinds = Constraint, Objective
    used = get_vars_from_components(model, kinds, include_fixed=False, active=True)
    return [one for one in used if id(one) not in compiled]


def _replace_suffix(model: Any, name: str, pairs: Iterable[tuple[Any, float]]) -> None:
    """If the model has one of this name that takes a solver's values."""
    from pyomo.core import Suffix

    suffix = model.component(name)
    if isinstance(suffix, Suffix) and suffix.import_enabled():
        suffix.clear()
        suffix.update(pairs)
