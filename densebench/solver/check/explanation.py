"""What a certificate or an answer says, in the names of the LP's rows and columns."""

from collections.abc import Callable, Sequence

import numpy as np

from densebench.common.text import printable
from densebench.model.lp import LP, Indices, Mask, Vector
from densebench.model.names import line_name
from densebench.model.sparse import sums_and_terms
from densebench.solver.check.optimum import priced_side

SHOWN = 6
WHOLE_CONFLICT = 24  # a conflict of at most so many rows is listed in full
UNMENTIONED = 1e-7  # beside the largest weight; an interior point leaves no exact zeros
LARGE_MISS = 1e-4  # of 1 + |side|, in the user's own units


def conflict(lp: LP, farkas: Vector) -> str:
    """The rows and bounds that cannot hold together. Those that force that come first."""
    _, lengths, priced, terms = sums_and_terms(lp.A, np.ones(lp.n), farkas)
    z = -priced
    bounds = priced_side(z, lp.lower, lp.upper)
    bounding = np.isfinite(bounds) & (np.abs(z) > UNMENTIONED * terms)
    bounding = _mentioned(np.abs(z) * bounding)
    weights = np.abs(farkas) * np.where(lengths > 0, lengths, 1.0)
    taking_part = _mentioned(weights)
    count = int(taking_part.sum())
    shown = count if count <= WHOLE_CONFLICT else SHOWN
    rows = _linked_rows(lp, farkas * taking_part, weights, shown)

    def row(i: int) -> str:
        return _side(_name(lp.row_names, "row", i), farkas[i], lp.row_lower[i], lp.row_upper[i])

    def bound(j: int) -> str:
        return _side(_name(lp.column_names, "x", j), z[j], lp.lower[j], lp.upper[j])

    text = f"these rows conflict: {_listed(rows, count, row, shown)}"
    if not bounding.any():
        return text
    columns = np.flatnonzero(bounding)
    columns = columns[np.lexsort((-np.abs(z[columns]), -np.abs(z * bounds)[columns]))]
    return f"{text}; with these bounds: {_listed(columns, len(columns), bound)}"


def _linked_rows(lp: LP, farkas: Vector, weights: Vector, most: int) -> Indices:
    """The row whose side does most for the contradiction, and then the rows that cancel it.

    A certificate from an interior point blends many conflicts, and this follows one of them.
    """
    force = farkas * priced_side(farkas, lp.row_lower, lp.row_upper)
    left = np.flatnonzero(farkas)
    left = left[np.lexsort((-weights[left], -np.maximum(force[left], 0.0)))]
    chosen = np.zeros(lp.m)  # their multipliers
    rows: list[int] = []
    while len(left) and len(rows) < most:
        cancelled = -farkas * (lp.A @ np.sign(lp.A.T @ chosen))
        best = np.argmax(np.maximum(cancelled[left], 0.0))
        rows.append(left[best])
        chosen[left[best]] = farkas[left[best]]
        left = np.delete(left, best)
    return np.array(rows, dtype=np.intp)


def large_misses(lp: LP, x: Vector) -> tuple[str, ...]:
    """A warning of any. The check is relative to the LP's values, so it can pass them."""
    values = np.append(lp.A @ x, x)
    lower = np.append(lp.row_lower, lp.lower)
    upper = np.append(lp.row_upper, lp.upper)
    sides = np.clip(values, lower, upper)
    misses = np.abs(values - sides)
    shares = misses / (1.0 + np.abs(sides))
    lines = np.flatnonzero(shares > LARGE_MISS)
    if not len(lines):
        return ()

    def line(i: int) -> str:
        side = _side(_line_name(lp, i), sides[i] - values[i], lower[i], upper[i])
        return f"{side} by {misses[i]:.2g}"

    missed = _listed(lines[np.argsort(-shares[lines])], len(lines), line)
    return (
        f"the answer passes the check, whose errors are relative, but it misses {missed}. If that "
        "matters, lower the tolerance, or shift the variables so that their values are smaller",
    )


def crossing(lp: LP) -> str:
    """The lines whose two bounds cross, the furthest first."""
    lower, upper = np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)

    def line(i: int) -> str:
        return f"{lower[i]:g} <= {_line_name(lp, i)} <= {upper[i]:g}"

    empty = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    return _largest(np.where(empty, np.fmin(lower - upper, np.finfo(float).max), 0.0), line)


def runaway(lp: LP, ray: Vector) -> str:
    def column(j: int) -> str:
        return f"{_name(lp.column_names, 'x', j)} to {'+' if ray[j] > 0 else '-'}inf"

    return f"these columns run away: {_largest(np.abs(ray), column)}"


def named(names: Sequence[str], kind: str, lines: Indices) -> str:
    return _largest(np.ones(len(lines)), lambda i: _name(names, kind, lines[i]))


def _name(names: Sequence[str], kind: str, index: int) -> str:
    return printable(line_name(names, kind, index))


def _line_name(lp: LP, i: int) -> str:
    """The rows are counted first, and then the columns."""
    return _name(lp.row_names, "row", i) if i < lp.m else _name(lp.column_names, "x", i - lp.m)


def _side(name: str, sign: float, lower: float, upper: float) -> str:
    relation = "=" if lower == upper else ">=" if sign > 0 else "<="
    return f"{name} {relation} {lower if sign > 0 else upper:g}"


def _mentioned(weights: Vector) -> Mask:
    return weights > UNMENTIONED * weights.max(initial=0.0)


def _largest(weights: Vector, describe: Callable[[int], str]) -> str:
    count = int(_mentioned(weights).sum())
    return _listed(np.argsort(-weights, kind="stable")[:count], count, describe)


def _listed(first: Indices, count: int, describe: Callable[[int], str], most: int = SHOWN) -> str:
    shown = ", ".join(describe(i) for i in first[:most])
    return shown + (f" and {count - most:,} more" if count > most else "")
