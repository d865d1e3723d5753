from .common.errors import InputError as InputError
from .formats.limits import Limits as Limits
from .formats.mps_reader import read_mps as read_mps
from .formats.mps_writer import write_mps as write_mps
from .harness.paper.frames import paper_tables as paper_tables
from .harness.paper.frames import read_runs as read_runs
from .harness.paper.frames import read_traces as read_traces
from .harness.peers.base import Answer as Answer
from .harness.peers.base import Solver as Solver
from .interfaces.cvxpy import cvxpy_solver as cvxpy_solver
from .interfaces.linopy import solve_linopy as solve_linopy
from .interfaces.linprog import linprog as linprog
from .interfaces.pulp import pulp_solver as pulp_solver
from .interfaces.pyomo import solve_pyomo as solve_pyomo
from .model.lp import LP as LP
from .solver.driver.solve import solve as solve
from .solver.factor.gram import GramFactor as GramFactor
from .solver.ipm.result import Result as Result
from .solver.settings import Settings as Settings
from .solver.status import Status as Status
from .solver.strategies.base import Strategy as Strategy
from .solver.strategies.conformance import check_strategy as check_strategy
from .solver.strategies.with_f import StrategyWithF as StrategyWithF

__version__: str
