"""Fail unless the results in FOLDER used CHOLMOD and `mod` reached every known optimum."""

import sys
from pathlib import Path

from densebench.harness.report.setups import read_setups
from densebench.solver.check.optimum import matches


def faults(folder: Path) -> list[str]:
    records = [record for setup in read_setups([folder], print)[0] for record in setup.records]
    found = [] if any(r.run.method == "mod" for r in records) else ["mod was not run"]
    for record in records:
        run, outcome, optimum = record.run, record.outcome, record.run.problem.optimum
        label = f"{run.method} on {run.problem.name}"
        if outcome.backend != "cholmod":
            found.append(f"{label} used {outcome.backend}, not CHOLMOD")
        if run.method != "mod":
            continue
        if outcome.status != "OPTIMAL" or outcome.objective is None:
            found.append(f"{label} ended {outcome.status}")
        elif (
            run.problem.binding and optimum is not None and not matches(outcome.objective, optimum)
        ):
            found.append(f"{label} gave {outcome.objective}, not {optimum}")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or 0)
