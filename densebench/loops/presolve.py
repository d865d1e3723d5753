"""The passes over A that presolve needs."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import (
    Doubles,
    DoublesOut,
    Flags,
    FlagsOut,
    Ints,
    IntsOut,
)
from cython.cimports.libc.math import INFINITY, fabs


def activity_range(
    starts: Ints, rows: Ints, values: Doubles, lower: Doubles, upper: Doubles, m: cython.int
) -> tuple[np.ndarray, np.ndarray]:
    least: DoublesOut = np.zeros(m)
    most: DoublesOut = np.zeros(m)
    for j in range(len(lower)):
        low, high = lower[j], upper[j]
        for p in range(starts[j], starts[j + 1]):
            least[rows[p]] += min(values[p] * low, values[p] * high)
            most[rows[p]] += max(values[p] * low, values[p] * high)
    return np.asarray(least), np.asarray(most)


def locks(
    starts: Ints, rows: Ints, values: Doubles, has_lower: Flags, has_upper: Flags
) -> tuple[np.ndarray, np.ndarray]:
    """For each column, whether a row can stop it from falling, and from rising."""
    down: FlagsOut = np.zeros(len(starts) - 1, bool)
    up: FlagsOut = np.zeros(len(starts) - 1, bool)
    for j in range(len(down)):
        for p in range(starts[j], starts[j + 1]):
            down[j] |= has_lower[rows[p]] if values[p] > 0 else has_upper[rows[p]]
            up[j] |= has_upper[rows[p]] if values[p] > 0 else has_lower[rows[p]]
            if down[j] and up[j]:
                break
    return np.asarray(down).view(bool), np.asarray(up).view(bool)


@cython.final
@cython.cclass
class Equations:
    """What the choice of pivots needs to know of each equation. `b` is NaN for the other rows."""

    b: Doubles
    width: IntsOut
    longest: IntsOut  # of its columns
    largest: DoublesOut  # of its entries
    # The range of its activity: the finite terms, and the number of infinite ones.
    least: DoublesOut
    most: DoublesOut
    open_below: IntsOut
    open_above: IntsOut

    def __init__(
        self, starts: Ints, rows: Ints, values: Doubles, lower: Doubles, upper: Doubles, b: Doubles
    ) -> None:
        self.b = b
        self.width, self.longest, self.open_below, self.open_above = np.zeros((4, len(b)), np.intc)
        self.largest, self.least, self.most = np.zeros((3, len(b)))
        for j in range(len(lower)):
            for p in range(starts[j], starts[j + 1]):
                i, a = rows[p], values[p]
                if b[i] == b[i]:
                    low, high = min(a * lower[j], a * upper[j]), max(a * lower[j], a * upper[j])
                    self.width[i] += 1
                    self.longest[i] = max(self.longest[i], starts[j + 1] - starts[j])
                    self.largest[i] = max(self.largest[i], fabs(a))
                    self.open_below[i] += low == -INFINITY
                    self.open_above[i] += high == INFINITY
                    self.least[i] += low if low > -INFINITY else 0.0
                    self.most[i] += high if high < INFINITY else 0.0

    @cython.cfunc
    def implies(self, i: cython.int, low: cython.double, high: cython.double) -> cython.bint:
        """Whether the rest of row i keeps one of its terms within that term's range."""
        rest_most = self.most[i] - (high if high < INFINITY else 0.0)
        rest_least = self.least[i] - (low if low > -INFINITY else 0.0)
        if self.open_above[i] > (high == INFINITY):
            rest_most = INFINITY
        if self.open_below[i] > (low == -INFINITY):
            rest_least = -INFINITY
        return self.b[i] - rest_most >= low and self.b[i] - rest_least <= high


def pivots(
    starts: Ints,
    rows: Ints,
    values: Doubles,
    lower: Doubles,
    upper: Doubles,
    b: Doubles,
    candidates: Ints,
    pivot_share: cython.double,
    limit: cython.double,
) -> np.ndarray:
    """For each row, the entry to solve it for, or −1. No pivot's row holds another's column.

    The `candidates` are columns, the best first. No column may grow beyond `limit` entries.
    """
    row: Equations = Equations(starts, rows, values, lower, upper, b)
    entry: IntsOut = np.full(len(b), -1, np.intc)
    touched: FlagsOut = np.zeros(len(b), bool)
    gain: IntsOut = np.zeros(len(b), np.intc)  # the entries that its other columns get
    for c in range(len(candidates)):
        j, best = candidates[c], -1
        height = starts[j + 1] - starts[j]
        for p in range(starts[j], starts[j + 1]):
            i, a = rows[p], values[p]
            if entry[i] >= 0:
                best = -1
                break
            if touched[i] or row.width[i] < 2 or fabs(a) < pivot_share * row.largest[i]:
                continue
            if (height - 2.0) * (row.width[i] - 2.0) > 2.0:  # A would gain entries
                continue
            if height > 2 and row.longest[i] + height - 2 > limit:
                continue
            low, high = min(a * lower[j], a * upper[j]), max(a * lower[j], a * upper[j])
            if (row.width[i] == 2 or row.implies(i, low, high)) and (
                best < 0 or row.width[i] < row.width[rows[best]]
            ):
                best = p
        if best >= 0:
            entry[rows[best]], gain[rows[best]] = best, height - 2
            for p in range(starts[j], starts[j + 1]):
                touched[rows[p]] = True
    for j in range(len(lower)):
        growth = 0
        for p in range(starts[j], starts[j + 1]):
            growth += gain[rows[p]] if entry[rows[p]] != p else 0
        if growth > 0 and starts[j + 1] - starts[j] + growth > limit:
            for p in range(starts[j], starts[j + 1]):
                if gain[rows[p]] > 0 and entry[rows[p]] != p:
                    entry[rows[p]], gain[rows[p]] = -1, 0
    return np.asarray(entry)
