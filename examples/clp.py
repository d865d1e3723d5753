"""Another program as a method: densebench run --method examples/clp.py:Clp --problem gen_small

It writes the LP as MPS, runs COIN-OR's `clp` on it, and reads the solution back. Any solver with a
command line can be driven in this way. `--option algorithm=barrier` chooses another algorithm.
"""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from densebench import LP, Answer, Solver, write_mps

# Clp's tolerances are absolute, and its default of 1e-7 is too loose for the check.
OPTIONS = {"algorithm": "dualSimplex", "primalTolerance": 1e-9, "dualTolerance": 1e-9}
STATUSES = {"Optimal": "OPTIMAL", "PrimalInfeasible": "INFEASIBLE", "DualInfeasible": "UNBOUNDED"}


class Clp(Solver):
    options = OPTIONS

    @classmethod
    def missing(cls) -> str | None:
        return None if shutil.which("clp") else "there is no clp on the PATH (Debian: coinor-clp)"

    def solve(self, lp: LP) -> Answer:
        settings = dict(self.options)
        algorithm = settings.pop("algorithm")
        flags = [word for name, value in settings.items() for word in (f"-{name}", str(value))]
        # Clp drops rows with no bound. The constant would only add a column.
        rows = np.flatnonzero(np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper))
        plain = LP(lp.A[rows], lp.c, lp.row_lower[rows], lp.row_upper[rows], lp.lower, lp.upper)
        with tempfile.TemporaryDirectory() as folder:
            write_mps(plain, Path(folder, "lp.mps"))
            command = ["clp", "lp.mps", *flags, f"-{algorithm}", "-saveSolution", "solution"]
            log = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True).stdout
            end = re.search(r"^(.+) objective \S+ - (\d+) iterations time ([\d.]+)", log, re.M)
            if not end:
                raise RuntimeError(f"clp gave no result:\n{log}")
            # Two ints and the objective; then the rows' values and duals, and the columns'.
            values = np.fromfile(Path(folder, "solution"), offset=16)
        y = np.zeros(lp.m)
        _, y[rows], x, _ = np.split(values, np.cumsum([len(rows), len(rows), lp.n]))
        # This file holds no ray, so the check turns INFEASIBLE and UNBOUNDED into UNKNOWN.
        status = STATUSES.get(end[1], "UNKNOWN")
        return Answer(status, x, y, int(end[2]), float(end[3]), solver="clp", message=end[1])
