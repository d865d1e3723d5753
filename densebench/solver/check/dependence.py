"""Find the lines of a matrix that are nearly dependent. A line is a column, or a row of A."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from densebench.model.lp import Indices, Mask, Vector
from densebench.model.scaling import scaled
from densebench.model.sparse import DENSITY, multiples, row_lengths, submatrix, tags

NEARLY_DEPENDENT = 1e-3  # a combination leaves less than this share of the lines' length
MAX_LINES = 200  # the longest free lines are looked at, and as many others
SHORT = 8  # so are the longer free lines that share their pattern with another
MAX_GROUPED = 2000  # of those, once they are found to be nearly dependent
GRAM_ROUNDING = 1e-7  # the square root of what rounding leaves in a Gram matrix


@dataclass(frozen=True)
class Suspects:
    """Two opposite lines whose multipliers have one sign each act as one free line."""

    lines: Indices
    free: Mask  # for each of the lines
    pairs: Indices  # the first of each such pair, and below it the second, which is not in `lines`


def suspects(
    M: sp.sparray, values: Vector, free: Mask, signs: Indices, weights: Vector
) -> Suspects | None:
    """Among the columns of M, whose rows have these `weights`. Most LPs have none.

    A line is free if its multiplier is. `values` are the costs or the sides.
    """
    lengths = np.diff(M.indptr) if M.format == "csc" else row_lengths(M.T)
    long = np.flatnonzero(lengths > 1)
    long = long[np.argsort(-lengths[long], kind="stable")]
    patterns = _shared_patterns(M, lengths, long, free, signs)
    signed = np.union1d(long[signs[long] != 0][: 2 * MAX_LINES], np.flatnonzero(signs * patterns))
    pairs = signed[_opposite_pairs(columns_of(M, signed), values[signed], signs[signed])]
    free = free.copy()
    free[pairs[0]] = True
    longest = long[free[long]][:MAX_LINES]
    if not len(longest):
        return None
    basis = np.union1d(longest, _dependent_groups(M, patterns * free, longest, weights))
    lines = np.append(basis, np.setdiff1d(long[~free[long]][:MAX_LINES], pairs[1]))
    block = columns_of(M, lines)
    # A dependence among lines of ±1, such as the rows of a network, is exact and needs no work.
    exact = np.ptp(np.abs(block.data[: block.indptr[len(basis)]])) == 0
    lines = lines[_taking_part(_cosines(block, weights), len(basis), exact)]
    return Suspects(lines, free[lines], pairs) if len(lines) else None


def _shared_patterns(
    M: sp.sparray, lengths: np.ndarray, long: Indices, free: Mask, signs: Indices
) -> Indices:
    """A number above 0 for each set of lines with their entries in the same places.

    The features of a fit are such a set. None is sought if the longest lines are all there are.
    """
    patterns = np.zeros(len(lengths), dtype=np.intp)
    lines = long[(lengths[long] > SHORT) & (free[long] | (signs[long] != 0))]
    if len(lines) > MAX_LINES:
        ones = type(M)((np.ones(M.nnz), M.indices, M.indptr), shape=M.shape)
        keys = (ones.T @ tags(M.shape[0]))[lines]
        _, sets, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        # More lines than this, even as opposite pairs, are dependent whatever their entries.
        patterns[lines] = (1 + sets) * ((sizes[sets] > 1) & (sizes[sets] <= 2 * lengths[lines]))
    return patterns


def _dependent_groups(M: sp.sparray, patterns: Indices, seen: Indices, weights: Vector) -> Indices:
    """The lines of the patterns that have a near dependence, unless all of them are `seen`."""
    sizes = np.bincount(patterns)
    unseen = sizes > np.bincount(patterns[seen], minlength=len(sizes))
    lines = np.flatnonzero((patterns > 0) & ((sizes > 1) & unseen)[patterns])
    if not len(lines):
        return lines
    lines = lines[np.argsort(patterns[lines], kind="stable")]
    block = columns_of(M, lines)
    entries, starts = np.abs(block.data), block.indptr[:-1]
    is_uneven = np.maximum.reduceat(entries, starts) > np.minimum.reduceat(entries, starts)
    wanted = np.isin(patterns[lines], patterns[lines[is_uneven]])  # not only lines of ±1
    block = scaled(block, weights, np.ones(len(lines)))
    shapes = np.column_stack([sizes[patterns[lines]], np.diff(block.indptr)])
    found = [lines[:0]]
    for size, length in np.unique(
        shapes[wanted], axis=0
    ):  # the sets of one shape are taken together
        alike = wanted & (shapes == (size, length)).all(axis=1)
        stack = submatrix(block, None, alike).data.reshape(-1, size, length)
        is_dependent = _has_near_dependence(stack @ stack.transpose(0, 2, 1))
        found.append(lines[alike][np.repeat(is_dependent, size)])
    return np.concatenate(found)[:MAX_GROUPED]


def _has_near_dependence(grams: Vector) -> Mask:
    norms = np.sqrt(np.diagonal(grams, axis1=1, axis2=2))
    cosines = np.nan_to_num(grams / norms[:, :, None] / norms[:, None, :])
    with suppress(np.linalg.LinAlgError):  # most have none, which a factorisation shows sooner
        np.linalg.cholesky(cosines - NEARLY_DEPENDENT**2 * np.eye(grams.shape[1]))
        return np.zeros(len(grams), dtype=bool)
    return np.linalg.eigvalsh(cosines)[:, 0] < NEARLY_DEPENDENT**2


def columns_of(M: sp.sparray, lines: Indices) -> sp.csc_array:
    return submatrix(M, None, lines) if M.format == "csc" else submatrix(M.T, lines).tocsr().T


def _opposite_pairs(M: sp.csc_array, values: Vector, signs: Indices) -> Indices:
    leader, ratio = multiples(M, 1)
    opposite = (ratio == -signs * signs[leader]) & (values == ratio * values[leader])
    first, chosen = np.unique(leader[opposite], return_index=True)
    return np.array([first, np.flatnonzero(opposite)[chosen]])


def _cosines(block: sp.csc_array, weights: Vector) -> Vector:
    block = scaled(block, weights, np.ones(block.shape[1]))
    is_full = np.diff(block.indptr) > DENSITY * block.shape[0]
    full = submatrix(block, None, is_full).toarray(order="F")
    sparse = submatrix(block, None, ~is_full)
    reached = np.flatnonzero(row_lengths(sparse))
    upper = scipy.linalg.blas.dsyrk(1.0, full, trans=1) if full.size else np.empty((0, 0))
    across = submatrix(sparse, reached).T @ full[reached]
    gram = np.block(
        [[upper + np.triu(upper, 1).T, across.T], [across, (sparse.T @ sparse).toarray()]]
    )
    place = np.argsort(np.argsort(~is_full, kind="stable"))
    gram = gram[np.ix_(place, place)]
    norms = np.sqrt(gram.diagonal())
    return np.nan_to_num(gram / np.outer(norms, norms), posinf=0.0, neginf=0.0)


def _taking_part(cosines: Vector, free: int, exact: bool) -> Mask:
    """The lines in a near dependence among the first `free`, or of another line on them."""
    sizes, vectors = np.linalg.eigh(cosines[:free, :free])
    dependences = vectors[:, (sizes < NEARLY_DEPENDENT**2) & (not exact)]
    shares = np.abs(dependences).max(axis=1, initial=0.0)
    sizes = np.maximum(sizes, GRAM_ROUNDING**2)[:, None]
    across = vectors.T @ cosines[:free, free:]
    near = 1.0 - (across**2 / sizes).sum(axis=0) < NEARLY_DEPENDENT**2
    shares += np.abs(vectors @ (across / sizes)[:, near]).max(axis=1, initial=0.0)
    return np.append(shares > GRAM_ROUNDING, near)
