"""The paper's two claims on time. Each LP's ratio is judged against the noise of its own timing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

import numpy as np

from densebench.common.text import listed
from densebench.harness.paper.reliability import FAILED
from densebench.harness.paper.study import Study
from densebench.harness.paper.verdict import (
    WORDS,
    Finding,
    Verdict,
    all_of,
    figures,
    how_many,
    yes_no,
)
from densebench.harness.report.cells import SOLVE_TIME, Cell
from densebench.harness.report.result_tables import PROBLEM
from densebench.harness.report.significance import RESOLUTION, Interval
from densebench.solver.methods import PAPER_METHODS
from densebench.solver.status import Status

SPLITTERS = PAPER_METHODS[:3]
RIVALS = SPLITTERS[1:]
FAR_SLOWER = 5.0
ABOUT_AS_FAST = 1.15
MIN_LPS = 3  # for a mean over the LPs
MIN_PAIRS = 3  # of runs, whose spread can stand for the noise
DRIFT = 1 / 3  # by which a time may move on a busy machine, or on another
WORST_DRIFT = (1 + DRIFT) / (1 - DRIFT)  # of a ratio
TRIALS = 100

# By LP and method, the logarithms of the ratios of two methods' times in like runs.
Ratios = dict[tuple[str, str], np.ndarray]


@dataclass(frozen=True)
class Estimate:
    """Of the logarithm of a ratio."""

    mean: float
    error: float  # its standard error

    @property
    def ratio(self) -> float:
        return math.exp(self.mean)

    @property
    def interval(self) -> Interval:
        return Interval(math.exp(self.mean - 2 * self.error), math.exp(self.mean + 2 * self.error))

    def exceeds(self, line: float) -> Finding:
        return True if self.interval.low > line else False if self.interval.high <= line else None


def _log_ratios(a: Cell, b: Cell) -> np.ndarray:
    """Of a's time over b's, in each order and repeat that both solved."""
    ours, theirs = a.sample(SOLVE_TIME), b.sample(SOLVE_TIME)
    pairs = [
        pair
        for order in sorted(ours.keys() & theirs.keys())
        for pair in zip(ours[order], theirs[order], strict=False)
    ]
    logs = np.log(np.maximum(pairs or [(a.solve_seconds, b.solve_seconds)], RESOLUTION))
    return logs[:, 0] - logs[:, 1]


def _estimates(ratios: Ratios) -> dict[tuple[str, str], Estimate]:
    """An LP with too few pairs takes the others' spread, or failing that a third in each time."""
    spreads = {key: logs.std(ddof=1) for key, logs in ratios.items() if len(logs) >= MIN_PAIRS}
    usual = median(spreads.values()) if spreads else math.log(WORST_DRIFT) / 2
    return {
        key: Estimate(logs.mean(), spreads.get(key, usual) / math.sqrt(len(logs)))
        for key, logs in ratios.items()
    }


def _is_near(judge: Callable[[Ratios], Finding], ratios: Ratios) -> bool:
    """Whether the finding changes in any trial that moves each time at random by up to a third."""
    found, random = judge(ratios), np.random.default_rng(0)

    def moved(logs: np.ndarray) -> np.ndarray:
        above, below = random.uniform(1 - DRIFT, 1 + DRIFT, (2, len(logs)))
        return logs + np.log(above / below)

    trials = ({key: moved(logs) for key, logs in ratios.items()} for _ in range(TRIALS))
    return any(judge(trial) != found for trial in trials)


def full_is_slow(study: Study | None) -> Verdict:
    claim = "full is far slower than any method that splits"
    rule = (
        f"On each LP, full takes over {FAR_SLOWER:g} times as long as each of the others, by the "
        "whole interval. That is two standard errors around the mean ratio of like runs. An LP "
        f"with under {MIN_PAIRS} such pairs takes the others' spread, or else a factor of "
        f"{WORST_DRIFT:g}. A run that was not started or crashed is not counted."
    )
    ratios: Ratios = {}
    at_least: dict[str, float] = {}  # where full was stopped at its time limit
    for line in study.timed.lines if study else ():
        full = line.cells.get("full")
        split = {m: cell for m, cell in line.cells.items() if m in SPLITTERS and cell.optimal}
        if full and full.optimal:
            ratios |= {(line.label, m): _log_ratios(full, cell) for m, cell in split.items()}
        elif full and split and full.status is Status.TIMEOUT and not full.predicted:
            spent = (full.runs["timeout"] - full.runs["presolve_seconds"]).min()
            slowest = max(cell.solve_seconds for cell in split.values())
            at_least[line.label] = spent / max(slowest, RESOLUTION)
    if not (ratios or at_least):
        return Verdict(claim, rule)

    def findings(ratios: Ratios) -> dict[str, Finding]:
        found: dict[str, Finding] = {
            lp: ratio > FAR_SLOWER * WORST_DRIFT or None for lp, ratio in at_least.items()
        }
        for (lp, _), estimate in _estimates(ratios).items():
            found[lp] = all_of([found.get(lp, True), estimate.exceeds(FAR_SLOWER)])
        return found

    found, estimates = findings(ratios), _estimates(ratios)
    rows = [[lp, f"over {ratio:.1f}", "", yes_no(found[lp])] for lp, ratio in at_least.items()]
    least = dict(at_least)
    for lp in dict.fromkeys(lp for lp, _ in ratios):
        nearest = min((estimates[key] for key in ratios if key[0] == lp), key=lambda one: one.mean)
        least[lp] = nearest.ratio
        rows.append([lp, f"{nearest.ratio:.1f}", str(nearest.interval), yes_no(found[lp])])
    return Verdict(
        claim,
        rule,
        WORDS[all_of(found.values())],
        f"It holds on {how_many(list(found.values()))}. The least ratio of the times is "
        f"{min(least.values()):.1f}.",
        figures([PROBLEM, "full's least ratio", "interval", "holds"], rows),
        near=_is_near(lambda moved: all_of(findings(moved).values()), ratios),
    )


def mod_keeps_up(study: Study | None) -> Verdict:
    claim = "mod is about as fast as its rivals, or faster"
    rule = (
        f"Against each rival, the geometric mean of mod's ratios on {MIN_LPS} or more LPs is at "
        f"most {ABOUT_AS_FAST:g}, by the whole interval. That comes from each LP's noise, as in "
        "claim 2. The claim fails if mod fails on an LP that a rival solves."
    )
    if not study:
        return Verdict(claim, rule)
    ratios: Ratios = {}
    lost = []
    for line in study.timed.lines:
        mod = line.cells.get("mod")
        solved = {m: cell for m, cell in line.cells.items() if m in RIVALS and cell.optimal}
        if mod and mod.optimal:
            ratios |= {(line.label, m): _log_ratios(mod, cell) for m, cell in solved.items()}
        elif mod and solved and mod.status in (*FAILED, Status.TIMEOUT):
            lost.append(line.label)
    if not (ratios or lost):
        return Verdict(claim, rule)
    lps = {rival: [lp for lp, m in ratios if m == rival] for rival in RIVALS}

    def means(ratios: Ratios) -> dict[str, Estimate]:
        estimates, found = _estimates(ratios), {}
        for rival in filter(lps.get, RIVALS):
            each = [estimates[lp, rival] for lp in lps[rival]]
            error = math.hypot(*(one.error for one in each)) / len(each)
            found[rival] = Estimate(sum(one.mean for one in each) / len(each), error)
        return found

    def holds(rival: str, mean: Estimate) -> Finding:
        is_slower = mean.exceeds(ABOUT_AS_FAST) if len(lps[rival]) >= MIN_LPS else None
        return None if is_slower is None else not is_slower

    def judge(ratios: Ratios) -> Finding:
        return not lost and all_of(holds(*pair) for pair in means(ratios).items())

    names, overall = study.methods, means(ratios)
    rows = [
        [
            names[m],
            str(len(lps[m])),
            f"{mean.ratio:.2f}",
            str(mean.interval),
            yes_no(holds(m, mean)),
        ]
        for m, mean in overall.items()
    ]
    times = [f"{mean.ratio:.2f} times as long as {names[m]}" for m, mean in overall.items()]
    facts = [f"takes {listed(times)}"] if times else []
    facts += [f"fails on {listed(lost)}"] if lost else []
    too_few = any(len(lps[rival]) < MIN_LPS for rival in overall)
    return Verdict(
        claim,
        rule,
        WORDS[judge(ratios)],
        f"{names['mod']} {', and '.join(facts)}.",
        figures(["rival", "LPs", "mean ratio", "interval", "holds"], rows),
        caveat=f"A mean needs {MIN_LPS} LPs." if too_few else "",
        near=_is_near(judge, ratios),
    )
