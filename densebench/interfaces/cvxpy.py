"""The solver behind CVXPY's interface for custom solvers."""

from typing import TYPE_CHECKING, Any

from densebench.common.errors import InputError

if TYPE_CHECKING:
    from densebench.interfaces.cvxpy_conic import Densebench


def cvxpy_solver(**options: Any) -> "Densebench":
    """For `problem.solve(solver=...)`. Options of `densebench.solve` can be given here or there.

    Those given there prevail, but a `method` of your own can be given only here.
    """
    try:
        from densebench.interfaces.cvxpy_conic import Densebench
    except ModuleNotFoundError as error:
        raise InputError(f"{error.name} is not installed: pip install cvxpy") from None
    return Densebench(options)
