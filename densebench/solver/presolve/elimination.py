"""Exact Gaussian elimination on rows of whole numbers, many pivots at a time.

A table's relations stay sparse under it, so it finds the dependent ones in a tenth of the time of a
Cholesky factorisation. It stops when it no longer pays, and leaves the rest to that.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.loops import elimination as loops
from densebench.loops.scaling import size_range
from densebench.model.lp import Indices, Vector, entry_owners
from densebench.model.precision import ROUNDING
from densebench.model.sparse import arrays, ints

# The entries that all the rounds may pass over, in multiples of those at the start. By then the
# Cholesky test would have been done.
MAX_WORK = 300.0
MAX_ENTRY = 2.0**20  # sums of products of these are exact in double precision
NEIGHBOUR_WEIGHT = 3.0  # in the choice of pivots, against 1 for the present length of a row
SCORE_STEPS = 64  # scores that are closer than one of these, for a doubling, are tied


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

    while len(rows) and (budget := budget - E.nnz) >= 0 and size_range(E.data)[1] <= MAX_ENTRY:
        # Whole numbers, so that the tie break makes every score distinct.
        scores = np.round(SCORE_STEPS * (burden[rows] + np.log2(np.diff(E.indptr))))
        pivots = loops.independent_pivots(*arrays(E), E.shape[1], scores, tie_break[rows])
        pivot_rows = ints(np.searchsorted(E.indptr, pivots, side="right") - 1)
        if not (pivots >= 0).any():
            break
        values, columns, starts = loops.substituted(*arrays(E), pivots, pivot_rows, b, terms)
        b[np.abs(b) <= ROUNDING * terms] = 0.0
        left = np.diff(starts) > 0
        # An empty row with a right-hand side contradicts the others, and must stay to show it.
        implied = ~left & (b == 0.0)
        implied[pivot_rows[pivots >= 0]] = False
        dependent.append(rows[implied])
        starts = np.append(starts[:-1][left], starts[-1])
        E = sp.csr_array((values, columns, starts), shape=(len(starts) - 1, E.shape[1]))
        rows, b, terms = rows[left], b[left], terms[left]
    return Remainder(np.concatenate(dependent), rows, E, b)
