"""Conjugate gradients."""

from collections.abc import Callable

import numpy as np

from densebench.model.lp import Vector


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
        curvature = p.dot(image)
        if not abs(size * curvature) > 0.0:
            break
        x, r = x + size / curvature * p, r - size / curvature * image
        last, steps = size, steps + 1
    return x, steps
