"""The one rule for whether two sets of runs differ: Student's t interval on their logarithms.

Solved or not is a count and no measurement, so it gets the exact binomial test at the same level.
"""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import stats

from densebench.report.repeats import Measure, Repeats

CONFIDENCE = 0.95
MIN_PAIRS = 3  # two pairs leave one degree of freedom, which would hide even a tenfold gap
RESOLUTION = 1e-6  # keeps the logarithm of zero finite


@dataclass(frozen=True)
class Interval:
    """Of a ratio."""

    low: float
    high: float

    @property
    def centre(self) -> float:
        return math.sqrt(self.low) * math.sqrt(self.high)

    @property
    def differs(self) -> bool:
        return not self.low <= 1.0 <= self.high

    def __str__(self) -> str:
        decimals = 2 if self.low < 10 else 0
        return f"{self.low:,.{decimals}f} to {self.high:,.{decimals}f}"


def ratio_interval(a: Repeats, b: Repeats, measure: Measure) -> Interval | None:
    """For a over b, from the solved runs. None if they are too few to tell noise from change."""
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


def mean_interval(ratios: list[float]) -> Interval | None:
    """For the geometric mean of independent ratios, such as one from each problem."""
    logs = [math.log(max(ratio, RESOLUTION)) for ratio in ratios]
    return _interval(logs, [0.0] * len(logs), paired=True) if len(logs) >= MIN_PAIRS else None


def _interval(x: list[float], y: list[float], paired: bool) -> Interval:
    with warnings.catch_warnings(action="ignore"):  # of samples that do not vary
        test = (stats.ttest_rel if paired else stats.ttest_ind)(x, y)
        ends = test.confidence_interval(CONFIDENCE)
    gap = round(float(np.mean(x) - np.mean(y)), 12)
    return Interval(*(math.exp(min(round(e, 12), 700) if math.isfinite(e) else gap) for e in ends))


def wins_differ(won: int, lost: int) -> bool:
    """The sign test, on the cases that were not drawn."""
    return bool(won + lost and stats.binomtest(won, won + lost).pvalue < 1.0 - CONFIDENCE)
