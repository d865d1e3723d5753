"""The factor of what the leaves leave: its order, its front, and the back end's part."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from densebench.linalg.assembly import MAX_PAIRS, Assembly, pair_count
from densebench.linalg.backend import Breakdown, Cholesky
from densebench.linalg.front import Front, Plan, Round, plan_front
from densebench.linalg.symbolic import (
    FactorSize,
    column_counts,
    inverse,
    postordered,
    size_from_counts,
)
from densebench.lp.model import Indices, Mask, Vector, entry_owners

# Nested dissection takes about as long as 2e4 flops for each entry of the pattern, and saves at
# best two thirds of some twenty factorisations.
DISSECTION_FLOPS_PER_ENTRY = 600
BORDER_FROM = (
    5.0  # times √rows: the rows of a column this long are best dissected last, as a border
)
LONGEST_ASSEMBLED = 1200  # a back end forms the clique of a longer column faster than a map does


def analyse(B: sp.csc_array, backend: type[Cholesky]) -> "Assembled | Unassembled":
    """In minimum-degree order. B must have an entry in every row."""
    heavy = pair_count(B) > MAX_PAIRS or np.diff(B.indptr).max(initial=0) > LONGEST_ASSEMBLED
    return Unassembled(B, backend) if heavy and backend.takes_gram else Assembled(B, backend)


class Assembled:
    """L Lᵀ = (B·diag(weights)·Bᵀ)[order, order]. Its maps are made when they are first needed."""

    def __init__(self, B: sp.csc_array, backend: type[Cholesky]) -> None:
        self._B, self._backend = B, backend
        self._use(plan := plan_front(self._pattern()), plan.rest[:0], FactorSize(0, 0.0))
        if self.tail_rows:
            order = np.array(backend.ordering(plan.rest_pattern, False), dtype=np.intp)
            self._use(plan, *postordered(plan.rest_pattern, order))

    def _pattern(self) -> sp.csr_array:
        B = self._B
        pattern = sp.csc_array((np.ones(B.nnz, dtype=bool), B.indices, B.indptr), shape=B.shape)
        return pattern.tocsr() @ pattern.T

    def _use(self, plan: Plan, tail_order: Indices, tail_size: FactorSize) -> None:
        self._plan, self._tail_order, self.tail_size = plan, tail_order, tail_size
        self.front_size = size_from_counts(np.diff(plan.columns.indptr))
        self.entries, self.tail_rows = plan.rest_pattern.nnz, len(plan.rest)

    def dissect(self, force: bool) -> None:
        """A front can take rows that a separator needs. So a small one is planned anew."""
        B, plan = self._B, self._plan
        anew = 0 < len(plan.rows) < self.tail_rows
        M, rows = (
            (self._pattern(), np.arange(B.shape[0])) if anew else (plan.rest_pattern, plan.rest)
        )
        if not len(rows):
            return
        longest = np.argmax(np.diff(B.indptr))
        last = np.isin(rows, B.indices[B.indptr[longest] : B.indptr[longest + 1]])
        last &= BORDER_FROM * np.sqrt(len(rows)) < last.sum() < len(rows)
        inner = np.flatnonzero(~last)
        if (order := self._backend.ordering(M[inner][:, inner] if last.any() else M, True)) is None:
            return
        order = np.append(inner[order], np.flatnonzero(last))
        if anew:
            plan = plan_front(M, position := inverse(order))
            order = np.argsort(position[plan.rest])
        order, size = postordered(plan.rest_pattern, order)
        if force or size.flops < self.tail_size.flops:
            self._use(plan, order, size)

    @property
    def order(self) -> Indices:
        return np.append(self._plan.rows, self._plan.rest[self._tail_order])

    @cached_property
    def _parts(self) -> tuple[Assembly, Front, Cholesky | None, int]:
        plan, position = self._plan, inverse(self.order)
        m, count, M = len(position), len(plan.rows), plan.rest_pattern
        tail = position[plan.rest]
        rows = np.append(position[plan.columns.indices], tail[M.indices])
        columns = np.append(entry_owners(plan.columns), np.repeat(tail, np.diff(M.indptr)))
        kept = rows >= columns
        places = rows[kept].astype(np.int32), columns[kept].astype(np.int32)
        lower = sp.csc_array((np.ones(len(places[0]), dtype=bool), places), shape=(m, m))
        B = self._B
        B = sp.csc_array(
            (B.data.copy(), position[B.indices].astype(np.int32), B.indptr), shape=B.shape
        )
        B.sort_indices()
        cholesky = self._backend(lower[count:, count:]) if count < m else None
        return Assembly(B, lower), Front(lower, plan.ends), cholesky, int(lower.indptr[count])

    @property
    def rounds(self) -> list[Round]:
        return self._parts[1].rounds

    @property
    def tail(self) -> Cholesky | None:
        return self._parts[2]

    def factorize(self, weights: Vector) -> tuple[Vector, Mask]:
        """The pivots, and those of the front that were made huge. Raises Breakdown in the tail."""
        assembly, front, tail, start = self._parts
        values = assembly.values(weights)
        pivots, broken = front.eliminate(values)
        if tail is None:
            return pivots, broken
        try:
            return np.append(pivots, tail.factorize(values[start:])), broken
        except Breakdown as failed:
            raise Breakdown(
                None if failed.position is None else len(pivots) + failed.position
            ) from None


class Unassembled:
    """The same, where BBᵀ has too many terms for a map, so the back end forms it. No front."""

    front_size = FactorSize(0, 0.0)

    def __init__(self, B: sp.csc_array, backend: type[Cholesky]) -> None:
        self._B, self._backend, self._owners = B, backend, entry_owners(B)
        self.rounds: list[Round] = []
        self.tail, self.order, self.tail_size = self._analysed(False)
        self.entries = min(2 * pair_count(B), self.tail_size.nonzeros)
        self.tail_rows = B.shape[0]

    def _analysed(self, dissect: bool) -> tuple[Cholesky, Indices, FactorSize]:
        tail, order = self._backend.of_gram(self._B, dissect)
        return tail, order, size_from_counts(column_counts(self._B, order))

    def dissect(self, force: bool) -> None:
        tail, order, size = self._analysed(True)
        if force or size.flops < self.tail_size.flops:
            self.tail, self.order, self.tail_size = tail, order, size

    def factorize(self, weights: Vector) -> tuple[Vector, Mask]:
        pivots = self.tail.factorize(self._B.data * np.sqrt(weights)[self._owners])
        return pivots, np.empty(0, dtype=bool)
