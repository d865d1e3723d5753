"""Fold an LP's symmetry away: one row and one column for each class of alike ones.

Rows are alike if they have the same sides and, in each class of columns, the same entries. So are
columns, with their costs and bounds. Averaging a feasible point over the classes keeps it feasible
and keeps its objective, so some optimum is constant on each class. See Grohe, Kersting, Mladenov
and Selman, "Dimension reduction via colour refinement" (2014).
"""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from densebench.loops import colours
from densebench.model.lp import LP, Indices, Vector
from densebench.model.sparse import arrays, ints, submatrix
from densebench.solver.presolve.reduction import Reduction, cancelled

MOST_LEFT = 0.85  # of the rows and columns: a fold that leaves more does not repay its cost
# These need no transpose and read A in order. They show of most LPs that they will not fold.
PLAIN_ROUNDS = 3

Words = NDArray[np.ulonglong]


def fold(lp: LP) -> Reduction | None:
    colour = equitable_colours(lp)
    if colour is None:
        return None
    rows, row_class, row_sizes = _classes(colour[: lp.m])
    columns, column_class, column_sizes = _classes(colour[lp.m :])
    kept = submatrix(lp.A, rows)
    adding = sp.csc_array((np.ones(lp.n), (np.arange(lp.n), column_class)))
    folded = lp.altered(
        A=_summed(kept, adding),
        c=lp.c[columns] * column_sizes,
        row_lower=lp.row_lower[rows],
        row_upper=lp.row_upper[rows],
        lower=lp.lower[columns],
        upper=lp.upper[columns],
        row_names=(),
        column_names=(),
    )

    def restore(x: Vector, y: Vector, _: float) -> tuple[Vector, Vector]:
        return x[column_class], (y / row_sizes)[row_class]

    return Reduction(folded, restore)


def equitable_colours(lp: LP) -> Indices | None:
    """The class of each row, and then of each column. None if too few are alike."""
    if not lp.A.nnz:
        return None
    most = int(MOST_LEFT * (lp.m + lp.n))
    data = (lp.row_lower, lp.row_upper), (lp.c, lp.lower, lp.upper)
    keys = np.repeat(np.array([0, 1], dtype=np.ulonglong), [lp.m, lp.n])
    of_kinds = keys[: lp.m], keys[lp.m :]
    for of_kind, vectors in zip(of_kinds, data, strict=True):
        for vector in vectors:
            colours.hash_in(of_kind, _bits(vector))
    starts, rows, values = arrays(lp.A)
    for _ in range(PLAIN_ROUNDS):
        colours.hash_in_neighbours(starts, rows, values.view(np.ulonglong), *of_kinds)
        if np.count_nonzero(np.diff(np.sort(keys))) >= most:
            return None

    colouring = colours.Colouring(*_graph(lp.A), keys)
    if not (colouring.refine(most) and colouring.is_equitable()):
        return None
    colour = colouring.colours()
    for of_lines, vectors in zip((colour[: lp.m], colour[lp.m :]), data, strict=True):
        if not all(_is_constant_on(of_lines, vector) for vector in vectors):
            return None  # two hashes have met by chance
    return colour


def _bits(values: Vector) -> Words:
    return (values + 0.0).view(np.ulonglong)  # which turns −0 into 0


def _graph(A: sp.csc_array) -> tuple[np.ndarray, np.ndarray, Words]:
    """Where each vertex's edges start, their other ends, and their labels."""
    by_row = A.tocsr()
    starts = np.concatenate([by_row.indptr[:-1], A.indptr.astype(np.longlong) + A.nnz])
    neighbours = ints(np.concatenate([by_row.indices + A.shape[0], A.indices]))
    return starts, neighbours, np.concatenate([by_row.data, A.data]).view(np.ulonglong)


def _is_constant_on(colour: Indices, values: Vector) -> bool:
    of_colour = np.empty(colour.max(initial=0) + 1)
    of_colour[colour] = values
    return np.array_equal(of_colour[colour], values)


def _classes(colour: Indices) -> tuple[Indices, Indices, Indices]:
    """The first line of each class, each line's class, and the classes' sizes.

    The classes keep the order of their first lines, since a model's own order is kind to the cache.
    """
    lines = np.arange(len(colour))
    first = np.full(colour.max(initial=0) + 1, len(colour))
    np.minimum.at(first, colour, lines)
    is_first = first[colour] == lines
    classes = (np.cumsum(is_first) - 1)[first[colour]]
    return np.flatnonzero(is_first), classes, np.bincount(classes)


def _summed(A: sp.csc_array, adding: sp.csc_array) -> sp.csc_array:
    """A @ adding, without what rounding leaves of entries that cancel."""
    # The imaginary parts add up the terms' sizes, so both sums have one pattern.
    both = sp.csc_array((A + 1j * abs(A)) @ adding)
    both.sort_indices()
    values = cancelled(both.data.real, both.data.imag)
    sums = sp.csc_array((values, ints(both.indices), ints(both.indptr)), shape=both.shape)
    sums.eliminate_zeros()
    return sums
