"""L⁻¹V for a few long sparse columns V, at a cost that follows its nonzeros."""

import numpy as np
import scipy.sparse as sp

from densebench.linalg.gram import GramFactor
from densebench.linalg.memory import require_memory
from densebench.linalg.tall import Tall
from densebench.lp.model import Indices, Vector, entry_owners

SPARSE_COST = 5  # of an entry in sparse products, in entries of a dense block
MIN_ENTRIES = 1e5  # a smaller block costs less than the calls that would keep it sparse
COPIES = 4  # of the dense part, that may be held at once

_NO_ROWS: Indices = np.empty(0, dtype=np.intp)
_NO_VALUES: Vector = np.empty(0)


class Border:
    """Columns D beside a factor, to be scaled and solved for after each factorisation."""

    def __init__(self, factor: GramFactor, D: sp.csc_array) -> None:
        self._factor, (self._m, self._k) = factor, D.shape
        self._data, self._rows, self._columns = D.data, factor.position[D.indices], entry_owners(D)
        self._sweep: _Sweep | None = None
        self._extra, self._extra_rows = None, _NO_ROWS  # type: _Sweep | None, Indices
        if self._pays(int(np.sum(self._rows < factor.head_rows))):
            sweep = _Sweep(factor, self._rows, self._columns, self._k)
            self._sweep = sweep if self._pays(sweep.head.nnz) else None

    def _pays(self, entries: int) -> bool:
        return self._factor.head_rows * self._k > MIN_ENTRIES + SPARSE_COST * entries

    def solve(self, scales: Vector, rows: Indices = _NO_ROWS, values: Vector = _NO_VALUES) -> Tall:
        """L⁻¹ [D·diag(scales), E], where E has a column for each of `rows`, with that one value."""
        factor, d, data = self._factor, len(rows), self._data * scales[self._columns]
        shape = (self._m - (factor.head_rows if self._sweep else 0), self._k + d)
        require_memory(8.0 * COPIES * shape[0] * shape[1], f"a block of {shape[1]} dense columns")
        if self._sweep is None:
            block = np.zeros(shape)
            block[self._rows, self._columns] = data
            block[factor.position[rows], self._k + np.arange(d)] = values
            return Tall(None, factor.forward_in_place(block))
        tail = np.zeros(shape, order="F")
        head = self._sweep.run(data, tail[:, : self._k])
        if d:
            if self._extra is None or not np.array_equal(rows, self._extra_rows):
                self._extra, self._extra_rows = (
                    _Sweep(factor, factor.position[rows], np.arange(d), d),
                    rows,
                )
            head = sp.hstack([head, self._extra.run(values, tail[:, self._k :])], format="csc")
        return Tall(head, factor.core.tail.forward(tail) if factor.core.tail else tail)


class _Sweep:
    """The rounds of a factor, applied to columns of a fixed pattern by index maps made once."""

    def __init__(self, factor: GramFactor, rows: Indices, columns: Indices, width: int) -> None:
        m, split = len(factor.order), factor.head_rows
        self._factor, self._tail_size = factor, (m - split) * width
        # An entry is known by row · width + column. Those in a round's rows reach all below them.
        given = rows * width + columns
        waiting, reached, steps = given[rows < split], [], []
        for one in factor.rounds:
            ready = waiting < one.stop * width
            own = _distinct(waiting[ready])
            row, column = np.divmod(own, width)
            first, counts = (
                one.below.indptr[row - one.start],
                np.diff(one.below.indptr)[row - one.start],
            )
            entries = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(
                counts.sum()
            )
            targets = (one.below.indices[entries] + np.intp(one.stop)) * width + np.repeat(
                column, counts
            )
            waiting = np.append(waiting[~ready], targets[targets < split * width])
            reached.append(own)
            steps.append((counts, entries, targets))
        keys = np.concatenate(reached)

        def slots(wanted: Indices) -> Indices:
            """In one vector: the head row by row, and then the whole tail."""
            in_head, places = wanted < split * width, wanted - split * width + len(keys)
            places[in_head] = np.searchsorted(keys, wanted[in_head])
            return places

        self._given, self._steps, done = slots(given), [], 0
        for counts, entries, targets in steps:
            sources = np.repeat(np.arange(done, done := done + len(counts)), counts)
            self._steps.append((slots(targets), entries, sources))
        self.head = sp.csc_array(
            (np.arange(len(keys)), np.divmod(keys, width)), shape=(split, width)
        )

    def run(self, data: Vector, tail: Vector) -> sp.csc_array:
        """Gives the head of the solution, and puts in `tail` what is left to solve for."""
        head, values = self.head, np.zeros(self.head.nnz + self._tail_size)
        values[self._given] = data
        for one, (targets, entries, sources) in zip(self._factor.rounds, self._steps, strict=True):
            np.subtract.at(values, targets, one.below.data.take(entries) * values.take(sources))
        tail[...] = values[head.nnz :].reshape(tail.shape)
        solved = values.take(head.data) * self._factor.inverse_roots.take(head.indices)
        return sp.csc_array((solved, head.indices, head.indptr), shape=head.shape)


def _distinct(keys: Indices) -> Indices:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]
