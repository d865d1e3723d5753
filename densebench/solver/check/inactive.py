"""The bounds of an LP that are far from mattering at a point.

A point is optimal with them if and only if it is optimal without them. They must go before near
dependences are looked for, since a bound of 1e12 hides that a column is as good as free. A row
with one entry is such a bound too. In the dual, the same bounds appear as huge penalties.

A bound also does not matter, however near it is, if the reduced cost pulls its column away from it
by more than rounding. In the dual, that is an inequality which is violated, and so is an equation.
These count only at a point where large terms cancel, as those of nearly dependent lines do. At
every point they would make the check of an ordinary regression several times as slow.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from densebench.model.lp import LP, Mask, Vector
from densebench.model.precision import ROUNDING
from densebench.model.scaling import scaled
from densebench.model.sparse import row_lengths, submatrix, sums_and_terms
from densebench.solver.check.dependence import SHORT
from densebench.solver.check.optimum import priced_side
from densebench.solver.check.units import Units

FAR_OFF = 1e3  # in the LP's units
CANCELLING = 10.0  # terms cancel if they are this many times their sum and its unit


@dataclass(frozen=True, eq=False)
class Inactive:
    bounds: Mask  # the columns that have bounds, and are far from both or pull away from them
    rows: Mask  # the rows of one entry that are far from both their sides
    held: Vector  # the side of an inequality that is violated or has a huge dual, or else NaN
    penalties: Mask  # the columns of one entry that a huge cost holds at a bound of zero

    @classmethod
    def nothing(cls, lp: LP) -> "Inactive":
        columns, rows = np.zeros(lp.n, dtype=bool), np.zeros(lp.m, dtype=bool)
        return cls(columns, rows, np.full(lp.m, np.nan), columns)

    @cached_property
    def key(self) -> bytes:
        masks = self.bounds, self.rows, np.isfinite(self.held), self.penalties
        return np.packbits(np.concatenate(masks)).tobytes()

    def removed_from(self, lp: LP) -> LP:
        """Every row and column keeps its place."""
        A = lp.A
        if self.rows.any() or self.penalties.any():
            A = scaled(A, (~self.rows).astype(float), (~self.penalties).astype(float)).copy()
            A.eliminate_zeros()
        sides = [self.rows, np.isfinite(self.held)]
        return lp.altered(
            A=A,
            c=np.where(self.penalties, 0.0, lp.c),
            row_lower=np.select(sides, [-np.inf, self.held], lp.row_lower),
            row_upper=np.select(sides, [np.inf, self.held], lp.row_upper),
            lower=np.select([self.bounds, self.penalties], [-np.inf, 0.0], lp.lower),
            upper=np.select([self.bounds, self.penalties], [np.inf, 0.0], lp.upper),
        )


class BoundsOfLongLines:
    """Of a minimisation. To look at the short lines too would slow every ordinary LP down."""

    def __init__(self, lp: LP) -> None:
        self.lp = lp
        of_columns, of_rows = np.diff(lp.A.indptr), row_lengths(lp.A)
        long_columns, long_rows = of_columns > SHORT, of_rows > SHORT
        self._bounded = long_columns & (np.isfinite(lp.lower) | np.isfinite(lp.upper))
        self._single_rows = (of_rows == 1) & (row_lengths(lp.A, long_columns) == 1)
        self._inequalities = long_rows & (lp.row_lower < lp.row_upper)
        self._single_columns = of_columns == 1
        self._single_columns[of_columns == 1] = long_rows[
            submatrix(lp.A, None, of_columns == 1).indices
        ]

    def inactive_at(self, units: Units, x: Vector, y: Vector) -> Inactive:
        lp = self.lp
        activity, row_terms, priced, column_terms = sums_and_terms(lp.A, x, y)
        z = lp.c - priced
        room = np.minimum(x - lp.lower, lp.upper - x)
        slack = np.minimum(activity - lp.row_lower, lp.row_upper - activity)
        side = priced_side(y, lp.row_lower, lp.row_upper)
        is_held = (np.abs(y) > FAR_OFF * units.y) & (np.abs(activity - side) < units.rows)
        sign = (lp.lower == 0).astype(int) - (lp.upper == 0)
        is_penalty = np.minimum(sign * lp.c, sign * z) > FAR_OFF * units.costs

        is_far = self._bounded & (room > FAR_OFF * units.x)
        if (row_terms > CANCELLING * (np.abs(activity) + units.rows)).any():
            has_wrong_sign = np.isinf(priced_side(z, lp.lower, lp.upper))
            is_far |= self._bounded & has_wrong_sign & (np.abs(z) > ROUNDING * column_terms)
        is_held &= self._inequalities
        if (column_terms > CANCELLING * (np.abs(priced) + units.costs)).any():
            is_violated = self._inequalities & (-slack > ROUNDING * row_terms)
            side = np.where(is_violated, np.clip(activity, lp.row_lower, lp.row_upper), side)
            is_held |= is_violated
        return Inactive(
            is_far,
            self._single_rows & (slack > FAR_OFF * units.rows),
            np.where(is_held, side, np.nan),
            self._single_columns & is_penalty & (room < units.x),
        )
