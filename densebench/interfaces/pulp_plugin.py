"""densebench as one of PuLP's solvers. Importing this module registers it."""

from typing import Any

import pulp

from densebench.common.errors import InputError

RENAMED = {"msg": "log", "timeLimit": "timeout"}


class PulpSolver(pulp.LpSolver):
    """Takes PuLP's usual arguments and the options of `densebench.solve`.

    `result` is our own result of the last solve.
    """

    name = "densebench"

    def __init__(self, mip: bool = True, msg: bool = False, **options: Any) -> None:
        super().__init__(mip=mip, msg=msg, **options)
        self.result: Any = None

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        return pulp.getSolverFromDict(self.toDict())

    def actualSolve(self, problem: Any, **options: Any) -> Any:
        """Returns what `problem.solve` does: a status in PuLP 3, and statistics in PuLP 4."""
        from densebench.interfaces.pulp_problem import solve_problem

        if self.options:
            raise InputError(f"densebench takes its options by keyword, not as {self.options!r}")
        attributes = {"msg": bool(self.msg), "timeLimit": self.timeLimit}
        layers = [
            {RENAMED.get(name, name): value for name, value in layer.items()}
            for layer in (attributes, self.optionsDict, options)
        ]
        relax = not layers[-1].pop("mip", self.mip)
        self.result, outcome = solve_problem(self, problem, layers, relax)
        return outcome


# PuLP 3 has no `addSolver`, which does just this.
pulp.apis._all_solvers.append(PulpSolver)
