"""One step: Mehrotra's predictor and corrector, Gondzio's correctors, and the step lengths."""

import numpy as np

from densebench.ipm.newton import TINY, Direction, Move, Newton
from densebench.ipm.scaled_lp import Point, ScaledLP
from densebench.loops import newton as loops
from densebench.model.lp import Vector

PREDICTOR_SLACK = 10.0  # the predictor only informs the corrector, so it can be less exact
# μ aims at this power of the share of it that the predictor leaves. Mehrotra's is 3, but a short
# predictor says little of how far the corrected step can go.
CENTRING_POWER = 8
TRUSTED_STEP = 0.15  # the second-order term of a predictor that is shorter is scaled down with it
LONG_ENOUGH = 0.9  # a step that no corrector is spent on
BAND = 4.0  # a corrector moves products to within this factor of the target
WEIGHTS = (0.5, 1.5)  # of a corrector, which are tried beside 0 and 1
MIN_GAIN = 0.02  # in the sum of the two step lengths, for another corrector to be tried
BLOCKING_PRODUCT = 0.25  # Mehrotra's rule: the pair that blocks the step keeps this share of μ
FRACTION_RANGE = (0.9, 1.0 - 1e-6)  # of the way to the boundary


def predictor_corrector(newton: Newton, correctors: int, min_centring: float) -> Direction:
    products, now = newton.products, newton.now
    if not len(products):
        return newton.direction(products)
    affine = newton.direction(-products, PREDICTOR_SLACK)
    shrink = _complementarity(products, affine) / now.complementarity
    goal = now.mu * max(min(shrink, 1.0) ** CENTRING_POWER, min_centring)
    trust = min(min(affine.lengths) / TRUSTED_STEP, 1.0)
    target = loops.mehrotra_target(products, affine.primal.rates, affine.dual.rates, goal, trust)
    best = newton.direction(target)

    for _ in range(correctors):
        if min(best.lengths) > LONG_ENOUGH:
            break
        primal, dual = (min(1.5 * length + 0.2, 1.0) for length in best.lengths)
        rates = best.primal.rates, best.dual.rates
        loops.add_gondzio_target(products, *rates, primal, dual, goal / BAND, goal * BAND, target)
        trial = newton.direction(target)
        if not trial.solution.error <= max(1.0, 10.0 * best.solution.error):
            break
        before = sum(best.lengths)
        best = Direction(
            _weighted(best.primal, trial.primal), _weighted(best.dual, trial.dual), trial.solution
        )
        if not sum(best.lengths) >= before + MIN_GAIN:
            break
    return best


def _weighted(old: Move, new: Move) -> Move:
    """Colombo and Gondzio's weighted corrector: the mix of the two that allows the longest step."""
    if new.max_step > 1.0 / FRACTION_RANGE[0]:
        return new
    best = max(new, old, key=lambda move: move.max_step)
    for weight, least in zip(
        WEIGHTS, loops.least_mixed(old.rates, new.rates, *WEIGHTS), strict=True
    ):
        if (reach := 1.0 / max(-least, TINY)) > best.max_step:
            change = loops.mixed(old.change, new.change, weight)
            return Move(change, loops.mixed(old.rates, new.rates, weight), reach)
    return best


def step_lengths(newton: Newton, direction: Direction) -> tuple[float, float]:
    products = newton.products
    if not len(products):
        return 1.0, 1.0
    kept = BLOCKING_PRODUCT * _complementarity(products, direction) / len(products)

    def length(own: Move, other: Move) -> float:
        blocking = np.argmin(own.rates)
        product = products[blocking] * (1.0 + other.length * other.rates[blocking])
        fraction = 1.0 - kept / product if product > 0.0 else 0.0
        return float(
            min(1.0, own.max_step * min(max(fraction, FRACTION_RANGE[0]), FRACTION_RANGE[1]))
        )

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
