"""One step: Mehrotra's predictor and corrector, Gondzio's correctors, and the step lengths."""

import numpy as np

from densebench.loops import newton as loops
from densebench.model.lp import Vector
from densebench.solver.ipm.newton import Direction, Move, Newton
from densebench.solver.ipm.scaled_lp import Point, ScaledLP

# μ aims at this power of the share of it that the predictor leaves. Mehrotra's is 3, but a short
# predictor says little of how far the corrected step can go.
CENTRING_POWER = 8
TRUSTED_STEP = 0.15  # the second-order term of a predictor that is shorter is scaled down with it
BAND = 4.0  # a corrector moves products to within this factor of the target
STRETCH, REACH = 1.5, 0.2  # a corrector aims at this multiple of the step, and this much more
BLOCKING_PRODUCT = 0.25  # Mehrotra's rule: the pair that blocks the step keeps this share of μ
FRACTION_RANGE = (0.9, 1.0 - 1e-6)  # of the way to the boundary. A longer step gets no corrector


def predictor_corrector(newton: Newton, correctors: int, min_centring: float) -> Direction:
    products, now = newton.products, newton.now
    if not len(products):
        return newton.direction(products)
    affine = newton.direction(-products)
    shrink = _complementarity(products, affine) / now.complementarity
    goal = now.mu * max(min(shrink, 1.0) ** CENTRING_POWER, min_centring)
    trust = min(min(affine.lengths) / TRUSTED_STEP, 1.0)
    target = loops.mehrotra_target(products, affine.primal.rates, affine.dual.rates, goal, trust)
    best = newton.direction(target)

    for _ in range(correctors):
        if min(best.lengths) > FRACTION_RANGE[0]:
            break
        primal, dual = (min(STRETCH * length + REACH, 1.0) for length in best.lengths)
        rates = best.primal.rates, best.dual.rates
        loops.add_gondzio_target(products, *rates, primal, dual, goal / BAND, goal * BAND, target)
        trial, before = newton.direction(target), sum(best.lengths)
        best = Direction(
            _longer(trial.primal, best.primal), _longer(trial.dual, best.dual), trial.solution
        )
        if not sum(best.lengths) > before:
            break
    return best


def _longer(new: Move, old: Move) -> Move:
    """The primal and the dual each keep a corrector only if it does not shorten their step."""
    return new if new.max_step > min(old.max_step, 1.0 / FRACTION_RANGE[0]) else old


def step_lengths(newton: Newton, direction: Direction) -> tuple[float, float]:
    products = newton.products
    if not len(products):
        return 1.0, 1.0
    kept = BLOCKING_PRODUCT * _complementarity(products, direction) / len(products)

    def length(own: Move, other: Move) -> float:
        blocking = np.argmin(own.rates)
        product = products[blocking] * (1.0 + other.length * other.rates[blocking])
        fraction = 1.0 - kept / product if product > 0.0 else 0.0
        fraction = min(max(fraction, FRACTION_RANGE[0]), FRACTION_RANGE[1])
        return float(min(1.0, own.max_step * fraction))

    return length(direction.primal, direction.dual), length(direction.dual, direction.primal)


def advance(lp: ScaledLP, point: Point, direction: Direction, primal: float, dual: float) -> Point:
    s = loops.moved(point.s, direction.primal.rates, primal)
    x = loops.moved_x(point.x, direction.primal.change, primal, s, lp.lower, lp.bounded)
    z = loops.moved(point.z, direction.dual.rates, dual)
    return Point(x, point.y + dual * direction.dual.change, s, z)


def _complementarity(products: Vector, direction: Direction) -> float:
    """After the longest steps that the direction allows."""
    rates = direction.primal.rates, direction.dual.rates
    return loops.complementarity(products, *rates, *direction.lengths)
