"""G and J: long thin matrices whose first rows may be sparse."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import Indices, Vector


@dataclass(frozen=True)
class Tall:
    """A matrix whose first rows may be sparse, as those of the leaves and the front mostly are."""

    head: sp.csc_array | None
    tail: Vector

    @property
    def split(self) -> int:
        return 0 if self.head is None else self.head.shape[0]

    def times(self, q: Vector) -> Vector:
        return self.tail.dot(q) if self.head is None else np.append(self.head @ q, self.tail.dot(q))

    def transposed_times(self, u: Vector) -> Vector:
        product = u[self.split :].dot(self.tail)
        return product if self.head is None else product + self.head.T @ u[: self.split]

    def gram(self) -> Vector:
        gram = self.tail.T @ self.tail
        return gram if self.head is None else gram + (self.head.T @ self.head).toarray()

    def largest(self, columns: int) -> float:
        """The largest entry in size of the first columns."""
        parts = [self.tail[:, :columns]]
        parts += [] if self.head is None else [self.head.data[: self.head.indptr[columns]]]
        return max(max(part.max(initial=0.0), -part.min(initial=0.0)) for part in parts)

    def rows_above(self, size: float, columns: int) -> Indices:
        """The rows with an entry over `size` in the first columns."""
        rows = self.split + np.flatnonzero((np.abs(self.tail[:, :columns]) > size).any(axis=1))
        if self.head is None:
            return rows
        large = np.flatnonzero(np.abs(self.head.data[: self.head.indptr[columns]]) > size)
        return np.append(np.unique(self.head.indices[large]), rows)

    def rows(self, at: Indices) -> Vector:
        """These rows, which must be in rising order, as a dense array."""
        if self.head is None:
            return self.tail[at]
        early = at < self.split
        return np.vstack([self.head[at[early]].toarray(), self.tail[at[~early] - self.split]])

    def toarray(self) -> Vector:
        return self.tail if self.head is None else np.vstack([self.head.toarray(), self.tail])
