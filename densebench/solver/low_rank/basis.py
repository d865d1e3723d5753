"""An orthonormal basis of a tall matrix's span: M[:, pivots] = Q R, with a graded R."""

import numpy as np
from scipy.linalg.blas import dgemm, dtrsv
from scipy.linalg.lapack import dgeqp3, dorgqr, dpstrf

from densebench.model.lp import Vector
from densebench.solver.low_rank.tall_matrix import Tall

# Householder's QR is the more accurate, and takes several times the work of a Gram matrix. It is
# used where that is little: up to this many rows times columns².
SMALL = 1e6


class Explicit:
    def __init__(self, M: Vector) -> None:
        packed, pivots, tau, *_ = dgeqp3(M)
        self.R, self.pivots = np.triu(packed[: len(tau)]), pivots - 1
        self.Q = dorgqr(packed[:, : len(tau)], tau, overwrite_a=True)[0]

    def coordinates(self, u: Vector) -> Vector:
        return u.dot(self.Q)

    def replaced(self, u: Vector, old: Vector, new: Vector) -> Vector:
        """u, whose coordinates are `old`, with `new` in their place."""
        outside = u - self.Q.dot(old)
        left = outside.dot(self.Q)  # by rounding; a large eigenvalue would magnify it
        return outside + self.Q.dot(new - left)


class Implicit:
    """Q = M R⁻¹ is never formed, so it is as sparse as M. R is the Cholesky factor of MᵀM."""

    def __init__(self, M: Tall) -> None:
        factor, pivots, rank, _ = dpstrf(M.gram(), tol=0.0)
        self._M, self.R, self.pivots = M, np.triu(factor[:rank]), pivots - 1
        self._triangle, self._used = np.asfortranarray(self.R[:, :rank]), self.pivots[:rank]

    def coordinates(self, u: Vector) -> Vector:
        products = self._M.transposed_times(u)[self._used]
        return dtrsv(self._triangle, products, trans=1) if len(products) else products

    def replaced(self, u: Vector, old: Vector, new: Vector) -> Vector:
        weights = np.zeros(len(self.pivots))
        weights[self._used] = dtrsv(self._triangle, new - old) if len(old) else old
        return u + self._M.times(weights)


def is_small(M: Tall) -> bool:
    """Whether extra care over rounding costs little. Every strategy takes it in the same cases."""
    rows, width = M.shape
    return rows * width**2 <= SMALL


def orthonormal_basis(M: Tall) -> Explicit | Implicit:
    return Explicit(M.toarray()) if is_small(M) else Implicit(M)


def in_coordinates(basis: Explicit | Implicit, signs: Vector) -> Vector:
    """I + M·diag(signs)·Mᵀ on the span of M. Outside it, that matrix is the identity."""
    R = basis.R
    return np.eye(len(R)) + dgemm(1.0, R * signs[basis.pivots], R, trans_b=1)
