"""HiGHS's crossover and simplex, on plain arrays, in a thread or in a process of their own."""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from densebench.lifeline import die_with_parent

Array = NDArray[Any]
FEASIBLE = 1e-9  # absolute, on an LP scaled to typical values of 1: tight enough for our check
OPTIONS = {
    "output_flag": False,
    "threads": 1,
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
    """min cᵀx, where A x = b and lower ≤ x ≤ upper. With real inequalities `crossover` fails."""

    columns: tuple[Array, Array, Array]  # A's starts, row indices and values
    c: Array
    b: Array
    lower: Array
    upper: Array
    start: tuple[Array, Array, Array] | None  # x, y and z, exactly complementary
    seconds: float


class Reply(NamedTuple):
    status: str  # HiGHS's own word
    x: Array
    y: Array
    ray: Array | None
    iterations: int


def run_here(task: Task) -> Reply:
    """HiGHS has a pool of workers for each thread, so a new thread leaves the caller's alone.

    Its simplex can be stopped, but its crossover cannot, so this suits only a small LP.
    """
    reply, stop = Future[Reply](), threading.Event()

    def work() -> None:
        try:
            reply.set_result(_run(task, stop))
        except Exception as error:
            reply.set_exception(error)

    try:
        threading.Thread(target=work).start()
        return reply.result(task.seconds)
    finally:
        stop.set()


def run_apart(task: Task) -> Reply:
    """The process gets our search path, answers through a file, and dies when this one does."""
    name = Path(sys.executable or "").name.lower()
    if getattr(sys, "frozen", False) or "python" not in name:
        raise ChildProcessError(f"{sys.executable!r} is not a Python to start")
    command = [sys.executable, "-P", "-c", f"import {__name__} as m; m.main()"]
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    with TemporaryDirectory(prefix="densebench-") as folder:
        Path(folder, "task").write_bytes(pickle.dumps(task))
        with subprocess.Popen(
            [*command, folder], env=os.environ | {"PYTHONPATH": path}, stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
        ) as process:  # fmt: skip
            try:
                process.wait(task.seconds)
            except subprocess.TimeoutExpired:
                raise TimeoutError from None
            finally:
                process.kill()
        if not (reply := Path(folder, "reply")).exists():
            raise ChildProcessError(f"its process ended with exit code {process.returncode}")
        return pickle.loads(reply.read_bytes())


def main() -> None:
    folder = Path(sys.argv[1])
    task = pickle.loads((folder / "task").read_bytes())
    die_with_parent(2 * task.seconds)
    (folder / "part").write_bytes(pickle.dumps(_run(task, threading.Event())))
    (folder / "part").rename(folder / "reply")


def _run(task: Task, stop: threading.Event) -> Reply:
    import highspy  # only now, since most solves need no crossover

    highs, n, m = highspy.Highs(), len(task.c), len(task.b)
    pivots = min(PIVOTS_PER_LINE * (m + n), highspy.kHighsIInf)
    for name, value in (OPTIONS | {"simplex_iteration_limit": pivots}).items():
        highs.setOptionValue(name, value)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    highs.addVar(0.0, 1.0)
    highs.run()  # `crossover` crashes if it is the first solve of a thread
    starts, indices, values = task.columns
    by_columns = minimise = 1
    highs.passModel(
        n, m, len(values), by_columns, minimise, 0.0, task.c, task.lower, task.upper,
        task.b, task.b, starts, indices, values, np.zeros(n, dtype=np.int32),
    )  # fmt: skip
    if task.start:
        point = highspy.HighsSolution()
        point.col_value, point.row_dual, point.col_dual = task.start
        point.row_value, point.value_valid, point.dual_valid = task.b, True, True
        highs.crossover(point)
    pushes = max(highs.getInfo().crossover_iteration_count, 0)
    highs.run()  # simplex finishes from the basis, or starts afresh if there is none
    status, found, ray = highs.getModelStatus().name, highs.getSolution(), None
    pivots = max(highs.getInfo().simplex_iteration_count, 0)
    x = np.array(found.col_value) if len(found.col_value) == n else np.zeros(n)
    y = np.array(found.row_dual) if len(found.row_dual) == m else np.zeros(m)
    if status in ("kInfeasible", "kUnbounded"):
        _, exists, direction = (
            highs.getDualRay() if status == "kInfeasible" else highs.getPrimalRay()
        )
        ray = np.array(direction) if exists else None
    return Reply(status, x, y, ray, pushes + pivots)
