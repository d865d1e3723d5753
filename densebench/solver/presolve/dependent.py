"""Drop equality rows that the other equality rows imply."""

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from densebench.model.lp import LP, Indices, Vector
from densebench.model.scaling import geometric_scales, scaled
from densebench.model.sparse import DENSITY, multiples, row_lengths, submatrix
from densebench.solver.factor.backend import Backend
from densebench.solver.factor.gram import GramFactor
from densebench.solver.presolve.elimination import eliminate
from densebench.solver.presolve.reduction import MAX_ROUNDS, Reduction, restricted, scattered

SHIFT = 1e-12  # keeps the factorisation of rows of unit length going past a dependent one
SMALL_PIVOT = 1e-6  # a dependent row's pivot is SHIFT times the squared length of its combination
RESIDUAL = 1e-8  # a row is dependent when the others predict its product with random x this well
PROBES = 3  # random vectors, of which one alone could be predicted by luck
KEPT_OUT = 10.0  # times √rows: kept out of the factor, as AMD does with dense rows


def remove_dependent_rows(lp: LP, backend: Backend) -> Reduction | None:
    rows, E = _entangled(lp.A, np.flatnonzero(lp.row_lower == lp.row_upper))
    if len(rows) < 2 or _plainly_independent(E):
        return None
    # Of a cell's z⁺ and z⁻, one is enough.
    distinct = (multiples(E, 1)[0] == np.arange(lp.n)) & (np.diff(E.indptr) > 0)
    E, b = submatrix(E, None, distinct).tocsr(), lp.row_lower[rows]
    left = eliminate(E, b)
    dependent = rows[left.dependent]
    if len(left.rows) > 1:
        found = _dependent(left.E.tocsc(), left.b, backend)
        dependent = np.append(dependent, rows[left.rows[found]])
    if not len(dependent):
        return None
    kept = np.ones(lp.m, dtype=bool)
    kept[dependent] = False
    reduced = restricted(lp, kept, np.ones(lp.n, dtype=bool))
    return Reduction(reduced, lambda x, y, _: (x, scattered(y, kept)))


def _entangled(A: sp.csc_array, rows: Indices) -> tuple[Indices, sp.csc_array]:
    """`rows` without those that are empty or have a column to themselves, and A in those rows."""
    E = submatrix(A, rows) if len(rows) else sp.csc_array((0, A.shape[1]))
    kept = row_lengths(E) > 0
    for _ in range(MAX_ROUNDS):
        kept &= row_lengths(E, np.diff(E.indptr) == 1) == 0
        if kept.all():
            break
        rows, E, kept = rows[kept], submatrix(E, kept), kept[kept]
    return rows, E


def _plainly_independent(E: sp.csc_array) -> bool:
    """Where the rows are dense, a few of the columns most often have full rank already."""
    m, n = E.shape
    if E.nnz < DENSITY * m * n:
        return False
    chosen = np.random.default_rng(0).choice(n, min(n, 2 * m + PROBES), replace=False)
    sample = submatrix(E, None, np.sort(chosen))
    sample = scaled(sample, *geometric_scales(sample)).toarray(order="F")
    gram = scipy.linalg.blas.dsyrk(1.0, sample)
    factor, failed = scipy.linalg.lapack.dpotrf(gram)
    return not failed and bool((factor.diagonal() ** 2 > SMALL_PIVOT * gram.diagonal()).all())


def _dependent(E: sp.csc_array, b: Vector, backend: Backend) -> Indices:
    """The rows of E x = b that earlier ones imply, by a Cholesky factorisation of EEᵀ.

    Taking those that come last in a nested dissection thins out its separators, which is what
    leaves the interior-point method a small factor.
    """
    m = E.shape[0]
    row_scale, column_scale = geometric_scales(E)
    row_scale /= np.sqrt(scaled(E, row_scale, column_scale).power(2).sum(axis=1))
    E, b = scaled(E, row_scale, column_scale), b * row_scale
    long = np.diff(E.indptr) > KEPT_OUT * np.sqrt(m)
    S = E[:, np.flatnonzero(~long)]
    factor = GramFactor(S, backend)
    factor.factorize(np.ones(S.shape[1]), np.full(m, SHIFT))
    small = np.flatnonzero(factor.pivots < SMALL_PIVOT)

    def unpredicted(vectors: Vector) -> Vector:
        """What is left of each suspect row's entries once the earlier rows have predicted them."""
        return factor.forward(vectors)[small] * np.sqrt(factor.pivots[small, None])

    probes = S @ np.random.default_rng(0).standard_normal((S.shape[1], PROBES))
    small = small[np.abs(unpredicted(probes)).max(axis=1) < RESIDUAL]
    if not len(small):
        return small
    # A combination that vanishes on S must vanish on the long columns and on b as well. As many
    # rows stay as those have rank, so an inconsistent system remains inconsistent.
    extra = np.column_stack([E[:, np.flatnonzero(long)].toarray(), b])
    extra /= np.maximum(np.abs(extra).max(axis=0), np.finfo(float).tiny)
    if extra.any():
        R, ranked = scipy.linalg.qr(unpredicted(extra).T, mode="r", pivoting=True)
        small = small[ranked[np.count_nonzero(np.abs(R.diagonal()) > RESIDUAL) :]]
    return factor.order[small]
