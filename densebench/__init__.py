"""Interior-point methods for LPs with dense columns, and a harness that measures them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

# Loaded on first use, so that `densebench --help` imports no numerical library.
_HOMES = {
    "Answer": "peers.base",
    "InputError": "errors",
    "LP": "model.lp",
    "Limits": "limits",
    "Result": "ipm.result",
    "Settings": "settings",
    "Solver": "peers.base",
    "Status": "status",
    "Strategy": "strategies.base",
    "StrategyWithF": "strategies.with_f",
    "check_strategy": "strategies.conformance",
    "cvxpy_solver": "interfaces.cvxpy",
    "linprog": "interfaces.linprog",
    "pulp_solver": "interfaces.pulp",
    "read_mps": "formats.mps_reader",
    "solve": "solving.solver",
    "solve_linopy": "interfaces.linopy",
    "solve_pyomo": "interfaces.pyomo",
    "write_mps": "formats.mps_writer",
}
__all__ = [
    "LP",
    "Answer",
    "InputError",
    "Limits",
    "Result",
    "Settings",
    "Solver",
    "Status",
    "Strategy",
    "StrategyWithF",
    "check_strategy",
    "cvxpy_solver",
    "linprog",
    "pulp_solver",
    "read_mps",
    "solve",
    "solve_linopy",
    "solve_pyomo",
    "write_mps",
]

if TYPE_CHECKING:
    from densebench.errors import InputError
    from densebench.formats.mps_reader import read_mps
    from densebench.formats.mps_writer import write_mps
    from densebench.interfaces.cvxpy import cvxpy_solver
    from densebench.interfaces.linopy import solve_linopy
    from densebench.interfaces.linprog import linprog
    from densebench.interfaces.pulp import pulp_solver
    from densebench.interfaces.pyomo import solve_pyomo
    from densebench.ipm.result import Result
    from densebench.limits import Limits
    from densebench.model.lp import LP
    from densebench.peers.base import Answer, Solver
    from densebench.settings import Settings
    from densebench.solving.solver import solve
    from densebench.status import Status
    from densebench.strategies.base import Strategy
    from densebench.strategies.conformance import check_strategy
    from densebench.strategies.with_f import StrategyWithF


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'densebench' has no attribute {name!r}")
    return getattr(import_module(f"densebench.{_HOMES[name]}"), name)
