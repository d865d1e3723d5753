"""Timings that no record holds. Each is made side by side with what it is compared to."""

import os
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import scipy.sparse as sp

from benchmarks.symmetric import blown_up
from densebench import LP, read_mps
from densebench.solver.presolve import simplified
from densebench.solver.presolve.folding import equitable_colours

REPEATS = 5
PARTITIONED_COLUMNS = 50_000  # as many as a typical one of the public LPs has
# Large LPs that are not in the catalogue. They are used where the mirror has them.
MIRROR = Path(os.environ.get("DENSEBENCH_MIRROR", ""))
PLANNING = sorted(MIRROR.glob("planning/*.mps.xz"))
OUTSIDE_CATALOGUE = MIRROR / "miplib-ns930473.mps.gz"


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


def seconds_of_folding(path: Path) -> float:
    """What looking for symmetry adds to the presolve of an LP that has too little."""
    lp = read_mps(path, relax=True).minimised()
    trying, without = side_by_side(
        lambda: simplified(lp, "full"), lambda: simplified(lp, "full", folding=False)
    )
    return trying - without


def _covering(A: sp.sparray) -> LP:
    m, n = A.shape
    return LP(A, np.ones(n), np.ones(m), np.full(m, np.inf), np.zeros(n), np.full(n, np.inf))


def chain(n: int) -> LP:
    """A plain refinement would need a round for each of its links."""
    A = sp.eye_array(n - 1, n) + sp.eye_array(n - 1, n, k=1)
    return _covering(A)


def planted(n: int) -> LP:
    """Ten shuffled copies of a random LP with five entries a column."""
    rng, size = np.random.default_rng(0), n // 10
    places = rng.integers(size, size=5 * size), np.repeat(np.arange(size), 5)
    A = sp.csc_array((np.ones(5 * size), places), shape=(size, size))
    return blown_up(_covering(A), rng, 10)


def partition_growth(make: Callable[[int], LP]) -> float:
    small, large = make(PARTITIONED_COLUMNS), make(10 * PARTITIONED_COLUMNS)
    ten, one = side_by_side(
        lambda: [equitable_colours(small) for _ in range(10)], lambda: equitable_colours(large)
    )
    return 10 * one / ten
