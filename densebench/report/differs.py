"""The one rule for whether two sets of runs differ: Student's t interval on their logarithms."""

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
    def differs(self) -> bool:
        return not self.low <= 1.0 <= self.high

    def __str__(self) -> str:
        return f"{self.low:.3g} to {self.high:.3g}"


def ratio_interval(a: Repeats, b: Repeats, measure: Measure) -> Interval | None:
    """For a over b, from the solved runs. None if they are too few to tell noise from change."""
    logs = [
        {
            order: np.log(np.maximum(some, RESOLUTION))
            for order, some in runs.sample(measure).items()
        }
        for runs in (a, b)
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
