"""Conjugate gradients."""

from collections.abc import Callable

import numpy as np

from densebench.model.lp import Vector


def conjugate_gradients(
    multiply: Callable[[Vector], Vector],
    b: Vector,
    precondition: Callable[[Vector], Vector],
    tolerance: float,
    max_steps: int,
) -> tuple[Vector, int]:
    """Solve `multiply(x) = b` from x = 0. Gives x and the steps.

    Each direction is made conjugate to all earlier ones, not only the last. That changes nothing
    in exact arithmetic, and keeps rounding from drawing out the count on a wide spectrum.
    """
    r, goal, steps = b, 0.0, 0
    directions, images = np.empty((2, max_steps, len(b)))  # an image is W p / pᵀW p
    lengths = np.empty(max_steps)
    while steps < max_steps:
        p = precondition(r)
        size = abs(p.dot(r))
        if not steps:
            goal = tolerance * tolerance * size
        if not size > goal:
            break
        if steps:
            p -= images[:steps].dot(p).dot(directions[:steps])
        image = multiply(p)
        curvature = p.dot(image)
        if not abs(curvature) > 0.0:
            break
        image /= curvature
        along = p.dot(r)
        directions[steps], images[steps], lengths[steps] = p, image, along / curvature
        r = r - along * image
        steps += 1
    return lengths[:steps].dot(directions[:steps]), steps


def textbook_cg(
    multiply: Callable[[Vector], Vector],
    b: Vector,
    goal: float,
    max_steps: int,
    precondition: Callable[[Vector], Vector] = lambda r: r,
) -> tuple[Vector, int]:
    """Hestenes and Stiefel's method from x = 0, until ‖r‖ ≤ `goal`. Gives x and the steps.

    SciPy's `cg` is the same, but divides by zero where rounding has made the matrix singular.
    """
    x, p, r, last, steps = np.zeros(len(b)), np.zeros(len(b)), b, 1.0, 0
    while steps < max_steps and np.linalg.norm(r) > goal:
        z = precondition(r)
        size = r.dot(z)
        p = z + size / last * p
        image = multiply(p)
        if not abs(size * (curvature := p.dot(image))) > 0.0:
            break
        x, r = x + size / curvature * p, r - size / curvature * image
        last, steps = size, steps + 1
    return x, steps
