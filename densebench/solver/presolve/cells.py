"""Find the cells of an L∞ model in an LP, whatever their names and order.

A cell is an inequality row `weight·(z⁺ + z⁻) ± t ≤ level` with its own one or two columns. Those
are costless and nonnegative, lie in no other inequality row, and are opposite in every equality
row. The rest of the LP then sees only v = z⁺ − z⁻, and the row says `weight·|v| ± t ≤ level`.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import LP, Indices, Vector, entry_owners


@dataclass(frozen=True)
class Cells:
    row: Indices
    plus: Indices
    minus: Indices  # -1 where the cell has one column
    scale: Vector  # the row, divided by this, has the form above
    weight: Vector
    lower: Vector  # of v
    upper: Vector
    group: Indices  # equal for cells with the same ±t and level


def find_cells(lp: LP, equalities: sp.csc_array) -> Cells:
    """`equalities` holds the LP's equality rows."""
    inequality = lp.row_lower != lp.row_upper
    inside = inequality[lp.A.indices]
    rows, columns, values = lp.A.indices[inside], entry_owners(lp.A)[inside], lp.A.data[inside]
    sense = np.where(np.isinf(lp.row_lower), 1.0, np.where(np.isinf(lp.row_upper), -1.0, 0.0))
    may_own = (np.bincount(columns, minlength=lp.n) == 1) & (lp.c == 0) & (lp.lower >= 0)
    own = may_own[columns] & (sense[rows] * values > 0)
    owned, others = np.bincount(rows[own], minlength=lp.m), np.bincount(rows[~own], minlength=lp.m)
    row = np.flatnonzero((others == 1) & ((owned == 1) | (owned == 2)))

    def entry_of(chosen: Indices) -> Indices:
        """For each cell's row, the last of the chosen entries that lies in it."""
        last = np.full(lp.m, -1)
        np.maximum.at(last, rows[chosen], chosen)
        return last[row]

    second, shared = entry_of(np.flatnonzero(own)), entry_of(np.flatnonzero(~own))
    own[second[owned[row] == 2]] = False
    first = entry_of(np.flatnonzero(own))
    plus, other = columns[first], columns[second]
    paired = first != second
    opposite = np.diff((equalities[:, plus] + equalities[:, other]).indptr) == 0
    # With both lower bounds at zero, |v| is all that z⁺ + z⁻ need be.
    from_zero = (lp.lower[plus] == 0) & (lp.lower[other] == 0)
    valid = ~paired | (opposite & from_zero & (values[first] == values[second]))
    row, plus, other, paired = row[valid], plus[valid], other[valid], paired[valid]
    first, shared = first[valid], shared[valid]

    scale = sense[row] * np.abs(values[shared])
    level = np.where(sense[row] > 0, lp.row_upper[row], lp.row_lower[row]) / scale
    levels = np.unique(level, return_inverse=True)[1]
    return Cells(
        row=row,
        plus=plus,
        minus=np.where(paired, other, -1),
        scale=scale,
        weight=values[first] / scale,
        lower=np.where(paired, -lp.upper[other], lp.lower[plus]),
        upper=lp.upper[plus],
        group=(levels * lp.n + columns[shared]) * 2 + (values[shared] / scale > 0),
    )
