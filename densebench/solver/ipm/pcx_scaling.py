"""PCx's scaling, which the plain iteration uses.

Curtis and Reid choose ρ and γ to minimise Σ (ln|a_ij| − ρ_i − γ_j)² over the entries of A. PCx
runs their recurrence, which takes the rows and the columns in turn, and stops it early. Its
iterates depend on where that is, so the least squares must not be solved any better here.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import Vector
from densebench.model.sparse import with_ones, with_values

WELL_SCALED = 0.1  # A is left as it is if the mean of ln²|a| is below this
SMALL_RESIDUAL = 0.01  # for each entry of A: the recurrence stops at this sum of squares
LEAST_FACTOR = 1e-8


@dataclass
class _Side:
    """The rows, or the columns."""

    pattern: sp.sparray  # ones, with a row for each line of this side
    counts: Vector  # of each line's entries, but at least 1
    logs: Vector  # ρ or γ
    earlier_logs: Vector  # before their last change
    residual: Vector

    @classmethod
    def at_zero(cls, pattern: sp.sparray) -> "_Side":
        counts = np.maximum(pattern.sum(axis=1), 1.0)
        zeros = np.zeros(len(counts))
        return cls(pattern, counts, logs=zeros, earlier_logs=zeros, residual=zeros)

    def squares(self) -> float:
        return float(self.residual @ (self.residual / self.counts))

    def factors(self) -> Vector:
        return np.maximum(np.exp(-self.logs), LEAST_FACTOR)


def pcx_scales(A: sp.csc_array) -> tuple[Vector, Vector]:
    """The factors of the rows and of the columns."""
    logs = with_values(A, np.log(np.abs(A.data)))
    if not A.nnz or np.mean(np.square(logs.data)) < WELL_SCALED:
        return np.ones(A.shape[0]), np.ones(A.shape[1])

    pattern = with_ones(A)
    rows = _Side.at_zero(pattern)
    columns = _Side.at_zero(pattern.T)
    rows.logs = rows.earlier_logs = logs.sum(axis=1) / rows.counts
    columns.residual = logs.sum(axis=0) - columns.pattern @ rows.logs
    _recur(rows, columns, goal=SMALL_RESIDUAL * (A.nnz - 1))
    return rows.factors(), columns.factors()


def _recur(own: _Side, other: _Side, goal: float) -> None:
    """Improves the logarithms of both sides. s, e and q are Curtis and Reid's names."""
    s = other.squares()
    if s <= goal:
        return
    e = last_e = 0.0
    q = last_q = 1.0
    while s > goal:
        # The first pass changes no logarithm, since the rows start with no residual.
        own.earlier_logs = own.logs
        own.logs = own.logs + own.residual / (own.counts * q * last_q)
        across = own.pattern @ (other.residual / other.counts)
        own.residual = -(e * own.residual + across) / q

        last_s, last_e, last_q = s, e, q
        s = own.squares()
        e = q * s / last_s
        q = 1.0 - e
        own, other = other, own

    # The side whose turn it is has fallen one pass behind.
    momentum = (own.logs - own.earlier_logs) * e * last_e
    own.logs = own.logs + (own.residual / own.counts + momentum) / last_q
