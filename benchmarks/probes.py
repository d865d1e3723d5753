"""Timings that no record holds. Each is made side by side with what it is compared to."""

import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import scipy.linalg
import scipy.optimize

from densebench import linprog, read_mps, solve
from densebench.instances.generator import generate
from densebench.instances.presets import APPLICATIONS
from densebench.ipm.scaled_lp import ScaledLP
from densebench.linalg.choice import choose_backend
from densebench.linalg.gram import GramFactor
from densebench.presolve import presolve

REPEATS = 3
# Large LPs that are not in the catalogue. They are used where the mirror has them.
MIRROR = Path(os.environ.get("DENSEBENCH_MIRROR", ""))
PLANNING = sorted(MIRROR.glob("planning/*.mps.xz"))
NUMERICAL = {
    "numpy",
    "scipy",
    "pandas",
    "matplotlib",
    "sksparse",
    "cvxopt",
    "highspy",
    "clarabel",
    "piqp",
}


def side_by_side(*jobs: Callable[[], object]) -> list[float]:
    """The median seconds of each job, taken in turns."""

    def seconds(job: Callable[[], object]) -> float:
        began = time.perf_counter()
        job()
        return time.perf_counter() - began

    rounds = [[seconds(job) for job in jobs] for _ in range(REPEATS)]
    return [median(times) for times in zip(*rounds, strict=True)]


def flop_rates(path: Path) -> tuple[float, float]:
    """GFlop/s of the whole factorisation step of `full`, and of dpotrf at the same order."""
    backend = choose_backend()
    A = ScaledLP(presolve(read_mps(path), backend).lp).A
    (m, n), factor = A.shape, GramFactor(A, backend)
    dense = np.full((m, m), 1.0, order="F")
    copies = [dense + m * np.eye(m, order="F") for _ in range(REPEATS)]
    ours, lapack = side_by_side(
        lambda: factor.factorize(np.ones(n), np.ones(m)),
        lambda: scipy.linalg.lapack.dpotrf(copies.pop(), lower=1, clean=0, overwrite_a=1),
    )
    return factor.size.flops / ours / 1e9, m**3 / 3 / lapack / 1e9


def wheels_over_compiled(path: Path) -> float:
    """The time of a solve with the orderings of the wheels, over that with scikit-sparse's."""
    lp = read_mps(path)
    wheels, compiled = side_by_side(
        lambda: solve(lp, backend="cvxopt"), lambda: solve(lp, backend="cholmod")
    )
    return wheels / compiled


def second_thread_gain(path: Path) -> float:
    lp = read_mps(path)
    one, two = side_by_side(lambda: solve(lp, threads=1), lambda: solve(lp, threads=2))
    return one / two


def tiny_seconds() -> list[float]:
    """Of a call to our `linprog` and to SciPy's, on dense LPs with 5 to 40 rows and columns."""
    rng, problems = np.random.default_rng(0), []
    for m, n in product((5, 10, 20, 40), repeat=2):
        A = rng.standard_normal((m, n))
        problems += [
            (rng.random(n) - A.T @ rng.random(m), A, A @ rng.random(n) + rng.random(m))
        ] * 5
    jobs = [lambda f=f: [f(*one) for one in problems] for f in (linprog, scipy.optimize.linprog)]
    return [seconds / len(problems) for seconds in side_by_side(*jobs)]


def quantile_seconds() -> tuple[float, float] | None:
    """Ours on the LP of gen_quantile, and quantreg's on its data. None if R lacks quantreg."""
    lp = generate(recipe := APPLICATIONS["gen_quantile"], "")
    points, features = recipe.sizes
    with TemporaryDirectory() as folder:
        data = np.column_stack([lp.row_lower, lp.A[:, :features].toarray()])
        data.T.tofile(file := Path(folder, "data"))
        program = (
            f'd <- matrix(readBin("{file}", "double", {data.size}), {points}); X <- d[, -1]; '
            'fit <- function() quantreg::rq.fit(X, d[, 1], 0.75, method = "fn"); invisible(fit()); '
            "cat(system.time(fit())[3])"
        )
        rounds, one_thread = [], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        for _ in range(2 * REPEATS + 1):
            done = subprocess.run(["Rscript", "-e", program], capture_output=True, env=one_thread)
            if done.returncode:
                return None
            result = solve(lp, crossover="off")
            rounds.append((result.presolve_seconds + result.solve_seconds, float(done.stdout)))
    ours, theirs = np.median(rounds, axis=0)
    return ours, theirs


def reading_seconds(path: Path) -> list[float]:
    """Ours and HiGHS's."""
    import highspy

    def theirs() -> None:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS cannot read {path}")

    return side_by_side(lambda: read_mps(path), theirs)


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


def numerical_imports_of_help() -> list[str]:
    command = [sys.executable, "-X", "importtime", "-m", "densebench", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return sorted(NUMERICAL & {line.rpartition("|")[2].strip() for line in log.splitlines()})
