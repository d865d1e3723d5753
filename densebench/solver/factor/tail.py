"""The tail of a factor as supernodes, and the further panels whose products BLAS adds to them."""

from typing import NamedTuple

import numpy as np

from densebench.loops import panels as loops
from densebench.loops.supernodes import Panels
from densebench.loops.symbolic import postorder
from densebench.model.lp import Mask, Vector
from densebench.model.sparse import Compressed, Ints, ints
from densebench.solver.factor.block import SHORTEST
from densebench.solver.factor.symbolic import starts_of

BLAS_SPEED = 25.0  # the products that BLAS forms while a loop forms one
PANEL_OVERHEAD = 3.0  # the products that a loop forms while one entry of a panel's result is added


class Layout(NamedTuple):
    """Of some panels, which loops/supernodes.py explains."""

    row_starts: Ints  # of each one's list in `rows`
    rows: Ints
    widths: Ints
    negatives: Ints  # how many of its columns have the sign −1

    @property
    def heights(self) -> Ints:
        return np.diff(self.row_starts)

    @property
    def offsets(self) -> np.ndarray:
        """Where the values of each one start, and where the last one's end."""
        return np.append(0, np.cumsum(self.heights * self.widths.astype(np.longlong)))

    @classmethod
    def joined(cls, *parts: "Layout") -> "Layout":
        return cls(
            starts_of(np.concatenate([part.heights for part in parts])),
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.widths for part in parts]),
            np.concatenate([part.negatives for part in parts]),
        )


class Updates(NamedTuple):
    """A panel updates each other supernode that owns one of its rows."""

    starts: Ints  # of each supernode's list in the other two
    sources: Ints  # the panel
    places: Ints  # the first of those rows, as a place in the layout's `rows`


class Gathered:
    """Columns of a matrix whose entries in the tail lie in about the same rows, held as panels."""

    def __init__(self, matrix: Compressed, allowed: Mask, negative: Mask, head: int, m: int):
        """The masks are over the columns. The products of the `negative` ones are added."""
        self._matrix = matrix
        firsts = loops.ends_before(matrix.starts, matrix.rows, head)
        ends = matrix.starts[1:]
        long = np.flatnonzero(allowed & (ends - firsts >= SHORTEST))
        long = long[np.argsort(matrix.rows[firsts[long]], kind="stable")]
        panel, heights, rows = loops.groups(
            firsts[long], ends[long], matrix.rows, m, BLAS_SPEED, PANEL_OVERHEAD
        )
        columns, panel = long[panel >= 0], panel[panel >= 0]
        self._columns = ints(columns[np.lexsort((~negative[columns], panel))])
        self._extents = firsts[self._columns], ends[self._columns]
        self.loop_ends = ends.copy()  # of the entries of each column that are left to the loop
        self.loop_ends[columns] = firsts[columns]
        widths = ints(np.bincount(panel))
        negatives = ints(np.bincount(panel, negative[columns]))
        self.layout = Layout(starts_of(heights), rows, widths, negatives)

    def fill(self, weights: Vector, panels: Vector, squares: Vector) -> None:
        matrix, layout = self._matrix, self.layout
        loops.fill(
            matrix.rows,
            matrix.values,
            weights,
            self._columns,
            *self._extents,
            layout.row_starts,
            layout.rows,
            layout.widths,
            panels,
            squares,
        )


class Tail:
    """The supernodes come first, then the panels of S, and then those of the head."""

    def __init__(self, supernodes: Layout, of_S: Layout, of_head: Layout) -> None:
        self.layout = supernodes
        layout = Layout.joined(supernodes, of_S, of_head)
        values = np.zeros(layout.offsets[-1])
        ends = np.cumsum([supernodes.offsets[-1], of_S.offsets[-1]])
        self.values, self.of_S, self.of_head = np.split(values, ends)
        self.offsets = supernodes.offsets
        self.panels = Panels(layout, values, _updates(layout, supernodes), _schedule(supernodes))

    def forward(self, U: Vector) -> Vector:
        """L⁻¹U in place, for a vector or a matrix in C's order that has the tail's rows."""
        self.panels.forward(U.reshape(-1), U.size // len(U), self.layout.rows[0])
        return U


def _owners(supernodes: Layout, rows: Ints) -> Ints:
    """The supernode that has each of these rows as one of its columns."""
    numbers = np.arange(len(supernodes.widths), dtype=np.intc)
    return np.repeat(numbers, supernodes.widths)[rows - supernodes.rows[0]]


def _updates(panels: Layout, supernodes: Layout) -> Updates:
    count = len(supernodes.widths)
    owner = _owners(supernodes, panels.rows)
    # A list is sorted, so an update begins wherever the owner changes, and at the top of a panel.
    begins = np.append(True, owner[1:] != owner[:-1])
    begins[panels.row_starts[count:-1]] = True
    begins[panels.row_starts[:count]] = False  # a supernode's list begins with its own rows
    places = np.flatnonzero(begins)
    places = places[np.argsort(owner[places], kind="stable")]
    sources = np.searchsorted(panels.row_starts, places, side="right") - 1
    starts = starts_of(np.bincount(owner[places], minlength=count))
    return Updates(starts, ints(sources), ints(places))


def _schedule(supernodes: Layout) -> Ints:
    """Children before parents, and small subtrees first, so that threads seldom wait."""
    count = len(supernodes.widths)
    has_parent = supernodes.heights > supernodes.widths
    first_below = (supernodes.row_starts[:-1] + supernodes.widths)[has_parent]
    parent = np.full(count, count, dtype=np.intc)
    parent[has_parent] = _owners(supernodes, supernodes.rows[first_below])
    _, subtree_sizes = postorder(parent)
    return ints(np.argsort(subtree_sizes, kind="stable"))
