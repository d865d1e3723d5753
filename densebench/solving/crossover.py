"""From our best point to a vertex, by HiGHS. What it returns is checked like any other answer."""

from contextlib import suppress

import numpy as np

from densebench.check.certificates import farkas_near, ray_near
from densebench.check.optimum import FAR, TOLERANCE
from densebench.ipm.clock import Clock
from densebench.ipm.scaled_lp import ScaledLP
from densebench.model.lp import Vector, uncrossed
from densebench.solving.findings import Findings
from densebench.solving.highs_crossover import Reply, Task, run_apart, run_here
from densebench.solving.proofs import Proof
from densebench.solving.runner import Candidate
from densebench.status import Status

# HiGHS may take this multiple of the time so far, which counts as a second at least. It gets less
# if it only makes a verified answer more accurate.
TIME_FACTOR, OPTIONAL_TIME_FACTOR = 30.0, 2.0
TIME_SHARE = 0.9  # of the time left, so that the interior point can still be returned in time
# Each of m + n pushes takes at most m² + nnz steps. Up to this many in all take about a second, so
# they need no process that can be stopped.
IN_PROCESS = 5e9


def cross_over(known: Findings, clock: Clock, *, optional: bool) -> None:
    """If it fails, what is known stays as it is."""
    known.crossover_iterations, problem = 0, _Problem(known)
    allowed = (OPTIONAL_TIME_FACTOR if optional else TIME_FACTOR) * max(clock.elapsed(), 1.0)
    left = TIME_SHARE * clock.seconds_left()
    end = clock.elapsed() + min(allowed, left)
    starts = [problem.start] if known.best else []
    failure = "found no vertex that passes the check"
    try:
        for start in starts if known.optimum else [*starts, None]:
            reply = _run(problem.task(start, end - clock.elapsed()))
            known.crossover_iterations += reply.iterations
            if _accepted(known, problem, reply):
                return
    except TimeoutError:
        if not known.optimum and left < allowed:
            raise clock.timeout_error() from None
        failure = "ran out of time"
    except (OSError, MemoryError) as error:
        failure = f"could not run ({str(error) or 'out of memory'})"
    kept = ", so this optimum is an interior point" * bool(known.optimum)
    known.warnings += (f"the crossover {failure}{kept}",)


def _run(task: Task) -> Reply:
    if task.seconds <= 0.0:
        raise TimeoutError
    m, n, entries = len(task.b), len(task.c), len(task.columns[2])
    if (m + n) * (m * m + entries) <= IN_PROCESS:
        # Another library's copy of HiGHS can keep ours from loading, and Python starts no thread
        # while it shuts down. A new process has neither trouble.
        with suppress(ImportError, RuntimeError):
            return run_here(task)
    return run_apart(task)


def _accepted(known: Findings, problem: "_Problem", reply: Reply) -> bool:
    vertex = known.checked(Candidate(*problem.unscaled(reply.x, reply.y)))
    if vertex.passed:
        known.best = vertex
        return True
    if reply.ray is None or known.optimum:
        return False
    lp, scales = known.lp, known.checker.scales
    farkas = reply.status == "kInfeasible"
    parts = (0.0 * reply.x, reply.ray) if farkas else (reply.ray, 0.0 * reply.y)
    x, y = problem.unscaled(*parts, clip=False)
    if farkas and (found := farkas_near(lp, (y, -y), scales.rows)) is not None:
        known.proof = Proof(Status.INFEASIBLE, found)
    elif not farkas and vertex.check.primal <= TOLERANCE:
        found = ray_near(lp, (x, -x), scales.columns)
        known.proof = None if found is None else Proof(Status.UNBOUNDED, found, vertex.x)
    return known.proof is not None


class _Problem:
    """The LP with equations only, scaled by powers of two so that typical x and y are near 1."""

    def __init__(self, known: Findings) -> None:
        checker, best = known.checker, known.best
        held = bool(best and best.passed and checker.ignores_rounding(best.x, best.y))
        self.new = new = checker.recombined if held else checker.exactly_recombined
        x, y = (best.x, checker.sign * best.y) if best else map(np.zeros, known.lp.A.shape[::-1])
        self.start, lp = Candidate(*new.forward(x, y)), uncrossed(new.lp)
        if held:  # simplex would chase the last digits of the data, and may never end
            ends, sides = np.array([lp.lower, lp.upper]), np.array([lp.row_lower, lp.row_upper])
            ends[:, new.rounded_columns.spare] = self.start.x[new.rounded_columns.spare]
            sides[:, new.rounded_rows.spare] = [[-np.inf], [np.inf]]
            lp = lp.altered(lower=ends[0], upper=ends[1], row_lower=sides[0], row_upper=sides[1])
        self.lp, self.scaled = lp, ScaledLP(lp)
        x, y, scale = self.start.x, self.start.y, self.scaled.row_scale
        units = (new.scales if new.changed else checker.scales).units_at(x, y, lp.c - lp.A.T @ y)
        sizes = np.median(units.rows * scale), np.median(units.y / scale)
        self.x_unit, self.y_unit = np.exp2(np.round(np.log2(sizes)))

    def task(self, start: Candidate | None, seconds: float) -> Task:
        scaled, A = self.scaled, self.scaled.A
        lower, upper, c = (
            scaled.lower / self.x_unit,
            scaled.upper / self.x_unit,
            scaled.c / self.y_unit,
        )
        point = None
        if start and np.isfinite(np.append(start.x, start.y)).all():
            x, y = scaled.scaled(self.lp, start.x, start.y)
            x, y = np.clip(x / self.x_unit, lower, upper), y / self.y_unit
            z = c - A.T @ y
            # A vertex at a far bound would lose all the small values in its rounding.
            near = np.abs([lower, upper]) < FAR * (1.0 + np.abs(x))
            lower, upper = np.where(near, [lower, upper], [[-np.inf], [np.inf]])
            # Whichever is smaller becomes zero: a column's distance from its bound, or its dual.
            bound = np.where(z > 0, lower, upper)
            held = np.abs(x - bound) < np.abs(z)
            point = np.where(held, bound, x), y, np.where(held, z, 0.0)
        columns = A.indptr, A.indices, A.data
        return Task(columns, c, scaled.b / self.x_unit, lower, upper, point, seconds)

    def unscaled(self, x: Vector, y: Vector, *, clip: bool = True) -> tuple[Vector, Vector]:
        return self.new.backward(*self.scaled.unscaled(x * self.x_unit, y * self.y_unit, clip=clip))
