"""The numbers of a factor's head and tail, which analysis.py explains."""

import numpy as np

from densebench.linalg.analysis import Analysis
from densebench.linalg.backend import HUGE_PIVOT, Breakdown
from densebench.linalg.symbolic import require_short_indices
from densebench.linalg.tail import Gathered, Layout, Tail
from densebench.linalg.threads import in_own_threads
from densebench.loops import cholesky, panels
from densebench.loops.symbolic import factor_rows
from densebench.model.lp import Mask, Vector
from densebench.model.sparse import Ints, arrays, ints, submatrix

WIDEST = 192  # a supernode of this many columns keeps BLAS near its top speed
MAX_ZEROS = 2000.0  # that a supernode may hold, to have more columns


class Core:
    """Everything here is in pivot order, and counts from the first row after the leaves."""

    def __init__(self, analysis: Analysis) -> None:
        head, m = analysis.head_rows, len(analysis.tree.order)
        self._analysis, B = analysis, arrays(submatrix(analysis.loop_matrix, analysis.tree.order))
        starts, rows, widths = _nodes(analysis, ints(np.append(B[1], 0)[B[0][:-1]]))
        self.below = starts[: head + 1], rows[: starts[head]], np.zeros(starts[head])
        self.pivots, self.scales = np.empty(m), np.empty(head)

        in_block = np.zeros(len(analysis.looped), dtype=bool)
        in_block[analysis.pattern.block_columns] = True
        in_block = np.append(in_block[analysis.looped], True)  # the last column is its clique
        self._of_B = Gathered(B, ~in_block, head, m)
        self._of_L = Gathered(self.below, True, head, m)
        block_ends = panels.ends_before(*B[:2], m - len(analysis.pattern.block_rows))
        self._B = cholesky.Columns(*B, np.where(in_block, block_ends, self._of_B.loop_ends), m)
        self._L = cholesky.Columns(*self.below, self._of_L.loop_ends, m)
        if head < m:
            supernodes = Layout(starts[head:] - starts[head], rows[starts[head] :], widths)
            self.tail = Tail(supernodes, self._of_B.layout, self._of_L.layout)

    def factorize(self, weights: Vector, added: Vector, shift: float) -> Mask:
        """Returns which pivots broke down, and were made huge."""
        analysis, m, held = self._analysis, len(added), self._analysis.pattern.block
        block = held.gram(weights) if held else np.empty((0, 0), order="F")
        weights = np.append(weights[analysis.looped], 0.0)
        diagonal, broken = np.zeros(m), np.zeros(m, dtype=bool)
        gram = cholesky.Gram(self._B, weights, added, block, shift, HUGE_PIVOT, diagonal, broken)
        gram.eliminate(self._L, self.pivots, self.scales)
        if analysis.tail_rows:
            self._factorize_tail(gram, weights, diagonal, broken)
        if not (np.isfinite(diagonal).all() and (self.pivots > 0.0).all()):
            raise Breakdown
        return broken

    def _factorize_tail(
        self, gram: cholesky.Gram, weights: Vector, diagonal: Vector, broken: Mask
    ) -> None:
        tail = self.tail
        self._of_B.fill(weights, tail.of_B, diagonal)
        self._of_L.fill(self.scales, tail.of_head, np.zeros(len(diagonal)))
        supernodes, taken = (*tail.layout, tail.offsets, tail.values), np.zeros(1, np.intc)
        in_own_threads(lambda: gram.assemble(self._L, self.scales, *supernodes, taken))
        done, huge = np.zeros(len(tail.layout.widths) + 1, np.intc), HUGE_PIVOT * (1.0 + diagonal)
        in_own_threads(lambda: tail.panels.factorize(done, huge, broken, self.pivots))


def _nodes(analysis: Analysis, first_rows: Ints) -> tuple[Ints, Ints, Ints]:
    """The starts and rows of the head's columns and then of the supernodes, and their widths."""
    tree, head = analysis.tree, analysis.head_rows
    firsts = panels.supernode_starts(tree.parent, tree.counts, head, WIDEST, MAX_ZEROS)
    widths, lasts = np.diff(firsts), np.append(np.arange(head), firsts[1:] - 1)
    heights = tree.counts[lasts] - 1
    heights[head:] += widths
    require_short_indices(heights.sum(dtype=np.int64))
    starts = ints(np.append(0, np.cumsum(heights)))
    node = ints(np.searchsorted(lasts, np.arange(len(tree.order) + 1)))
    nodes = node, node[tree.parent[lasts]], starts, head
    rows = factor_rows(*analysis.cliques.by_row, ints(tree.order), first_rows, *nodes)
    return starts, rows, widths
