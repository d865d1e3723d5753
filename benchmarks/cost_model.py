"""Hold `auto`'s choices against measured times: python -m benchmarks.cost_model [NAME|FILE ...]

Each LP is solved as `auto` chooses, and with every form and split forced that is not hopeless. In
the order of their names, every second LP is held out. The prices of planning/cost.py are fitted
anew on the others, and the two halves are reported apart.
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
from densebench.instances.cache import Cache
from densebench.instances.catalogue import suites
from densebench.linalg.choice import choose_backend
from densebench.planning.cost import PRICES, Work
from densebench.planning.plan import choose_plan
from densebench.planning.search import Option, options_for
from densebench.presolve import simplified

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
        return f"{self.result.form}, k = {self.result.dimensions.ndense}"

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
    limit = HOPELESS * choose_plan(reduced, Settings().resolved()).chosen.time
    for form in ("primal", "dual"):
        plan = choose_plan(reduced, Settings(form=form, dense="none", presolve="full").resolved())
        for option in options_for(form, plan.lp.A, "auto"):
            steps = option.steps(plan.lp.A, choose_backend())
            while 0 < option.left < LONGEST_STEP and option.time < limit:
                next(steps)
            if option.analysis and option.time < limit:
                yield option


def trials(lp: LP) -> tuple[Trial, list[Trial]]:
    """`auto`'s, and the forced ones."""
    auto = timed(lp, {})
    with np.errstate(all="ignore"):
        options = [
            (one.form, max(int(one.cut.longest), 1), one.work) for one in hopeful_options(lp)
        ]
    limit = GIVEN_UP * min(auto.seconds, 60.0)
    return auto, [timed(lp, work, form=f, dense=cut, timeout=limit) for f, cut, work in options]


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


def losses(given: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    """`auto`'s time over the best forced one's, on the half that is fitted and on the other."""
    names = [name for one in given for name in suites().get(one, [one])]
    paths = [Path(name) if Path(name).is_file() else Cache().path(name) for name in names]
    paths = sorted((path for path in paths if path.exists()), key=lambda path: path.name.lower())
    halves, measured = ({}, {}), []  # type: tuple[dict[str, float], dict[str, float]], list[Trial]
    for i, path in enumerate(paths):
        name, (auto, forced) = path.name.partition(".")[0], trials(read_mps(path))
        best = min(forced, key=lambda one: one.seconds, default=auto)
        halves[i % 2][name] = loss = auto.seconds / best.seconds if best.seconds < np.inf else 1.0
        measured += [] if i % 2 else forced
        print(f"{name}: {loss:.2f} ({auto.label}; the best is {best.label})", flush=True)
    print("Fitted prices:", fitted_prices(measured))
    return halves


DEFAULT = [*map(str, PLANNING), "dense-large", "applications"]

if __name__ == "__main__":
    for title, half in zip(("Fitted", "Held out"), losses(sys.argv[1:] or DEFAULT), strict=True):
        if half:
            print(
                f"{title}: mean {geometric_mean(half.values()):.2f}, worst {max(half.values()):.2f}"
            )
