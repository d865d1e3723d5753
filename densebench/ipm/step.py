"""One step: Mehrotra's predictor and corrector, Gondzio's correctors, and the step lengths."""

import numpy as np

from densebench.ipm.form import Point
from densebench.ipm.newton import Direction, Newton
from densebench.lp.model import Vector

PREDICTOR_SLACK = 10.0  # the predictor only informs the corrector, so it can be less exact
LONG_ENOUGH = 0.9  # a step that no corrector is spent on
BAND = 5.0  # a corrector moves products to within this factor of the target
MIN_GAIN = 0.02  # in the sum of the two step lengths, for another corrector to be tried
BLOCKING_PRODUCT = 0.1  # Mehrotra's rule: the pair that blocks the step keeps this share of μ
FRACTION_RANGE = (0.9, 1.0 - 1e-6)  # of the way to the boundary


def predictor_corrector(newton: Newton, correctors: int, min_centring: float) -> Direction:
    point, now = newton.point, newton.now
    products = point.s * point.z
    if not len(products):
        return newton.direction(products)
    affine = newton.direction(-products, PREDICTOR_SLACK)
    shrink = _products(point, affine.change, *affine.lengths).sum() / now.complementarity
    goal = now.mu * min(max(shrink**3, min_centring), 1.0)
    target = goal - products - affine.change.s * affine.change.z
    best = newton.direction(target)

    for _ in range(correctors):
        if min(best.lengths) > LONG_ENOUGH:
            break
        hoped = _products(point, best.change, *(min(1.5 * a + 0.2, 1.0) for a in best.lengths))
        target = target + np.maximum(np.clip(hoped, goal / BAND, goal * BAND) - hoped, -goal * BAND)
        trial = newton.direction(target)
        gain = sum(trial.lengths) - sum(best.lengths)
        if not gain >= 0.0 or trial.solution.error > max(1.0, 10.0 * best.solution.error):
            break
        best = trial
        if gain < MIN_GAIN:
            break
    return best


def step_lengths(point: Point, direction: Direction) -> tuple[float, float]:
    if not len(point.s):
        return 1.0, 1.0
    change, (primal, dual) = direction.change, direction.lengths
    s, z = point.s + primal * change.s, point.z + dual * change.z
    kept = BLOCKING_PRODUCT * s.dot(z) / len(s)

    def length(values: Vector, changes: Vector, partners: Vector, room: float) -> float:
        blocking = np.argmin(changes / values)
        product = values[blocking] * partners[blocking]
        fraction = 1.0 - kept / product if product > 0.0 else 0.0
        return float(min(1.0, room * min(max(fraction, FRACTION_RANGE[0]), FRACTION_RANGE[1])))

    return (
        length(point.s, change.s, z, direction.primal_room),
        length(point.z, change.z, s, direction.dual_room),
    )


def advance(point: Point, change: Point, primal: float, dual: float) -> Point:
    return Point(
        point.x + primal * change.x,
        point.y + dual * change.y,
        point.s + primal * change.s,
        point.z + dual * change.z,
    )


def _products(point: Point, change: Point, primal: float, dual: float) -> Vector:
    return (point.s + primal * change.s) * (point.z + dual * change.z)
