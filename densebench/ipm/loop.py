"""The main loop of the guarded iteration."""

import math
from collections.abc import Iterator

import numpy as np

from densebench.ipm.ledger import Ledger
from densebench.ipm.monitor import Monitor
from densebench.ipm.newton import Newton
from densebench.ipm.phases import Phase
from densebench.ipm.regularization import Regularization
from densebench.ipm.residuals import Meter, Residuals
from densebench.ipm.scaled_lp import Form, Point
from densebench.ipm.start import starting_point
from densebench.ipm.step import advance, predictor_corrector, step_lengths
from densebench.strategies.normal import NormalEquations


def iterate(
    form: Form, equations: NormalEquations, monitor: Monitor, phase: Phase
) -> Iterator[tuple[Point, Residuals]]:
    """Yields each iterate, and ends when going on is of no use.

    Raises Breakdown if a factorisation cannot be repaired.
    """
    settings, meter = equations.strategy.settings, Meter(form, equations.A)
    regularization = Regularization(settings.regularization, tolerant=phase.tolerant)
    with monitor.timing("start"):
        point = starting_point(form, equations, phase.start_distance)
    now, ledger = meter.measure(point), Ledger(equations, monitor, phase)

    for _ in range(settings.max_iterations):
        monitor.check_limits()
        with monitor.timing("factorize"):
            damping = regularization.damping(form, point, now)
            newton = Newton(form, equations, point, now, damping, phase.inexactness)
        with monitor.timing("directions"):
            direction = predictor_corrector(newton, settings.correctors or 0, phase.min_centring)
        lengths = step_lengths(newton, direction)
        point = advance(form, point, direction, *lengths)
        now = meter.measure(point)
        regularization.adapt(newton, direction, now.complementarity / newton.now.unit)

        errors, rho = (now.primal_error, now.dual_error, now.gap), float(np.mean(newton.rho))
        residual = direction.solution.relative_residual
        ledger.enter(now.objective, errors, newton.now.mu, lengths, residual, rho)
        del newton, direction  # or the next ones would double their memory
        if not math.isfinite(sum(errors)):
            return
        yield point, now
        if meter.stalled(now) or meter.diverged(point, now):
            return
