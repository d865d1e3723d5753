"""The products with A that an iteration needs."""

import numpy as np
import scipy.sparse as sp

from densebench.loops import products
from densebench.model.lp import Vector
from densebench.model.sparse import DENSITY, arrays, submatrix
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.block import Block, gemv, outline


class Products:
    """With a block, A = [I block]·S. The sparse S has A's other entries, and a further row for each
    column of the block, with the multiples of it that the columns of A hold."""

    def __init__(self, A: sp.csc_array, analysis: Analysis | None = None) -> None:
        """A factor of the whole of A may hold the block already. One copy stays in the cache."""
        self.m, self._block = A.shape[0], None
        rows, columns = outline(A)
        if len(rows) * len(columns) > DENSITY * A.nnz:
            shared = analysis.pattern.block if analysis and analysis.leaves.remainder is A else None
            self._block = block = shared or Block.of(A, rows, columns)
            A = _beside(A, block)
        self._height, self._arrays = A.shape[0], arrays(A)

    def times(self, x: Vector) -> Vector:
        out = np.zeros(self._height)
        products.times(*self._arrays, x, out)
        return self._gathered(out)

    def there_and_back(self, y: Vector, theta: Vector, x: Vector) -> tuple[Vector, float]:
        """Adds Θ Aᵀy to x. Returns A x, and yᵀAΘAᵀy."""
        out = np.zeros(self._height)
        curvature = products.there_and_back(*self._arrays, self._extended(y), theta, x, out)
        return self._gathered(out), curvature

    def with_sizes(self, x: Vector, y: Vector) -> tuple[Vector, ...]:
        """A x, |A||x|, Aᵀy and |A|ᵀ|y|."""
        sizes, block = np.abs(y), self._block
        if not block:
            return products.with_sizes(*self._arrays, x, y, sizes)
        held = np.bincount(block.place, np.abs(x[block.columns] * block.factor))
        in_rows, in_columns = products.block_sizes(block.values, held, sizes[block.rows])
        rows, row_terms, columns, column_terms = products.with_sizes(
            *self._arrays, x, self._extended(y), np.append(sizes, in_columns)
        )
        row_terms[block.rows] += in_rows
        return self._gathered(rows), row_terms[: self.m], columns, column_terms

    def diagonal(self, theta: Vector) -> Vector:
        """Of A Θ Aᵀ."""
        out = np.zeros(self._height)
        products.squares_times(*self._arrays, theta, out)
        if block := self._block:
            out[block.rows] += products.block_squares(block.values, out[self.m :])
        return out[: self.m]

    def _extended(self, y: Vector) -> Vector:
        block = self._block
        return np.append(y, gemv(block.values, y[block.rows], transposed=True)) if block else y

    def _gathered(self, out: Vector) -> Vector:
        if block := self._block:
            out[block.rows] += gemv(block.values, out[self.m :])
        return out[: self.m]


def _beside(A: sp.csc_array, block: Block) -> sp.csc_array:
    (m, n), width = A.shape, block.values.shape[1]
    outside, others = np.delete(np.arange(m), block.rows), np.delete(np.arange(n), block.columns)
    plain, around = submatrix(A, None, others).tocoo(), sp.coo_array((0, 0))
    if np.diff(A.indptr)[block.columns].sum() > block.entries:
        around = submatrix(A, outside, block.columns).tocoo()
    parts = (
        (plain.data, plain.row, others[plain.col]),
        (around.data, outside[around.row], block.columns[around.col]),
        (block.factor, m + block.place, block.columns),
    )
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sp.csc_array((values, (rows, columns)), shape=(m + width, n))
