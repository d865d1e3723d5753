"""HiGHS's crossover and simplex, on plain arrays, in a thread or else in a process."""

import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from densebench.common.subprocesses import die_with_parent, python_command
from densebench.solver.driver.highs_model import Array, HighsModel

FEASIBLE = 1e-9  # absolute, on an LP scaled to typical values of 1: tight enough for our check
SCALED_OPTIONS = {
    "solver": "simplex",
    "presolve": "off",  # it would throw the basis away, and gives no ray
    "small_matrix_value": 1e-12,
    "infinite_bound": np.inf,
    "infinite_cost": np.inf,
    "primal_feasibility_tolerance": FEASIBLE,
    "dual_feasibility_tolerance": FEASIBLE,
}
PIVOTS_PER_LINE = 100  # for each row and column; simplex needs far fewer unless it is cycling


class Task(NamedTuple):
    """A minimisation. With a start its rows must be equations, or `crossover` fails."""

    columns: tuple[Array, Array, Array]  # A's starts, row indices and values
    c: Array
    sides: tuple[Array, Array]
    bounds: tuple[Array, Array]
    options: dict[str, Any]
    start: tuple[Array, Array, Array] | None = None  # x, y and z, exactly complementary


class Reply(NamedTuple):
    status: str  # HiGHS's own word
    x: Array
    y: Array
    ray: Array | None
    iterations: int


def run_highs(task: Task, seconds: float) -> Reply:
    """Raises TimeoutError if it takes longer."""
    if seconds <= 0.0:
        raise TimeoutError
    try:
        return _run_here(task, seconds)
    except (ImportError, RuntimeError):
        # Another library's copy of HiGHS can keep ours from loading, and Python starts no thread
        # while it shuts down. A new process has neither trouble.
        return _run_apart(task, seconds)


def _run_here(task: Task, seconds: float) -> Reply:
    """HiGHS has a pool of workers for each thread, so a new thread leaves the caller's alone."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(_run, task, seconds, stop).result(seconds)
    finally:
        stop.set()
        pool.shutdown(wait=False)


def _run_apart(task: Task, seconds: float) -> Reply:
    """The process gets our search path, answers through a file, and dies when this one does."""
    name = Path(sys.executable or "").name.lower()
    if getattr(sys, "frozen", False) or "python" not in name:
        raise ChildProcessError(f"{sys.executable!r} is not a Python to start")
    command = python_command(f"import {__name__} as m; m.main()", sys.path)
    with TemporaryDirectory(prefix="densebench-") as folder:
        Path(folder, "task").write_bytes(pickle.dumps((task, seconds)))
        with subprocess.Popen(
            [*command, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as process:
            try:
                process.wait(seconds)
            except subprocess.TimeoutExpired:
                raise TimeoutError from None
            finally:
                process.kill()
        reply = Path(folder, "reply")
        if not reply.exists():
            raise ChildProcessError(f"its process ended with exit code {process.returncode}")
        return pickle.loads(reply.read_bytes())


def main() -> None:
    folder = Path(sys.argv[2])
    task, seconds = pickle.loads((folder / "task").read_bytes())
    die_with_parent(2 * seconds)
    (folder / "part").write_bytes(pickle.dumps(_run(task, seconds, threading.Event())))
    (folder / "part").rename(folder / "reply")


def _run(task: Task, seconds: float, stop: threading.Event) -> Reply:
    m, n = len(task.sides[0]), len(task.c)
    model = HighsModel(threads=1, **task.options)
    highs = model.highs
    model.set(
        simplex_iteration_limit=min(PIVOTS_PER_LINE * (m + n), model.library.kHighsIInf),
        time_limit=2.0 * seconds,  # for its presolve, which heeds no callback
    )
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):  # the crossover polls IPM's
        callback.subscribe(lambda event: event.interrupt(stop.is_set()))
    highs.addVar(0.0, 1.0)
    highs.run()  # `crossover` crashes if it is the first solve of a thread
    if not model.load(task.columns, task.c, task.sides, task.bounds):
        return Reply("kModelError", np.zeros(n), np.zeros(m), None, 0)
    if task.start:
        point = model.library.HighsSolution()
        point.col_value, point.row_dual, point.col_dual = task.start
        point.row_value = task.sides[0]
        point.value_valid = point.dual_valid = True
        highs.crossover(point)
    pushes = model.count("crossover")
    if stop.is_set():  # a crossover that was stopped says that all is well
        raise TimeoutError
    highs.run()  # simplex finishes from the basis, or starts afresh if there is none
    status, (x, y), pivots = model.status, model.point(), model.count("simplex")
    has_ray = status in ("kInfeasible", "kUnbounded")
    ray = model.ray(farkas=status == "kInfeasible") if has_ray else None
    return Reply(status, x, y, ray, pushes + pivots)
