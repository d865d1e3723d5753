"""The LP as the method sees it: scaled, with a slack for each inequality."""

from dataclasses import dataclass

import numpy as np

from densebench.model.lp import LP, Indices, Vector
from densebench.model.scaling import scaled
from densebench.model.sparse import submatrix, with_slacks
from densebench.solver.check.optimum import FAR
from densebench.solver.check.units import Scales


@dataclass(frozen=True)
class Point:
    """x and y, and for each finite bound its distance s from x and its dual z, both positive."""

    x: Vector
    y: Vector
    s: Vector
    z: Vector


class ScaledLP:
    """min cᵀx + offset, where A x = b and lower ≤ x ≤ upper.

    Columns are signed and sorted so that the first `boxed` have two bounds, the first `bounded`
    have a lower one, and the rest are free. A vector over the bounds is the lower ones followed by
    the upper ones, so that going between columns and bounds needs slices only.
    """

    def __init__(self, lp: LP) -> None:
        self.offset, self._structural = lp.offset, lp.n
        scales = Scales(lp)
        units = scales.units()
        self.row_scale, column_scale = scales.rows, scales.columns
        rows = np.flatnonzero(lp.row_lower != lp.row_upper)
        # Row i becomes a·x − slack = b, with b the side nearer to zero. A far side bounds the slack
        # instead, or its rounding would drown the rest of the row.
        b = np.where(np.abs(lp.row_lower) <= np.abs(lp.row_upper), lp.row_lower, lp.row_upper)
        far = np.abs(b) > FAR * units.rows
        b = np.where(far, np.clip(0.0, lp.row_lower, lp.row_upper), b)
        A = with_slacks(lp.A, rows)
        lower = np.concatenate([lp.lower, (lp.row_lower - b)[rows]])
        upper = np.concatenate([lp.upper, (lp.row_upper - b)[rows]])
        scale = np.concatenate([column_scale, 1.0 / self.row_scale[rows]])
        scale[np.isinf(lower) & np.isfinite(upper)] *= -1.0

        sides = np.isfinite(lower).astype(int) + np.isfinite(upper)
        self._order: Indices = np.argsort(-sides, kind="stable")
        self.column_scale = scale = scale[self._order]
        self._far_rows = rows[far[rows]]
        self._far_slacks = np.argsort(self._order)[lp.n + np.flatnonzero(far[rows])]
        self.boxed = int((sides == 2).sum())
        self.bounded = int((sides > 0).sum())
        self.A = scaled(submatrix(A, None, self._order), self.row_scale, scale)
        # What a residual is measured against where its terms vanish: the check's unit, or 1.
        self.row_units = np.minimum(units.rows, 1.0) * self.row_scale
        prices = np.append(units.costs, units.y[rows])[self._order]
        self.column_units = np.minimum(prices, 1.0) * np.abs(scale)
        self.objective_unit = units.objective
        self.m, self.n = self.A.shape
        self.b = b * self.row_scale
        self.c = np.concatenate([lp.c, np.zeros(len(rows))])[self._order] * scale
        ends = np.array([lower[self._order], upper[self._order]]) / scale
        self.lower, self.upper = ends.min(axis=0), ends.max(axis=0)
        self.bounds = np.concatenate([self.lower[: self.bounded], -self.upper[: self.boxed]])

    def on_bounds(self, x: Vector) -> Vector:
        """x for each lower bound and −x for each upper one: s = on_bounds(x) − bounds."""
        return np.concatenate([x[: self.bounded], -x[: self.boxed]])

    def on_columns(self, z: Vector) -> Vector:
        """The transpose of `on_bounds`: z_lower − z_upper."""
        total = np.zeros(self.n)
        total[: self.bounded] = z[: self.bounded]
        total[: self.boxed] -= z[self.bounded :]
        return total

    def duals(self, point: Point) -> Vector:
        """y, with a far row's dual taken from its slack, as the side magnifies any residual."""
        if not len(self._far_rows):
            return point.y
        y, slacks = point.y.copy(), self._far_slacks
        y[self._far_rows] = self.on_columns(point.z)[slacks] * np.sign(self.column_scale[slacks])
        return y

    def scaled(self, lp: LP, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """From x and y of `lp`, which this was made from."""
        slacks = (lp.A @ x - self.b / self.row_scale)[lp.row_lower != lp.row_upper]
        return np.append(x, slacks)[self._order] / self.column_scale, y / self.row_scale

    def unscaled(self, x: Vector, y: Vector, *, clip: bool = True) -> tuple[Vector, Vector]:
        """The way back. A ray must not be clipped to the bounds."""
        values = np.empty(self.n)
        x = np.clip(x, self.lower, self.upper) if clip else x
        values[self._order] = x * self.column_scale
        return values[: self._structural], y * self.row_scale
