"""Make an LP smaller, and carry its solution back, primal and dual."""

from densebench.presolve.driver import Presolved, independent, simplified
from densebench.presolve.reduction import NoOptimum

__all__ = ["NoOptimum", "Presolved", "independent", "simplified"]
