"""What a certificate says, in the names of the LP's rows and columns."""

from collections.abc import Callable, Sequence

import numpy as np

from densebench.check.optimum import priced_side
from densebench.model.lp import LP, Indices, Vector
from densebench.model.sparse import sums_and_terms
from densebench.text import printable

SHOWN = 6
UNMENTIONED = 1e-7  # beside the largest weight; an interior point leaves no exact zeros


def conflict(lp: LP, farkas: Vector) -> str:
    """The rows and bounds that cannot hold together, by their weights in the contradiction."""
    _, lengths, z, terms = sums_and_terms(lp.A, np.ones(lp.n), farkas)
    bounding = np.isfinite(priced_side(-z, lp.lower, lp.upper)) & (np.abs(z) > UNMENTIONED * terms)
    weights = np.abs(farkas) * np.where(lengths > 0, lengths, 1.0)

    def row(i: int) -> str:
        return _side(_name(lp.row_names, "row", i), farkas[i], lp.row_lower[i], lp.row_upper[i])

    def bound(j: int) -> str:
        return _side(_name(lp.column_names, "x", j), -z[j], lp.lower[j], lp.upper[j])

    rows, bounds = _largest(weights, row), _largest(np.abs(z) * bounding, bound)
    return f"these rows conflict: {rows}" + (f"; with these bounds: {bounds}" if bounds else "")


def crossing(lp: LP) -> str:
    """The lines whose two bounds cross, the furthest first."""
    lower, upper = np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)

    def line(i: int) -> str:
        name = _name(lp.row_names, "row", i) if i < lp.m else _name(lp.column_names, "x", i - lp.m)
        return f"{lower[i]:g} <= {name} <= {upper[i]:g}"

    empty = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    return _largest(np.where(empty, np.fmin(lower - upper, np.finfo(float).max), 0.0), line)


def runaway(lp: LP, ray: Vector) -> str:
    def column(j: int) -> str:
        return f"{_name(lp.column_names, 'x', j)} to {'+' if ray[j] > 0 else '-'}inf"

    return f"these columns run away: {_largest(np.abs(ray), column)}"


def named(names: Sequence[str], kind: str, lines: Indices) -> str:
    return _largest(np.ones(len(lines)), lambda i: _name(names, kind, lines[i]))


def _name(names: Sequence[str], kind: str, index: int) -> str:
    return printable(names[index]) if names else f"{kind}[{index}]"


def _side(name: str, sign: float, lower: float, upper: float) -> str:
    relation = "=" if lower == upper else ">=" if sign > 0 else "<="
    return f"{name} {relation} {lower if sign > 0 else upper:g}"


def _largest(weights: Vector, describe: Callable[[int], str]) -> str:
    count = int(np.count_nonzero(weights > UNMENTIONED * weights.max(initial=0.0)))
    shown = [describe(i) for i in np.argsort(-weights, kind="stable")[: min(count, SHOWN)]]
    return ", ".join(shown) + (f" and {count - SHOWN:,} more" if count > SHOWN else "")
