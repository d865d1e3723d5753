"""The one rule for whether two sets of runs differ: Student's t interval on their logarithms.

Solved or not is a count and no measurement, so it gets the exact binomial test at the same level.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, stdtrit  # scipy.stats would add a third of a second to a report

from densebench.harness.report.cells import Cell

CONFIDENCE = 0.95
MIN_PAIRS = 3  # two pairs leave one degree of freedom, which would hide even a tenfold gap
RESOLUTION = 1e-6  # keeps the logarithm of zero finite


@dataclass(frozen=True)
class Interval:
    """Of a ratio."""

    low: float
    high: float

    @property
    def differs(self) -> bool:
        return not self.low <= 1.0 <= self.high

    def __str__(self) -> str:
        decimals = 2 if self.low < 10 else 0
        return f"{self.low:,.{decimals}f} to {self.high:,.{decimals}f}"


def ratio_interval(a: Cell, b: Cell, measure: str) -> Interval | None:
    """For a over b, from the solved runs. None if they are too few to tell noise from change."""
    if len(a.runs) + len(b.runs) <= 2:
        return None
    logs = [
        {
            order: np.log(np.maximum(some, RESOLUTION))
            for order, some in side.sample(measure).items()
        }
        for side in (a, b)
    ]
    common = sorted(logs[0].keys() & logs[1].keys())
    paired = len(common) >= MIN_PAIRS
    if paired:
        x, y = ([np.median(side[order]) for order in common] for side in logs)
    else:
        x, y = ([value for some in side.values() for value in some] for side in logs)
    return _interval(x, y, paired) if x and y and len(x) + len(y) > 2 else None


def _interval(x: list[float], y: list[float], paired: bool) -> Interval:
    if paired:
        freedom = len(x) - 1
        variance = np.var(np.subtract(x, y), ddof=1) / len(x)
    else:
        freedom = len(x) + len(y) - 2
        pooled = (len(x) * np.var(x) + len(y) * np.var(y)) / freedom
        variance = pooled * (1 / len(x) + 1 / len(y))
    gap = np.mean(x) - np.mean(y)
    margin = stdtrit(freedom, (1 + CONFIDENCE) / 2) * math.sqrt(variance)
    low, high = (math.exp(min(round(end, 12), 700)) for end in (gap - margin, gap + margin))
    return Interval(low, high)


def wins_differ(won: int, lost: int) -> bool:
    """The sign test, on the cases that were not drawn."""
    return bool(2 * bdtr(min(won, lost), won + lost, 0.5) < 1.0 - CONFIDENCE)
