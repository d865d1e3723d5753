"""Merge tied cells: a relation with two cells left says that they are equal, up to sign.

The cells of one tree of ties then share the root's columns and row, with the tightest bounds and
the largest weight. A merge can leave further relations with two cells, so it is repeated.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.sparse.linalg import splu

from densebench.model.lp import LP, Indices, Vector, entry_owners
from densebench.model.sparse import row_lengths, submatrix
from densebench.solver.presolve.cells import Cells, find_cells
from densebench.solver.presolve.reduction import (
    NoOptimum,
    Reduction,
    crossed,
    restricted,
    scattered,
)

CELL_ENTRIES = 3  # z⁺, z⁻ and t


@dataclass(frozen=True)
class Forest:
    """v[cell] = sign[cell] · v[root[cell]], as the relations `ties` say."""

    root: Indices
    sign: Vector
    ties: Indices


def merge_tied_cells(lp: LP) -> Reduction | None:
    equality_rows = np.flatnonzero(lp.row_lower == lp.row_upper)
    lengths = row_lengths(lp.A)[lp.row_lower < lp.row_upper]
    if not len(equality_rows) or not (lengths <= CELL_ENTRIES).any():
        return None
    equalities = submatrix(lp.A, equality_rows)
    cells = find_cells(lp, equalities)
    if not len(cells.row):
        return None
    relations = sp.csr_array(equalities[:, cells.plus])
    outside = np.ones(lp.n)
    outside[cells.plus] = outside[cells.minus[cells.minus >= 0]] = 0.0
    pure = np.flatnonzero((abs(equalities) @ outside == 0) & (lp.row_upper[equality_rows] == 0))
    forest = _grow_forest(relations[pure], cells.group)
    if not len(forest.ties):
        return None
    return _Merge(lp, cells, forest, equality_rows, relations, pure[forest.ties]).reduction()


def _grow_forest(relations: sp.csr_array, group: Indices) -> Forest:
    count = len(group)
    root, sign, ties = np.arange(count), np.ones(count), np.empty(0, dtype=np.intp)
    while True:
        rows = np.flatnonzero(np.diff(relations.indptr) == 2)
        at = relations.indptr[rows]
        i, j = relations.indices[at], relations.indices[at + 1]
        a, b = relations.data[at], relations.data[at + 1]
        tied = np.flatnonzero((np.abs(a) == np.abs(b)) & (group[i] == group[j]))
        if not len(tied):
            return Forest(root, sign, ties)
        low, high = np.minimum(i, j).astype(np.int64), np.maximum(i, j)
        tied = tied[np.unique(low[tied] * count + high[tied], return_index=True)[1]]
        spanning = minimum_spanning_tree(
            _graph(tied.astype(float) + 1, low[tied], high[tied], count)
        )
        tied = spanning.data.astype(np.intp) - 1
        # Vertex c stands for +v_c and vertex count + c for −v_c, so a component is a signed value.
        i, j, flip = i[tied], j[tied], count * (a[tied] == b[tied])
        edges = np.concatenate([i, i + count]), np.concatenate([j + flip, j + count - flip])
        label = connected_components(_graph(np.ones(2 * len(i)), *edges, 2 * count), False)[1]
        least = np.full(2 * count, 2 * count)
        np.minimum.at(least, label[:count], np.arange(count))
        same, opposite = least[label[:count]], least[label[count:]]
        onto, turn = np.minimum(same, opposite), np.where(same < opposite, 1.0, -1.0)
        relations = relations @ _substitution(onto, turn)
        root, sign, ties = onto[root], sign * turn[root], np.concatenate([ties, rows[tied]])


def _graph(weights: Vector, tails: Indices, heads: Indices, count: int) -> sp.csr_array:
    ends = tails.astype(np.int32), heads.astype(np.int32)
    return sp.csr_array((weights, ends), shape=(count, count))


def _substitution(root: Indices, sign: Vector) -> sp.csr_array:
    return sp.csr_array((sign, root, np.arange(len(root) + 1)), shape=(len(root), len(root)))


class _Merge:
    """The LP with each tree merged into its root, and the way back."""

    def __init__(
        self,
        lp: LP,
        cells: Cells,
        forest: Forest,
        equality_rows: Indices,
        relations: sp.csr_array,
        ties: Indices,
    ) -> None:
        self.lp, self.cells, self.root, self.sign = lp, cells, forest.root, forest.sign
        self.equality_rows, self.relations, self.ties = equality_rows, relations, ties
        self.gone = self.root != np.arange(len(self.root))
        ends = np.array([self.sign * cells.lower, self.sign * cells.upper])
        low, high = ends.min(axis=0), ends.max(axis=0)
        # For each cell, the member of its tree that gives the tree its weight and each bound.
        self.heaviest = self._best(cells.weight)
        self.highest_lower, self.lowest_upper = self._best(low), self._best(-high)
        self.lower, upper = low[self.highest_lower], high[self.lowest_upper]
        if (clash := crossed(self.lower, upper)).any():
            cell = np.arange(len(clash))
            share = clash * (1.0 * (cell == self.highest_lower) - (cell == self.lowest_upper))
            farkas = self._tie_duals(-self.sign * share)
            raise NoOptimum("the bounds of tied cells cross", farkas=farkas)
        self.upper = np.maximum(self.lower, upper)
        self.paired = cells.minus >= 0
        self.rows, self.columns = np.ones(lp.m, dtype=bool), np.ones(lp.n, dtype=bool)
        self.rows[cells.row[self.gone]] = False
        self.columns[cells.plus[self.gone]] = False
        self.columns[cells.minus[self.gone & self.paired]] = False

    def _best(self, score: Vector) -> Indices:
        order = np.lexsort((-score, self.root))
        return order[np.searchsorted(self.root[order], self.root)]

    def reduction(self) -> Reduction:
        lp, cells, paired = self.lp, self.cells, self.paired
        minus = cells.minus[paired]
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[cells.plus], upper[cells.plus] = np.maximum([self.lower, self.upper], 0.0)
        upper[minus], lower[minus] = np.maximum([-self.lower[paired], -self.upper[paired]], 0.0)

        # In the equality rows a root's z⁺ takes its whole tree's column, and its z⁻ the opposite.
        merged = sp.coo_array(self.relations @ _substitution(self.root, self.sign))
        both = paired[merged.col]
        in_cell = np.zeros(lp.n, dtype=bool)
        in_cell[cells.plus] = in_cell[minus] = True
        owners = entry_owners(lp.A)
        plain = ~in_cell[owners]
        relation, weight = self.equality_rows[merged.row], cells.weight[self.heaviest] * cells.scale
        parts = [
            (lp.A.data[plain], lp.A.indices[plain], owners[plain]),
            (merged.data, relation, cells.plus[merged.col]),
            (-merged.data[both], relation[both], cells.minus[merged.col[both]]),
            (weight, cells.row, cells.plus),
            (weight[paired], cells.row[paired], minus),
        ]
        values, rows, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
        A = sp.csc_array((values, (rows, columns)), shape=lp.A.shape)
        whole = replace(lp, A=A, lower=lower, upper=upper)
        return Reduction(restricted(whole, self.rows, self.columns), self.restore)

    def restore(self, x: Vector, y: Vector, _: float) -> tuple[Vector, Vector]:
        cells, root, paired = self.cells, self.root, self.paired
        x, y = scattered(x, self.columns), scattered(y, self.rows)
        v = self.sign * (x[cells.plus] - np.where(paired, x[cells.minus], 0.0))[root]
        x[cells.plus], x[cells.minus[paired]] = np.maximum(v, 0.0), np.maximum(-v[paired], 0.0)

        # The relations pull on a tree with some force. The heaviest cell's row resists as much of
        # it as its dual allows, and the rest falls on the cell that gave the active bound.
        cell = np.arange(len(root))
        price = (y[cells.row] * cells.scale)[root]
        y[cells.row] = np.where(cell == self.heaviest, price / cells.scale, 0.0)
        pulls = self.relations.T @ y[self.equality_rows]
        pull = np.bincount(root, self.sign * pulls, len(root))[root]
        reach = np.maximum(-price, 0.0) * cells.weight[self.heaviest]
        resisted = np.where(
            self.lower > 0, reach, np.where(self.upper < 0, -reach, np.clip(pull, -reach, reach))
        )
        bounding = np.where(pull < resisted, self.highest_lower, self.lowest_upper)
        share = resisted * (cell == self.heaviest) + (pull - resisted) * (cell == bounding)
        return x, y + self._tie_duals(self.sign * share - pulls)

    def _tie_duals(self, pulls: Vector) -> Vector:
        """The duals of the ties that pull so: one equation for each cell that is not a root."""
        gone, y = np.flatnonzero(self.gone), np.zeros(self.lp.m)
        tree = splu(sp.csc_array(self.relations[self.ties][:, gone].T))
        y[self.equality_rows[self.ties]] = tree.solve(pulls[gone])
        return y
