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
        return (
            f"{self.low:,.2f} to {self.high:,.2f}"
            if self.low < 10
            else f"{self.low:,.0f} to {self.high:,.0f}"
        )


def ratio_interval(a: Repeats, b: Repeats, measure: Measure) -> Interval | None:
    """For a over b, from the solved runs. None if they are too few to tell noise from change."""
    return pooled_interval([(a, b)], measure)


def pooled_interval(pairs: list[tuple[Repeats, Repeats]], measure: Measure) -> Interval | None:
    """The same over several problems, with a pair for each."""
    logs = [
        {
            (problem, order): np.log(np.maximum(some, RESOLUTION))
            for problem, pair in enumerate(pairs)
            for order, some in pair[side].sample(measure).items()
        }
        for side in (0, 1)
    ]
    if paired := len(common := sorted(logs[0].keys() & logs[1].keys())) >= MIN_PAIRS:
        x, y = ([np.median(side[order]) for order in common] for side in logs)
    else:
        x, y = ([value for some in side.values() for value in some] for side in logs)
    if not (x and y and len(x) + len(y) > 2):
        return None
    with warnings.catch_warnings(action="ignore"):  # of samples that do not vary
        ends = (stats.ttest_rel if paired else stats.ttest_ind)(x, y).confidence_interval(
            CONFIDENCE
        )
    gap = round(float(np.mean(x) - np.mean(y)), 12)
    return Interval(*(math.exp(min(round(e, 12), 700) if math.isfinite(e) else gap) for e in ends))


def share_interval(count: int, total: int) -> tuple[float, float]:
    return stats.binomtest(count, total).proportion_ci(CONFIDENCE)


def wins_differ(won: int, lost: int) -> bool:
    """McNemar's test, on the pairs of runs of which only one was solved."""
    return bool(won + lost and stats.binomtest(won, won + lost).pvalue < 1.0 - CONFIDENCE)
