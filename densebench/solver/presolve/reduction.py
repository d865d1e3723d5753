"""One step of presolve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from densebench.model.lp import LP, Mask, Vector
from densebench.model.precision import DATA_ROUNDING, LAST_BITS
from densebench.model.sparse import submatrix

MAX_ROUNDS = 50  # a long chain of rows would otherwise cost a pass over A for each link

# Takes x, y and the weight of the LP's constants: 1 for a solution, and 0 for a certificate, which
# is a solution of the LP without its costs (Farkas multipliers) or its fixed values (a ray).
Restore = Callable[[Vector, Vector, float], tuple[Vector, Vector]]


@dataclass(frozen=True)
class Reduction:
    """A smaller LP, and the map from its x and y to those of the LP that it came from.

    The map lives as long as the solve, so it should not hold on to that larger LP.
    """

    lp: LP
    restore: Restore


class NoOptimum(Exception):
    """Presolve has reason to think so. Only a checked certificate settles it.

    It hands over what it has found: a ray, or Farkas multipliers.
    """

    def __init__(
        self, reason: str, *, ray: Vector | None = None, farkas: Vector | None = None
    ) -> None:
        super().__init__(reason)
        self.ray, self.farkas = ray, farkas


def restricted(lp: LP, rows: Mask, columns: Mask) -> LP:
    down, across = (slice(None) if kept.all() else kept for kept in (rows, columns))
    return lp.altered(
        A=submatrix(lp.A, rows, columns),
        c=lp.c[across],
        row_lower=lp.row_lower[down],
        row_upper=lp.row_upper[down],
        lower=lp.lower[across],
        upper=lp.upper[across],
        row_names=(),
        column_names=(),
    )


def scattered(values: Vector, kept: Mask) -> Vector:
    full = np.zeros(len(kept))
    full[kept] = values
    return full


def cancelled(sums: Vector, terms: Vector) -> Vector:
    """With zero for what rounding alone has left, which could make a row look inconsistent."""
    return np.where(np.abs(sums) <= 2 * LAST_BITS * terms, 0.0, sums)


def crossed(lower: Vector, upper: Vector) -> Mask:
    """Where `upper` is below `lower` by more than rounding."""
    return lower - upper > DATA_ROUNDING * (1.0 + np.minimum(np.abs(lower), np.abs(upper)))
