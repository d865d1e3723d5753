"""The solver for a PuLP problem."""

from typing import TYPE_CHECKING, Any

from densebench.common.errors import InputError

if TYPE_CHECKING:
    from densebench.interfaces.pulp_plugin import PulpSolver


def pulp_solver(**options: Any) -> "PulpSolver":
    """For `problem.solve(...)`, with PuLP's usual arguments and those of `densebench.solve`."""
    try:
        from densebench.interfaces.pulp_plugin import PulpSolver
    except ModuleNotFoundError as error:
        raise InputError(f"{error.name} is not installed: pip install pulp") from None
    return PulpSolver(**options)
