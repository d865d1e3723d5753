"""The numbers of a factor's head and tail, which analysis.py explains."""

import numpy as np

from densebench.loops import cholesky, panels, symbolic
from densebench.model.lp import Mask, Vector
from densebench.model.sparse import Compressed, arrays, ints, submatrix
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.symbolic import inverse, starts_of
from densebench.solver.factor.tail import Gathered, Layout, Tail
from densebench.solver.factor.threads import in_own_threads

HUGE_PIVOT = 1e64  # times the diagonal: takes the row out of the system, as PCx does


class Breakdown(ArithmeticError):
    """A factorisation met a pivot that it could not repair."""


class NumericFactor:
    """Everything here is in pivot order, and counts from the first row after the leaves."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        pattern, order, head = analysis.pattern, analysis.tree.order, analysis.head_rows
        m = len(order)
        is_node = order >= m - pattern.k
        self.signs = np.where(is_node, -1.0, 1.0)
        self.pivots = np.empty(m)  # their sizes
        self.scales = np.empty(head)
        self.links = arrays(analysis.links_in(order))
        self.below, supernodes = _structure(analysis, is_node)

        # The loops form the products that are in no panel, and not in the dense block.
        S = arrays(submatrix(analysis.loop_matrix, order))
        # The columns that can vary come last, but for the clique of the block.
        self.varying_values = S.values[S.starts[-2 - pattern.varying] : S.starts[-2]]
        in_block = _block_columns(analysis)
        self._of_S = Gathered(S, ~in_block, np.ones_like(in_block), head, m)
        self._of_L = Gathered(self.below, np.ones(head, dtype=bool), is_node[:head], head, m)
        block_starts = panels.ends_before(S.starts, S.rows, m - len(pattern.block_rows))
        self._S = cholesky.Columns(*S, np.where(in_block, block_starts, self._of_S.loop_ends), m)
        self._L = cholesky.Columns(*self.below, self._of_L.loop_ends, m)
        if analysis.tail_rows:
            self.tail = Tail(supernodes, self._of_S.layout, self._of_L.layout)

    def factorize(self, weights: Vector, added: Vector, floors: Vector, shift: float) -> Mask:
        """Returns which pivots broke down, and were made huge."""
        analysis, held = self._analysis, self._analysis.pattern.block
        block = held.gram(weights) if held else np.empty((0, 0), order="F")
        weights = np.append(weights[analysis.looped], 0.0)
        diagonal = np.zeros(len(added))
        gram = cholesky.Gram(self._S, weights, added, self.links, block, shift, diagonal)
        gram.eliminate(self._L, self.signs, floors, HUGE_PIVOT, self.pivots, self.scales)
        if analysis.tail_rows:
            self._assemble_tail(gram, weights, diagonal)
        huge = HUGE_PIVOT * (1.0 + diagonal)  # the diagonal is complete only now
        if analysis.tail_rows:
            done = np.zeros(len(self.tail.layout.widths) + 1, np.intc)
            in_own_threads(lambda: self.tail.panels.factorize(done, floors, huge, self.pivots))
        if not (np.isfinite(diagonal).all() and (self.pivots > 0.0).all()):
            raise Breakdown("the factorisation broke down")
        return self.pivots == huge

    def _assemble_tail(self, gram: cholesky.Gram, weights: Vector, diagonal: Vector) -> None:
        tail = self.tail
        self._of_S.fill(weights, tail.of_S, diagonal)
        self._of_L.fill(self.scales, tail.of_head, np.zeros(len(diagonal)))
        layout = tail.layout
        supernodes = layout.row_starts, layout.rows, layout.widths, tail.offsets, tail.values
        taken = np.zeros(1, np.intc)
        in_own_threads(lambda: gram.assemble(self._L, self.scales, *supernodes, taken))


def _block_columns(analysis: Analysis) -> Mask:
    """Among the columns of the loop's matrix, whose last is the block's clique."""
    in_block = np.zeros(len(analysis.looped), dtype=bool)
    in_block[analysis.pattern.block_columns] = True
    return np.append(in_block[analysis.looped], True)


def _structure(analysis: Analysis, is_node: Mask) -> tuple[Compressed, Layout]:
    """The head's columns below their diagonal, with room for their values, and the supernodes.

    The rows of both are found in one pass, in which a *part* is such a column or a supernode.
    """
    tree, cliques, head = analysis.tree, analysis.cliques, analysis.head_rows
    widths = np.diff(analysis.supernode_starts)
    last_columns = np.append(np.arange(head), analysis.supernode_starts[1:] - 1)
    heights = tree.counts[last_columns] - 1
    heights[head:] += widths
    starts = starts_of(heights)

    part = ints(np.searchsorted(last_columns, np.arange(len(tree.order) + 1)))  # of each row
    parents = part[tree.parent[last_columns]]
    firsts = symbolic.first_rows(*cliques.by_column, ints(inverse(tree.order)))
    rows = symbolic.factor_rows(
        *cliques.by_row, ints(tree.order), firsts, part, parents, starts, head
    )

    entries = starts[head]
    below = Compressed(starts[: head + 1], rows[:entries], np.zeros(entries))
    negatives = ints(np.bincount(part[head:-1] - head, is_node[head:]))
    return below, Layout(starts[head:] - entries, rows[entries:], widths, negatives)
