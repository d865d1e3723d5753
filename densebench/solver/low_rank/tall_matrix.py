"""G and J: long thin matrices, of which only some rows may be full."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import dsyrk

from densebench.loops.border import sparse_gram
from densebench.model.lp import Indices, Vector, entry_owners
from densebench.model.sparse import arrays
from densebench.solver.factor.block import gemv


@dataclass(frozen=True)
class Tall:
    block: Vector  # the full rows
    full: Indices | None = None  # which rows those are, unless they all are
    sparse: sp.csr_array | None = None  # the other rows, with the full ones left empty

    @property
    def shape(self) -> tuple[int, ...]:
        return self.block.shape if self.sparse is None else self.sparse.shape

    @cached_property
    def _transposed(self) -> sp.csc_array:
        return self.sparse.T  # type: ignore[union-attr]

    def times(self, q: Vector) -> Vector:
        in_block = gemv(self.block.T, q, transposed=True)
        if self.sparse is None:
            return in_block
        product = self.sparse @ q
        product[self.full] = in_block
        return product

    def transposed_times(self, u: Vector) -> Vector:
        if self.sparse is None:
            return gemv(self.block.T, u)
        return gemv(self.block.T, u[self.full]) + self._transposed @ u

    def gram(self) -> Vector:
        k = self.shape[1]
        upper = dsyrk(1.0, self.block.T) if len(self.block) else np.zeros((k, k))
        if self.sparse is not None:
            upper += sparse_gram(*arrays(self.sparse), k)
        return upper + np.triu(upper, 1).T

    def largest(self, columns: int) -> float:
        """The largest entry in size of the first columns."""
        parts = [self.block[:, :columns]]
        if (M := self.sparse) is not None:
            parts.append(M.data if columns == M.shape[1] else M.data[M.indices < columns])
        return max(max(part.max(initial=0.0), -part.min(initial=0.0)) for part in parts)

    def rows_above(self, size: float, columns: int) -> Indices:
        """The rows with an entry over `size` in the first columns."""
        rows = np.flatnonzero((np.abs(self.block[:, :columns]) > size).any(axis=1))
        if (M := self.sparse) is None or self.full is None:
            return rows
        large = (np.abs(M.data) > size) & (M.indices < columns)
        return np.union1d(self.full[rows], entry_owners(M)[large])

    def rows(self, at: Indices) -> Vector:
        """These rows, as a dense array."""
        if self.sparse is None or self.full is None:
            return self.block[at]
        dense, is_full = self.sparse[at].toarray(), np.isin(at, self.full)
        dense[is_full] = self.block[np.searchsorted(self.full, at[is_full])]
        return dense

    def toarray(self) -> Vector:
        return self.block if self.sparse is None else self.rows(np.arange(self.shape[0]))
