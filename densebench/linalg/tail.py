"""The tail of a factor as supernodes, and the dense blocks that BLAS adds to them."""

from typing import NamedTuple

import numpy as np

from densebench.linalg.block import SHORTEST
from densebench.loops import panels as loops
from densebench.loops.supernodes import Panels
from densebench.loops.symbolic import postorder
from densebench.model.lp import Mask, Vector
from densebench.model.sparse import Ints, ints

BLAS_SPEED = 25.0  # the products that BLAS forms while a loop forms one
PANEL_OVERHEAD = 3.0  # the products that a loop forms while one entry of a panel's result is added


class Layout(NamedTuple):
    """Of some panels: where the list of each one's rows starts, those lists, and its columns."""

    row_starts: Ints
    rows: Ints
    widths: Ints


class Gathered:
    """Columns of a matrix whose entries in the tail lie in about the same rows, held as panels."""

    def __init__(
        self, matrix: tuple[Ints, Ints, Vector], allowed: Mask | bool, head: int, m: int
    ) -> None:
        starts, self._rows, self._values = matrix
        firsts, ends = loops.ends_before(starts, self._rows, head), starts[1:]
        long = np.flatnonzero(allowed & (ends - firsts >= SHORTEST))
        long = long[np.argsort(self._rows[firsts[long]], kind="stable")]
        runs = loops.groups(firsts[long], ends[long], self._rows, m, BLAS_SPEED, PANEL_OVERHEAD)
        columns = ints(np.concatenate([long[:0], *(long[first:end] for first, end, _ in runs)]))
        self._extents = columns, firsts[columns], ends[columns]
        self.loop_ends = ends.copy()  # of the entries of each column that are left to the loop
        self.loop_ends[columns] = firsts[columns]
        lists = [long[:0], *(rows for _, _, rows in runs)]
        self.layout = Layout(
            ints(np.cumsum([len(rows) for rows in lists])),
            ints(np.concatenate(lists)),
            ints([end - first for first, end, _ in runs]),
        )

    def fill(self, weights: Vector, panels: Vector, squares: Vector) -> None:
        loops.fill(self._rows, self._values, weights, *self._extents, *self.layout, panels, squares)


class Tail:
    """The supernodes come first, then the panels of B, and then those of the head."""

    def __init__(self, supernodes: Layout, of_B: Layout, of_head: Layout) -> None:
        parts, count = (supernodes, of_B, of_head), len(supernodes.widths)
        heights = np.concatenate([np.diff(part.row_starts) for part in parts], dtype=np.longlong)
        starts = ints(np.append(0, np.cumsum(heights)))
        rows = np.concatenate([part.rows for part in parts])
        widths = np.concatenate([part.widths for part in parts])
        self.layout, self._first_row = supernodes, rows[0]
        self.offsets = np.append(np.longlong(0), np.cumsum(heights * widths))
        values, after_B = np.zeros(self.offsets[-1]), count + len(of_B.widths)
        self.values, self.of_B, self.of_head = np.split(values, self.offsets[[count, after_B]])
        signs = np.full(len(heights), -1.0)
        signs[count:after_B] = 1.0

        # A panel updates each other supernode that owns one of its rows.
        owner = np.repeat(np.arange(count, dtype=np.intc), supernodes.widths)[rows - rows[0]]
        begins = np.append(True, owner[1:] != owner[:-1])
        begins[starts[:-1]] = np.arange(len(heights)) >= count
        places = np.flatnonzero(begins)
        places = places[np.argsort(owner[places], kind="stable")]
        update_starts = np.searchsorted(owner[places], np.arange(count + 1))
        sources = np.searchsorted(starts, places, side="right") - 1
        # Small subtrees come first, so that threads seldom wait for each other.
        below = starts[:count] + supernodes.widths
        parent = np.where(below < starts[1 : count + 1], owner.take(below, mode="clip"), count)
        queue = np.argsort(postorder(ints(parent))[1], kind="stable")
        updates = ints(update_starts), ints(sources), ints(places), ints(queue)
        self.panels = Panels((starts, rows, widths, self.offsets), values, signs, updates)

    def forward(self, U: Vector) -> Vector:
        """L⁻¹U in place, for a vector or a matrix in C's order that has the tail's rows."""
        self.panels.forward(U.reshape(-1), U.size // len(U), self._first_row)
        return U
