"""G = L⁻¹V for a few long columns V, at a cost that follows its nonzeros."""

import numpy as np
import scipy.sparse as sp

from densebench.loops import border as loops
from densebench.model.lp import Mask, Vector
from densebench.model.sparse import Compressed, Ints, arrays, distinct_columns, ints
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.memory import require_memory
from densebench.solver.factor.symbolic import starts_of
from densebench.solver.low_rank.tall_matrix import Tall

SPARSE_COST = 4  # of an entry in a sparse row, in entries of a full one
G_BYTES = 24.0  # for each entry: three copies of G may be held at once

_NO_COLUMNS = arrays(sp.csc_array((0, 0)))


class Border:
    """Dense columns D beside a factor. Those that are multiples of each other give G one column."""

    def __init__(self, factor: GramFactor, D: sp.csc_array) -> None:
        self._D, self._place, self._ratio = distinct_columns(D)
        self._factor, self.k = factor, self._D.shape[1]
        self._parent = _parents(factor)
        self._laid_out: Compressed | None = None  # the last E

    def solve(self, theta: Vector, E: Compressed = _NO_COLUMNS) -> Tall:
        """L⁻¹ [D·diag(theta)^½, E]."""
        if self._laid_out is None or not E.has_pattern_of(self._laid_out):
            self._lay_out(E)
        factor = self._factor
        d = len(E.starts) - 1
        sparse = len(self._columns)
        width = self.k + d
        scales = np.sqrt(np.bincount(self._place, theta * self._ratio**2, self.k))
        G = np.zeros(sparse + len(self._full) * width)
        values = np.append(self._D.data, E.values)
        loops.place(self._starts, self._slots, values, np.append(scales, np.ones(d)), G)
        for first, part in factor.parts:
            loops.forward(
                *part, self._firsts[first:], self._lengths[first:], self._columns, width, G
            )
        block = G[sparse:].reshape(-1, width)
        if tail_rows := factor.analysis.tail_rows:
            factor.numeric.tail.forward(block[-tail_rows:])
        if len(self._full) == len(factor.order):
            return Tall(block)
        parts = G[:sparse], self._columns, self._row_starts
        return Tall(block, self._full, sp.csr_array(parts, shape=(len(factor.order), width)))

    def row_lengths(self) -> tuple[Ints, Mask]:
        """The nonzeros in each row of G, and which rows are held in full."""
        starts, rows, _ = arrays(self._D)
        return self._row_lengths(starts, ints(self._factor.position)[rows], self.k)

    def _row_lengths(self, starts: Ints, rows: Ints, width: int) -> tuple[Ints, Mask]:
        lengths = loops.reach(starts, rows, self._parent, len(self._factor.order))
        full = SPARSE_COST * lengths > width
        full[self._factor.tail_start :] = True
        return lengths, full

    def _lay_out(self, E: Compressed) -> None:
        """The sparse rows of G come first in one array, and then the full ones."""
        D = arrays(self._D)
        self._laid_out = E
        self._starts = ints(np.append(D.starts, D.starts[-1] + E.starts[1:]))
        width = len(self._starts) - 1
        rows = ints(self._factor.position)[np.append(D.rows, E.rows)]
        lengths, full = self._row_lengths(self._starts, rows, width)
        self._full, lengths[full] = np.flatnonzero(full), 0
        size = int(lengths.sum()) + len(self._full) * width
        require_memory(G_BYTES * size, f"a block of {width} dense columns")
        self._row_starts = starts_of(lengths)
        self._columns = np.empty(lengths.sum(), dtype=np.intc)
        self._firsts = self._row_starts[:-1].astype(np.longlong)
        self._firsts[full] = len(self._columns) + width * np.arange(len(self._full))
        self._lengths = ints(np.where(full, width, lengths))
        self._slots = loops.lay_out(
            self._starts, rows, self._parent, self._firsts, self._lengths, self._columns
        )


def _parents(factor: GramFactor) -> Ints:
    """In the elimination tree, of the rows before the tail."""
    (starts, rows, _), analysis = factor.below_leaves, factor.analysis
    of_leaves = np.full(factor.leaf_rows, len(factor.order))
    joined = np.diff(starts) > 0
    of_leaves[joined] = rows[starts[:-1][joined]]
    return ints(np.append(of_leaves, analysis.tree.parent[: analysis.head_rows] + factor.leaf_rows))
