"""The natural units of an LP's rows, columns and costs, which stand for a size near zero.

A is scaled until its entries are near 1. In each connected part of the scaled LP, the unit of x is
then the lower quartile of the sides and bounds that matter, and the unit of y is that of the costs.
So the units change with the LP's own, and an error that is relative to them does not.
"""

from dataclasses import dataclass

import numpy as np

from densebench.loops.scaling import quartiles
from densebench.loops.structure import connected_parts
from densebench.model.lp import LP, Indices, Vector
from densebench.model.precision import RESIDUE
from densebench.model.scaling import natural_scales, without_dust
from densebench.model.sparse import arrays

SWITCHED_OFF = 1e9  # people write a side or a cost this large to mean that it should not matter


@dataclass(frozen=True)
class Units:
    rows: Vector  # of the activities A x
    x: Vector
    costs: Vector  # and of the reduced costs
    y: Vector
    objective: float  # at most 1, as is usual when optima are compared


class Scales:
    """The factors that bring the entries of A near 1, and the data of the LP that they scale."""

    def __init__(self, lp: LP) -> None:
        self.lp, A = lp, without_dust(lp.A)
        self.rows, self.columns = natural_scales(A)
        parts = connected_parts(*arrays(A)[:2], lp.m)
        sizes = np.bincount(parts, minlength=1)
        # An empty line has no unit of its own. It takes that of the largest part.
        empty = (sizes[parts] == 1) & (A.nnz > 0)
        parts[empty] = np.argmax(sizes)
        self.row_parts, self.column_parts = parts[: lp.m], parts[lp.m :]
        self._factors = np.concatenate([self.rows, 1.0 / self.columns] * 2)
        self._ends = np.concatenate([lp.row_lower, lp.lower, lp.row_upper, lp.upper])
        both, count = np.append(empty, empty), len(sizes)
        self._sides = _Data(self._ends, self._factors * ~both, np.append(parts, parts), count)
        self._costs = _Data(lp.c, self.columns * ~empty[lp.m :], self.column_parts, count)

    def units_at(self, x: Vector, y: Vector, z: Vector) -> Units:
        """A side matters as much as its dual presses on it, and a cost as much as x pays it.

        So a large bound that the point does not touch, or a penalty that it does not pay, counts
        for nothing.
        """
        pressure = np.maximum(np.concatenate([y, z, -y, -z]), 0.0) / self._factors
        return self._units(pressure, np.abs(x) / self.columns)

    def units(self) -> Units:
        """Before any point is known, the data that matter are those that keep x or y from zero."""
        lp, (lower, upper) = self.lp, self._ends.reshape(2, -1)
        pulls = np.isinf(np.where(lp.c > 0, lp.lower, lp.upper))
        return self._units(1.0 * np.append(lower > 0, upper < 0), 1.0 * pulls)

    def _units(self, side_weights: Vector, cost_weights: Vector) -> Units:
        x, y = self._sides.quartiles(side_weights), self._costs.quartiles(cost_weights)
        # A part with only sides, or only costs, takes its other unit from the objective's.
        objective = _median(x * y) or _median(y) or 1.0
        x = np.where(x > 0, x, np.where(y > 0, objective / y, 1.0))
        y = np.where(y > 0, y, objective / x)
        return Units(
            x[self.row_parts] / self.rows,
            x[self.column_parts] * self.columns,
            y[self.column_parts] / self.columns,
            y[self.row_parts] * self.rows,
            min(objective, 1.0),
        )


class _Data:
    """The sizes of the finite, nonzero data, sorted by part and then by size."""

    def __init__(self, data: Vector, factors: Vector, parts: Indices, count: int) -> None:
        given = np.where(np.isfinite(data), np.abs(data), 0.0)
        residue = RESIDUE * given.max(initial=0.0, where=given < SWITCHED_OFF)
        sizes = given * factors
        kept = np.flatnonzero(sizes * (given > residue))
        kept = kept[np.argsort(sizes[kept])]
        self._order = order = kept[np.argsort(parts[kept], kind="stable")] if count > 1 else kept
        self._sizes, self._parts, self._count = sizes[order], parts[order], count

    def quartiles(self, weights: Vector) -> Vector:
        """Of each part. It is the smallest if none has weight, and NaN if there are no data."""
        return quartiles(self._sizes, self._parts, weights[self._order], self._count)


def _median(values: Vector) -> float:
    """The lower one, without the NaNs, and 0 if nothing is left."""
    values = np.sort(values[values > 0])
    return float(values[(len(values) - 1) // 2]) if len(values) else 0.0
