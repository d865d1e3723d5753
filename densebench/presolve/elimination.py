"""Exact Gaussian elimination on rows of whole numbers, many pivots at a time.

A table's relations stay sparse under it, so it finds the dependent ones in a tenth of the time of a
Cholesky factorisation. It stops when it no longer pays, and leaves the rest to that.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import Indices, Vector, entry_owners

# The entries that all the rounds may pass over, in multiples of those at the start. By then the
# Cholesky test would have been done.
MAX_WORK = 300.0
MAX_ENTRY = 2.0**20  # sums of products of these are exact in double precision
MIN_PIVOT_SHARE = 0.001  # of the rows left, for a round to be worth its pass over the matrix
NEIGHBOUR_WEIGHT = 3.0  # in the choice of pivots, against 1 for the present length of a row
CANCELLED = 1e-12  # a right-hand side this small beside its terms is zero


@dataclass(frozen=True)
class Remainder:
    """Rows that are neither pivots nor known to be dependent, with the pivots eliminated."""

    dependent: Indices
    rows: Indices
    E: sp.csr_array
    b: Vector


def eliminate(E: sp.csr_array, b: Vector) -> Remainder:
    """Every row of E x = b must have an entry."""
    rows, dependent = np.arange(E.shape[0]), [np.empty(0, dtype=np.intp)]
    unit = np.minimum.reduceat(np.abs(E.data), E.indptr[:-1])
    whole = E.data / unit[entry_owners(E)]
    if (whole != np.round(whole)).any():
        return Remainder(dependent[0], rows, E, b)
    E, b = sp.csr_array((whole, E.indices, E.indptr), shape=E.shape), b / unit
    terms, budget = np.abs(b), MAX_WORK * E.nnz
    # The pivots are the rows that stay in the LP. Those with few neighbours give a small factor.
    neighbours = np.add.reduceat(np.bincount(E.indices)[E.indices] - 1, E.indptr[:-1])
    burden = NEIGHBOUR_WEIGHT * np.log2(neighbours + 1.0)
    tie_break = np.random.default_rng(0).permutation(len(rows)) / len(rows)

    while len(rows) and (budget := budget - E.nnz) >= 0 and np.abs(E.data).max() <= MAX_ENTRY:
        pivots, columns = _independent_pivots(E, burden[rows], tie_break[rows])
        if len(pivots) < MIN_PIVOT_SHARE * len(rows):
            break
        substitution, signs = _substitution(E[pivots], columns)
        if terms.any():
            taken = E[:, columns]
            b, terms = b - taken @ (signs * b[pivots]), terms + abs(taken) @ terms[pivots]
            b[np.abs(b) <= CANCELLED * terms] = 0.0
        E = E @ substitution
        left = np.diff(E.indptr) > 0
        # An empty row with a right-hand side contradicts the others, and must stay to show it.
        implied = ~left & (b == 0.0)
        implied[pivots] = False
        dependent.append(rows[implied])
        starts = np.append(E.indptr[:-1][left], E.indptr[-1])
        E = sp.csr_array((E.data, E.indices, starts), shape=(len(starts) - 1, E.shape[1]))
        rows, b, terms = rows[left], b[left], terms[left]
    return Remainder(np.concatenate(dependent), rows, E, b)


def _independent_pivots(
    E: sp.csr_array, burden: Vector, tie_break: Vector
) -> tuple[Indices, Indices]:
    """Rows, and a column of ±1 in each, such that no pivot's row holds another's column."""
    n, starts, lengths = E.shape[1], E.indptr[:-1], np.diff(E.indptr)
    indices = E.indices.astype(np.intp)
    counts = np.bincount(indices, minlength=n)
    keys = (counts * n + np.arange(n))[indices]
    keys[np.abs(E.data) != 1.0] = unusable = (E.shape[0] + 1) * n
    best = np.minimum.reduceat(keys, starts)
    column = best % n
    # Whole numbers, so that the tie break makes every score distinct. A lone column is free.
    score = np.round(64 * (burden + np.log2(lengths))) * (counts[column] > 1) + tie_break
    score[best == unusable] = np.inf
    # A row must have the best score in its column, and then among the winners that it touches.
    least = np.full(n, np.inf)
    np.minimum.at(least, indices, np.repeat(score, lengths))
    wins = (least[column] == score) & (score < np.inf)
    least[:] = np.inf
    least[column[wins]] = score[wins]
    pivots = np.flatnonzero(wins & (np.minimum.reduceat(least[indices], starts) >= score))
    return pivots, column[pivots]


def _substitution(P: sp.csr_array, columns: Indices) -> tuple[sp.csr_array, Vector]:
    """The matrix that replaces each pivot's variable by the rest of its row, and the pivots."""
    n, owner = P.shape[1], entry_owners(P)
    signs = P.data[P.indices == columns[owner]]
    replaced = sp.csr_array((P.data * signs[owner], (columns[owner], P.indices)), shape=(n, n))
    return sp.eye_array(n, format="csr") - replaced, signs
