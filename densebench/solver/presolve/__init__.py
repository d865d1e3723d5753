"""Make an LP smaller, and carry its solution back, primal and dual."""

from densebench.solver.presolve.reduction import NoOptimum
from densebench.solver.presolve.simplify import Presolved, independent, simplified

__all__ = ["NoOptimum", "Presolved", "independent", "simplified"]
