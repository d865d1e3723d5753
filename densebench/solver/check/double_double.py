"""Arithmetic with 32 digits, on any processor. A number is the sum of a high and a low double."""

import numpy as np

from densebench.model.lp import Vector

SPLITTER = 2.0**27 + 1.0  # cuts a double into halves whose products are exact (Dekker, 1971)


def minus_product(line: Vector, lines: Vector, factors: Vector) -> Vector:
    """line − lines @ factors. The first axis of `line`, `lines` and the result is high and low."""
    terms, errors = _product(lines[0], -factors)
    low = line[1] + errors.sum(axis=1) - lines[1] @ factors
    terms = np.column_stack([line[0], terms])
    while (half := terms.shape[1] // 2) > 0:
        sums, errors = _sum(terms[:, :half], terms[:, half : 2 * half])
        low += errors.sum(axis=1)
        terms = np.column_stack([sums, terms[:, 2 * half :]])
    return np.array(_sum(terms[:, 0], low))


def _sum(a: Vector, b: Vector) -> tuple[Vector, Vector]:
    """As rounded, and what the rounding has lost."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _product(a: Vector, b: Vector) -> tuple[Vector, Vector]:
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    product = a * b
    return product, (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low


def _halves(a: Vector) -> tuple[Vector, Vector]:
    scaled = SPLITTER * a
    high = scaled - (scaled - a)
    return high, a - high
