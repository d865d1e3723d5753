"""Rows of a Gram matrix that can be eliminated first, all at once and with no fill.

Row i of B is a *leaf* when, outside that row, all its columns are multiples of one vector b_i:
column j is (a_j, γ_j·b_i). A cell's bound row is one, once the dense columns are set aside, and so
is any row of slacks and singletons. Eliminating it from B·diag(w)·Bᵀ leaves φ_i·b_i·b_iᵀ, with

    pivot_i = Σ w_j a_j²,    ratio_i = Σ w_j a_j γ_j / pivot_i,    φ_i = Σ w_j (γ_j − ratio_i a_j)²

That sum of squares has none of the cancellation that a general factorisation meets here.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.lp.model import Indices, Mask, Vector, entry_owners

PARALLEL_TOLERANCE = 4 * np.finfo(float).eps


@dataclass(frozen=True)
class Leaves:
    rows: Indices
    core_rows: Indices  # all the others
    core_columns: Indices  # the columns that meet no leaf
    plain: sp.csc_array  # B in those rows and columns
    directions: sp.csc_array  # b_i for each leaf, over the core rows
    # One item for each entry in a leaf row:
    leaf: Indices
    column: Indices
    a: Vector
    gamma: Vector


def find_leaves(B: sp.csc_array) -> Leaves:
    by_row = sp.csr_array(B)
    is_leaf = _same_pattern_rows(B, by_row)
    while True:
        leaves, crooked = _describe(B, by_row, is_leaf)
        if not len(crooked):
            return leaves
        is_leaf[crooked] = False


def _same_pattern_rows(B: sp.csc_array, by_row: sp.csr_array) -> Mask:
    """Rows whose columns, singletons aside, have one pattern; of those that share it, the first."""
    m = B.shape[0]
    tags = np.random.default_rng(0).integers(1, 2**63, m, dtype=np.uint64)
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(tags[B.indices])])
    patterns = sums[B.indptr[1:]] - sums[B.indptr[:-1]]
    shared = np.diff(B.indptr)[by_row.indices] > 1
    rows, row_patterns = entry_owners(by_row)[shared], patterns[by_row.indices[shared]]
    own = tags.copy()
    own[rows] = row_patterns
    uniform = np.ones(m, dtype=bool)
    uniform[rows[row_patterns != own[rows]]] = False
    candidates = np.flatnonzero(uniform)
    is_leaf = np.zeros(m, dtype=bool)
    is_leaf[candidates[np.unique(own[candidates], return_index=True)[1]]] = True
    return is_leaf


def _describe(B: sp.csc_array, by_row: sp.csr_array, is_leaf: Mask) -> tuple[Leaves, Indices]:
    """The leaves, and those of them whose columns turn out not to be parallel."""
    rows, core_rows = np.flatnonzero(is_leaf), np.flatnonzero(~is_leaf)
    top = by_row[rows]
    leaf, column = entry_owners(top), top.indices.astype(np.intp)
    below = B[core_rows]
    rest = below[:, column]
    long = np.flatnonzero(np.diff(rest.indptr))
    leaders = long[np.diff(leaf[long], prepend=-1) > 0]
    pick = (np.ones(len(leaders)), (leaders, leaf[leaders]))
    directions = rest @ sp.csc_array(pick, shape=(len(column), len(rows)))
    directions.sort_indices()
    gamma = np.zeros(len(column))
    gamma[long] = rest.data[rest.indptr[long]] / directions.data[directions.indptr[leaf[long]]]

    entry = entry_owners(rest)
    expected = gamma[entry] * directions[:, leaf[long]].data
    crooked = np.abs(rest.data - expected) > PARALLEL_TOLERANCE * np.abs(rest.data)
    in_core = np.ones(B.shape[1], dtype=bool)
    in_core[column] = False
    core_columns = np.flatnonzero(in_core)
    leaves = Leaves(
        rows,
        core_rows,
        core_columns,
        below[:, core_columns],
        directions,
        leaf,
        column,
        top.data,
        gamma,
    )
    return leaves, rows[leaf[entry[crooked]]]
