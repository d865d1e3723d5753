"""Hold `auto`'s choices against measured times: python -m benchmarks.cost_model [NAME|FILE ...]

Each LP is solved as `auto` chooses, and with every form and cut forced that is not hopeless. The
prices of solver/planning/cost.py are then fitted anew to the times of those iterations.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear

from benchmarks.probes import PLANNING
from densebench import LP, Result, Settings, read_mps, solve
from densebench.harness.instances.cache import Cache
from densebench.harness.instances.catalogue import suites
from densebench.solver.factor.backend import choose_backend
from densebench.solver.planning.cost import PRICES, Work
from densebench.solver.planning.plan import choose_plan
from densebench.solver.planning.search import Option, options_for
from densebench.solver.presolve import simplified
from densebench.solver.strategies.base import Handling

HOPELESS = 3.0  # times the predicted time of the choice
LONGEST_STEP = 3e9  # nanoseconds; an option whose analysis takes longer is hopeless too
GIVEN_UP = 1.5  # times `auto`'s time, after which a forced solve is stopped
SHORT, REPEATS = 2.0, 3  # a solve of fewer seconds is repeated, and the fastest counts
ANCHOR = 0.3  # the weight of each present price in the fit, since some kinds of work go together


@dataclass(frozen=True)
class Trial:
    result: Result
    seconds: float  # infinite if there is no optimum
    work: Work

    @property
    def label(self) -> str:
        assert self.result.dimensions
        return f"{self.result.strategy}, {self.result.form}, k = {self.result.dimensions.ndense}"

    @property
    def iteration_seconds(self) -> float:
        return float(np.mean(np.diff([step.seconds for step in self.result.trace])))


def timed(lp: LP, work: Work, **settings: Any) -> Trial:
    least = np.inf
    for _ in range(REPEATS):
        began = time.perf_counter()
        result = solve(lp, presolve="full", crossover="off", **settings)
        if result.status == "OPTIMAL":
            least = min(least, time.perf_counter() - began)
        if least > SHORT:
            break
    return Trial(result, least, work)


def hopeful_options(lp: LP) -> Iterator[Option]:
    reduced = simplified(lp.minimised(), "full")
    limit = HOPELESS * choose_plan(reduced, Settings().resolved(), Handling.EITHER).chosen.time
    for form in ("primal", "dual"):
        settings = Settings(form=form, dense="none", presolve="full").resolved()
        A = choose_plan(reduced, settings, Handling.SPLIT).lp.A
        splits = options_for(form, A, "auto", Handling.SPLIT)
        for option in splits + options_for(form, A, "auto", Handling.NODES):
            steps = option.steps(A, choose_backend())
            while 0 < option.left < LONGEST_STEP and option.time < limit:
                next(steps)
            if option.analysis and option.time < limit:
                yield option


def forcing(option: Option) -> dict[str, Any]:
    """The settings that give this option."""
    cut = option.cut
    if cut.as_nodes:
        return {"method": "augmented", "form": option.form}
    longest_sparse = int(cut.lengths.max(initial=1, where=~cut.is_dense))
    return {"method": "mod", "form": option.form, "dense": longest_sparse}


def trials(lp: LP) -> tuple[Trial, list[Trial]]:
    """`auto`'s, and the forced ones."""
    auto = timed(lp, {})
    with np.errstate(all="ignore"):
        options = [(one.work, forcing(one)) for one in hopeful_options(lp)]
    limit = GIVEN_UP * min(auto.seconds, 60.0)
    return auto, [timed(lp, work, timeout=limit, **settings) for work, settings in options]


def fitted_prices(measured: list[Trial]) -> dict[str, float]:
    prices, measured = (
        np.array([*PRICES.values()]),
        [t for t in measured if t.result.iterations > 2],
    )
    work = np.array([[one.work.get(name, 0.0) for name in PRICES] for one in measured])
    shares = 1e-9 * prices * work / [[one.iteration_seconds] for one in measured]
    rows = np.vstack([shares, ANCHOR * np.eye(len(prices))])
    goals = np.append(np.ones(len(shares)), np.full(len(prices), ANCHOR))
    fitted = prices * lsq_linear(rows, goals, bounds=(0.0, np.inf)).x
    return {name: float(f"{price:.2g}") for name, price in zip(PRICES, fitted, strict=True)}


def main(given: list[str]) -> None:
    """Prints `auto`'s time over that of the best forced option."""
    names = [name for one in given for name in suites().get(one, [one])]
    paths = [Path(name) if Path(name).is_file() else Cache().path(name) for name in names]
    losses: list[float] = []
    measured: list[Trial] = []
    for path in filter(Path.exists, paths):
        auto, forced = trials(read_mps(path, relax=True))
        best = min(forced, key=lambda one: one.seconds, default=auto)
        losses.append(auto.seconds / best.seconds if best.seconds < np.inf else 1.0)
        measured += forced
        print(f"{path.name}: {losses[-1]:.2f} ({auto.label}; the best is {best.label})", flush=True)
    if not losses:
        raise SystemExit("None of these LPs is available. Fetch them first.")
    print(f"Mean {geometric_mean(losses):.2f}, worst {max(losses):.2f}")
    print("Fitted prices:", fitted_prices(measured))


if __name__ == "__main__":
    main(sys.argv[1:] or [*map(str, PLANNING), "dense-large", "applications"])
