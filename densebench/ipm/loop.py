"""The main loop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from densebench.ipm.form import Form, Point
from densebench.ipm.ledger import Ledger
from densebench.ipm.monitor import Monitor
from densebench.ipm.newton import Newton
from densebench.ipm.regularization import Regularization
from densebench.ipm.residuals import Meter
from densebench.ipm.start import starting_point
from densebench.ipm.step import advance, predictor_corrector, step_lengths
from densebench.strategies.normal import NormalEquations

NEAR = 1e-6  # from this gap on, an iterate is worth checking against the original LP
NEARLY_FEASIBLE = 1e-5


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
    """Yields each iterate that may be optimal with its gap, and ends when going on is of no use.

    Raises Breakdown if a factorisation cannot be repaired.
    """
    settings, meter, pace = equations.strategy.settings, Meter(form), PACES[phase]
    regularization = Regularization(settings.regularization, tolerant=phase == "tolerant")
    with monitor.phase("start"):
        point = starting_point(form, equations, pace.reach)
    now, ledger = meter.measure(point), Ledger(equations, monitor, phase)

    for _ in range(settings.max_iterations):
        monitor.check_time()
        with monitor.phase("factorize"):
            newton = Newton(form, equations, point, now, regularization.damping(form, point, now))
        with monitor.phase("directions"):
            direction = predictor_corrector(newton, settings.correctors, pace.min_centring)
        lengths = step_lengths(newton, direction)
        point = advance(point, direction, *lengths)
        now = meter.measure(point)
        regularization.adapt(newton, direction, now.complementarity / newton.now.unit)

        ledger.enter(newton, direction, lengths, now)
        if not math.isfinite(now.primal_error + now.dual_error + now.gap):
            return
        if now.gap < NEAR and now.primal_error < NEARLY_FEASIBLE:
            yield point, now.gap
        if ledger.stalled(now) or meter.diverged(point, now):
            return
