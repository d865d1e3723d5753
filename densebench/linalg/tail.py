"""The tail of a factor as supernodes, and the dense blocks that BLAS adds to them."""

from dataclasses import dataclass

import numpy as np

from densebench.loops import panels as loops
from densebench.loops.supernodes import Panels
from densebench.lp.model import Mask, Vector
from densebench.lp.sparse import Ints, ints

# In the time of a loop's product, BLAS forms this many, and a panel adds up its result in this many.
BLAS_SPEED, PANEL_OVERHEAD = 25.0, 3.0
SHORTEST = 8  # entries that a column must have in the tail, to go into a panel

Matrix = tuple[Ints, Ints, Vector]  # starts, rows and values


@dataclass(frozen=True)
class Gathered:
    """Columns of a matrix whose entries in the tail lie in about the same rows, held as panels."""

    matrix: Matrix
    loop_ends: Ints  # where each column's entries in a panel begin
    columns: Ints  # in the order of the panels
    row_starts: Ints
    rows: Ints
    widths: Ints

    @classmethod
    def of(cls, matrix: Matrix, allowed: Mask | bool, head: int, m: int) -> "Gathered":
        starts, rows, _ = matrix
        firsts, ends = loops.ends_before(starts, rows, head), starts[1:].copy()
        long = np.flatnonzero(allowed & (ends - firsts >= SHORTEST))
        long = long[np.argsort(rows[firsts[long]], kind="stable")]
        runs = loops.groups(firsts[long], ends[long], rows, m, BLAS_SPEED, PANEL_OVERHEAD)
        columns = ints(np.concatenate([[], *(long[first:end] for first, end, _ in runs)]))
        ends[columns] = firsts[columns]
        lists, widths = [[], *(run[2] for run in runs)], [end - first for first, end, _ in runs]
        row_starts = np.cumsum([len(one) for one in lists])
        return cls(matrix, ends, columns, *map(ints, (row_starts, np.concatenate(lists), widths)))

    def fill(self, weights: Vector, panels: Vector, squares: Vector) -> None:
        (starts, rows, values), columns = self.matrix, self.columns
        extents = self.loop_ends[columns], starts[columns + 1]
        layout = self.row_starts, self.rows, self.widths
        loops.fill(rows, values, weights, columns, *extents, *layout, panels, squares)


class Tail:
    """`values` has three parts: the supernodes, the panels of B, and those of the head."""

    def __init__(self, row_starts: Ints, rows: Ints, widths: Ints, B: Gathered, head: Gathered):
        count, self._first_row = len(widths), rows[0]
        heights = np.concatenate(
            [np.diff(part) for part in (row_starts, B.row_starts, head.row_starts)]
        )
        all_starts, all_rows = (
            ints(np.append(0, np.cumsum(heights))),
            np.concatenate([rows, B.rows, head.rows]),
        )
        all_widths = np.concatenate([widths, B.widths, head.widths])
        offsets = np.append(0, np.cumsum(heights.astype(np.longlong) * all_widths)).astype(
            np.longlong
        )
        values, last_of_B = np.zeros(offsets[-1]), count + len(B.widths)
        self.values = np.split(values, offsets[[count, last_of_B]])
        self.supernodes = row_starts, rows, widths, offsets, self.values[0]
        signs = np.full(len(heights), -1.0)
        signs[count:last_of_B] = 1.0

        # A panel updates each supernode that owns one of its rows, but for itself.
        owner = np.repeat(np.arange(count, dtype=np.intc), widths)[all_rows - self._first_row]
        begins = np.append(True, owner[1:] != owner[:-1])
        begins[all_starts[:-1]] = np.arange(len(heights)) >= count
        places = np.flatnonzero(begins)
        places = places[np.argsort(owner[places], kind="stable")]
        updates = (
            np.searchsorted(owner[places], np.arange(count + 1)),
            np.searchsorted(all_starts, places, side="right") - 1,
            places,
        )
        layout = all_starts, all_rows, all_widths, offsets
        self.panels = Panels(layout, values, signs, tuple(map(ints, updates)))

    def forward(self, U: Vector) -> Vector:
        """L⁻¹U in place, for a vector or a matrix in C's order that has the tail's rows."""
        self.panels.forward(U.reshape(-1), U.size // len(U), self._first_row)
        return U
