"""Measurements of W = I + GGᵀ − JJᵀ, for testing the paper's claims. No solve depends on them."""

from dataclasses import dataclass

import numpy as np

from densebench.model.lp import Vector
from densebench.solver.low_rank.basis import in_coordinates, orthonormal_basis
from densebench.solver.low_rank.cg import textbook_cg
from densebench.solver.low_rank.tall_matrix import Tall

PLAIN_CG_TOLERANCE = 1e-8
PLAIN_CG_LIMIT = 50


@dataclass(frozen=True)
class Spectrum:
    w_min: float
    w_max: float
    g_max: float  # the largest entry of G, in size
    plain_cg_steps: int  # of textbook CG on W, from zero, for the predictor's right-hand side
    one_step_residual: float  # relative, after the first of those steps
    natural_cg_steps: int | None = None  # the same two from v = L⁻¹r, the answer if W were I
    natural_residual: float | None = None
    row_ratio: float | None = None  # the largest (A Θ Aᵀ)_jj / (S Θ_S Sᵀ)_jj
    w_bound: float | None = None  # the least that w_max can be if F has at most k nonzero rows


def row_ratios(of_sparse: Vector, of_dense: Vector, k: int) -> tuple[float, float]:
    """The largest of the rows' ratios, and the (k + 1)-th largest, from the two diagonals.

    W's eigenvalues are those of A Θ Aᵀ against L Lᵀ, so the largest is at least their ratio on any
    unit vector e_j. Where row j of F is zero, (L Lᵀ)_jj is (S Θ_S Sᵀ)_jj.
    """
    with np.errstate(divide="ignore"):  # a row that only dense columns touch has no finite ratio
        shares = np.divide(of_dense, of_sparse, out=0.0 * of_dense, where=of_dense > 0)
    ratios = np.sort(1.0 + shares)
    return float(ratios[-1]), float(ratios[-1 - k]) if k < len(ratios) else 1.0


def measure_spectrum(GJ: Tall, signs: Vector, u: Vector) -> Spectrum | None:
    """`u` is the predictor's right-hand side, L⁻¹r."""
    m, k, basis = len(u), int(np.count_nonzero(signs > 0)), orthonormal_basis(GJ)
    if not len(basis.R):
        return None
    projected = in_coordinates(basis, signs)
    # Rounding in the largest eigenvalue would swamp the smallest, so that comes from the inverse.
    scale = 1.0 / np.sqrt(np.maximum(np.abs(projected.diagonal()), 1.0))
    scales = np.outer(scale, scale)
    try:
        largest = np.linalg.eigvalsh(projected)[-1]
        inverted = np.linalg.eigvalsh(np.linalg.inv(projected * scales) * scales)
    except np.linalg.LinAlgError:
        return None
    ends = [1.0 / inverted[np.argmax(np.abs(inverted))], largest]
    if m > len(projected):  # W is the identity outside the basis
        ends.append(1.0)

    def W(p: Vector) -> Vector:
        return p + GJ.times(signs * GJ.transposed_times(p))

    def from_start(start: Vector) -> tuple[int, float]:
        left, size = u - W(start), float(np.linalg.norm(u)) or 1.0
        steps = textbook_cg(W, left, PLAIN_CG_TOLERANCE * size, PLAIN_CG_LIMIT)[1]
        after_one = u - W(start + textbook_cg(W, left, 0.0, 1)[0])
        return steps, float(np.linalg.norm(after_one)) / size

    sizes = float(min(ends)), float(max(ends)), float(GJ.largest(k))
    return Spectrum(*sizes, *from_start(np.zeros(m)), *from_start(u))
