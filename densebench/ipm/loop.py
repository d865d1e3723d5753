"""The main loop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from densebench.ipm.form import Form, Point
from densebench.ipm.monitor import UNTIMED, Monitor
from densebench.ipm.newton import Newton
from densebench.ipm.regularization import Regularization
from densebench.ipm.residuals import Meter, Residuals
from densebench.ipm.result import Iteration
from densebench.ipm.start import starting_point
from densebench.ipm.step import advance, predictor_corrector, step_lengths
from densebench.linalg.backend import Breakdown
from densebench.strategies.normal import NormalEquations

NEAR = 1e-6  # from this gap on, an iterate is worth checking against the original LP
NEARLY_FEASIBLE = 1e-5
PATIENCE = 25  # iterations in which no error that still matters falls by a tenth
SETTLED = 1e-13


@dataclass(frozen=True)
class Pace:
    reach: float  # multiplies the start's distance from its bounds
    min_centring: float  # μ aims at no less than this share of itself


PACES = {
    **dict.fromkeys(("main", "capped", "tolerant"), Pace(0.4, 1e-6)),
    # A proof needs residuals near rounding, so μ must not run ahead of them.
    "feasibility": Pace(1.0, 0.03),
    "ray": Pace(1.0, 0.03),
    # A stall comes from a start too near its bounds, or from a μ that outran the infeasibility.
    "restart": Pace(1e3, 0.2),
}


def iterate(
    form: Form, equations: NormalEquations, monitor: Monitor, phase: str
) -> Iterator[tuple[Point, float]]:
    """Yields each iterate that may be optimal with its gap, and ends when going on is of no use."""
    strategy, settings = equations.strategy, equations.strategy.settings
    meter, progress, pace = Meter(form), _Progress(), PACES[phase]
    regularization = Regularization(settings.regularization, tolerant=phase == "tolerant")
    with monitor.phase("start"):
        point = starting_point(form, equations, pace.reach)
    now = meter.measure(point)

    for _ in range(settings.max_iterations):
        monitor.check_time()
        before = _work(equations)
        try:
            with monitor.phase("factorize"):
                damping = regularization.damping(form, point, now)
                newton = Newton(form, equations, point, now, damping)
        except Breakdown:
            return
        with monitor.phase("directions"):
            direction = predictor_corrector(newton, settings.correctors, pace.min_centring)
        lengths = step_lengths(newton, direction)
        point = advance(point, direction, *lengths)
        now = meter.measure(point)
        regularization.adapt(newton, direction, now.complementarity / newton.now.unit)

        primal, dual = now.row_errors(now.rows)[0], now.column_errors(now.columns)[0]
        with monitor.phase(UNTIMED):
            factorizations, solves, refinement_steps, cg_steps = (
                _work(equations) - before
            ).tolist()
            monitor.report(
                Iteration(
                    len(monitor.trace) + 1, phase, now.objective, primal, dual, now.gap,
                    newton.now.mu, *lengths, float(np.mean(damping.rho)), strategy.k, strategy.d,
                    factorizations, solves, refinement_steps, cg_steps,
                    direction.solution.relative_residual,
                    strategy.spectrum() if monitor.diagnose else None,
                )
            )  # fmt: skip
        if not math.isfinite(primal + dual + now.gap):
            return
        if now.gap < NEAR and primal < NEARLY_FEASIBLE:
            yield point, now.gap
        if progress.stalled(now, primal, dual) or meter.diverged(point, now):
            return


def _work(equations: NormalEquations) -> np.ndarray:
    strategy = equations.strategy
    return np.array(
        [strategy.factorizations, equations.solves, equations.refinement_steps, strategy.cg_steps]
    )


class _Progress:
    def __init__(self) -> None:
        self.least, self.idle = [math.inf] * 3, 0

    def stalled(self, now: Residuals, primal: float, dual: float) -> bool:
        # Absolute sizes: a relative one also falls when the iterate only runs away.
        sizes = np.abs(now.rows).sum(), np.abs(now.columns).sum(), now.complementarity
        self.idle += 1
        for i, (size, relative) in enumerate(zip(sizes, (primal, dual, now.gap), strict=True)):
            if relative > SETTLED and size < 0.9 * self.least[i]:
                self.least[i], self.idle = size, 0
        return self.idle > PATIENCE or 0.0 < now.gap < SETTLED**3
