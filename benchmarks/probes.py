"""Timings that no record holds. Each is made side by side with what it is compared to."""

import os
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import median

from densebench import read_mps

REPEATS = 3
# Large LPs that are not in the catalogue. They are used where the mirror has them.
MIRROR = Path(os.environ.get("DENSEBENCH_MIRROR", ""))
PLANNING = sorted(MIRROR.glob("planning/*.mps.xz"))


def side_by_side(*jobs: Callable[[], object]) -> list[float]:
    """The median seconds of each job, taken in turns."""

    def seconds(job: Callable[[], object]) -> float:
        began = time.perf_counter()
        job()
        return time.perf_counter() - began

    rounds = [[seconds(job) for job in jobs] for _ in range(REPEATS)]
    return [median(times) for times in zip(*rounds, strict=True)]


def reading_growth(small: Path, large: Path) -> tuple[float, float, float]:
    """How the nonzeros, the time and the peak memory grow from one file to the other."""
    sizes = []
    for path in (small, large):
        tracemalloc.start()
        sizes.append((read_mps(path).A.nnz, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    # The small file is read ten times over, so that both timings span as much noise.
    ten, one = side_by_side(lambda: [read_mps(small).n for _ in range(10)], lambda: read_mps(large))
    return sizes[1][0] / sizes[0][0], 10 * one / ten, sizes[1][1] / sizes[0][1]
