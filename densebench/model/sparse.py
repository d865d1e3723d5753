"""Operations on CSC matrices that SciPy lacks, or does in several passes."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from densebench.common.errors import InputError
from densebench.loops import products, structure
from densebench.model.lp import Indices, Mask, Vector

Ints = NDArray[np.intc]

DENSITY = 0.3  # from which a matrix's zeros cost less than the indices of its entries


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.intc)


class Compressed(NamedTuple):
    """A matrix as the compiled loops take it: column j has the entries from starts[j] on."""

    starts: Ints
    rows: Ints
    values: Vector

    def has_pattern_of(self, other: "Compressed") -> bool:
        return np.array_equal(self.starts, other.starts) and np.array_equal(self.rows, other.rows)


def arrays(A: sp.csc_array) -> Compressed:
    return Compressed(ints(A.indptr), ints(A.indices), np.ascontiguousarray(A.data, dtype=float))


def with_values(A: sp.csc_array, values: Vector) -> sp.csc_array:
    return sp.csc_array((values, A.indices, A.indptr), shape=A.shape)


def with_ones(A: sp.csc_array) -> sp.csc_array:
    """The pattern of A."""
    return with_values(A, np.ones(A.nnz))


def with_slacks(A: sp.csc_array, rows: Indices) -> sp.csc_array:
    """With a further column for each of these rows, whose one entry is −1."""
    if not len(rows):
        return A
    slacks = np.full(len(rows), -1.0), ints(rows), ints(np.arange(len(rows) + 1))
    return sp.hstack([A, sp.csc_array(slacks, shape=(A.shape[0], len(rows)))], format="csc")


def sums_and_terms(A: sp.csc_array, x: Vector, y: Vector) -> tuple[Vector, ...]:
    """A x, |A||x|, Aᵀy and |A|ᵀ|y|."""
    if (np.shape(y), np.shape(x)) != ((A.shape[0],), (A.shape[1],)):
        raise InputError(f"x and y must have lengths {A.shape[1]} and {A.shape[0]}")
    x, y = np.ascontiguousarray(x, dtype=float), np.ascontiguousarray(y, dtype=float)
    return products.with_sizes(*arrays(A), x, y, np.abs(y))


def submatrix(
    A: sp.csc_array, rows: Indices | Mask | None = None, columns: Indices | Mask | None = None
) -> sp.csc_array:
    """A[rows][:, columns], where no row is taken twice. It can be A itself."""
    m, n = A.shape
    new_row = np.full(A.shape[0], -1, dtype=np.intc)
    down, across = _listed(rows, m), _listed(columns, n)
    rising = (down[1:] > down[:-1]).all()
    if len(down) == m and rising:
        return A if len(across) == n and (across[1:] > across[:-1]).all() else A[:, across]
    if not len(down):
        return sp.csc_array((0, len(across)))
    new_row[down] = np.arange(len(down), dtype=np.intc)
    part = sp.csc_array(structure.submatrix(*arrays(A), new_row, across), (len(down), len(across)))
    if not rising:
        part.sort_indices()
    return part


def row_lengths(A: sp.csc_array, columns: Indices | Mask | None = None) -> Ints:
    """The entries of each row, in these columns."""
    return structure.row_counts(*arrays(A)[:2], _listed(columns, A.shape[1]), A.shape[0])


def multiples(A: sp.csc_array, shortest: int, tolerance: float = 0.0) -> tuple[Ints, Vector]:
    """For each column, the first that it is a multiple of, most often itself, and the factor."""
    return structure.multiples(*arrays(A), tags(A.shape[0]), max(shortest, 1), tolerance)


def distinct_columns(A: sp.csc_array) -> tuple[sp.csc_array, Indices, Vector]:
    """Those that are no multiple of an earlier one, and each column's place there and factor."""
    leader, factor = multiples(A, 1)
    distinct = leader == np.arange(len(leader))
    return submatrix(A, None, distinct), (np.cumsum(distinct) - 1)[leader], factor


def tags(count: int) -> Vector:
    """Seeded random numbers, whose sums tell lines apart."""
    return np.random.default_rng(0).uniform(1.0, 2.0, count)


def _listed(chosen: Indices | Mask | None, size: int) -> Ints:
    every = np.arange(size, dtype=np.intc)
    return every if chosen is None else every[chosen]
