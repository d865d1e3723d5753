"""The main loop of the guarded iteration."""

import math
from collections.abc import Iterator

import numpy as np

from densebench.solver.ipm.newton import Newton
from densebench.solver.ipm.regularization import Regularization
from densebench.solver.ipm.residuals import Meter, Residuals
from densebench.solver.ipm.scaled_lp import Point, ScaledLP
from densebench.solver.ipm.start import starting_point
from densebench.solver.ipm.step import advance, predictor_corrector, step_lengths
from densebench.solver.ipm.trace import Ledger


def iterate(lp: ScaledLP, ledger: Ledger) -> Iterator[tuple[Point, Residuals]]:
    """Yields each iterate, and ends when going on is of no use.

    Raises Breakdown if a factorisation cannot be repaired.
    """
    equations, phase, clock = ledger.equations, ledger.phase, ledger.trace.clock
    settings, meter = equations.strategy.settings, Meter(lp, equations.A)
    regularization = Regularization(settings.regularization, tolerant=phase.tolerant)
    with clock.timing("start"):
        point = starting_point(lp, equations, phase.start_distance)
    now = meter.measure(point)
    ledger.begin()

    for _ in range(settings.max_iterations):
        ledger.trace.require_room()
        with clock.timing("factorize"):
            damping = regularization.damping(lp, point, now)
            newton = Newton(lp, equations, point, now, damping, phase.inexactness)
        with clock.timing("directions"):
            direction = predictor_corrector(newton, settings.correctors or 0, phase.min_centring)
        lengths = step_lengths(newton, direction)
        point = advance(lp, point, direction, *lengths)
        now = meter.measure(point)
        regularization.adapt(newton, direction, now.complementarity / newton.now.unit)

        errors, rho = (now.primal_error, now.dual_error), float(np.mean(newton.rho))
        residual = direction.solution.relative_residual
        ledger.enter(now.objective, errors, now.gap, newton.now.mu, lengths, residual, rho)
        del newton, direction  # or the next ones would double their memory
        if not math.isfinite(sum(errors) + now.gap):
            return
        yield point, now
        if meter.stalled(now) or meter.diverged(point, now):
            return
