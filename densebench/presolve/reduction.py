"""One step of presolve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from densebench.lp.model import LP, Mask, Vector

# Two bounds that cross by less than this share of their size differ only by rounding.
BOUND_TOLERANCE = 1e-9

Restore = Callable[[Vector, Vector], tuple[Vector, Vector]]


@dataclass(frozen=True)
class Reduction:
    """A smaller LP, and the map from its x and y to those of the LP that it came from."""

    lp: LP
    restore: Restore


class NoOptimum(Exception):
    """Presolve has reason to think so. Only a checked certificate settles it."""


def restricted(lp: LP, rows: Mask, columns: Mask) -> LP:
    A = lp.A if columns.all() else lp.A[:, np.flatnonzero(columns)]
    return LP(
        A if rows.all() else A[np.flatnonzero(rows)],
        lp.c[columns],
        lp.row_lower[rows],
        lp.row_upper[rows],
        lp.lower[columns],
        lp.upper[columns],
        lp.offset,
    )


def scattered(values: Vector, kept: Mask) -> Vector:
    full = np.zeros(len(kept))
    full[kept] = values
    return full


def uncrossed(lower: Vector, upper: Vector) -> Vector:
    """`upper`, raised to `lower` where rounding alone has put it below."""
    if (lower == np.inf).any() or (upper == -np.inf).any():
        raise NoOptimum("a bound is infinite on the wrong side")
    crossed = lower > upper
    if (lower[crossed] - upper[crossed] > BOUND_TOLERANCE * (1 + np.abs(lower[crossed]))).any():
        raise NoOptimum("a lower bound is above its upper bound")
    return np.maximum(lower, upper)
