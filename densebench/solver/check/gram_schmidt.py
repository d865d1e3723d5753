"""Take out of each nearly dependent line its part along the free lines, with 32 digits.

What is left of a line, as a share of its length, is its *remainder*. A remainder as small as the
data's last digits can mean two things. Shares that sum to 1 have remainders near 1, and then one
that drops at once to their rounding: that dependence stands alone, and is taken as exact. The
remainders of the powers of a calendar year fall step by step, and those below rounding are no less
meant than the others: such a dependence is *graded*, and is always taken as it is written.
"""

import numpy as np
import scipy.linalg

from densebench.model.lp import Indices, Mask, Vector
from densebench.model.precision import LAST_BITS, Extended
from densebench.solver.check.dependence import NEARLY_DEPENDENT
from densebench.solver.check.double_double import minus_product

REPLACED = 0.3  # a line is replaced if its remainder is less
# These two are shares of the terms that cancel. Rounding the data to doubles leaves more than the
# first. To use a remainder below the second, a point would be too large to pass the check.
NOTHING, OUT_OF_REACH = 1e-18, 1e-13
# A dependence is graded if it needs a line whose own remainder is less. Where powers first fall
# out of reach, the one before has less than the square root of that.
WEAK = 1e-5
NEEDED = 10.0  # a line is needed if it takes out this many times what is left in the end


def strongest_first(block: Vector, free: Mask) -> Indices:
    """An order in which each free line has the largest remainder left. The others come last."""
    columns = block[:, free] / np.linalg.norm(block[:, free], axis=0)
    _, pivots = scipy.linalg.qr(columns, mode="r", pivoting=True, check_finite=False)
    return np.append(np.flatnonzero(free)[pivots], np.flatnonzero(~free))


class GramSchmidt:
    """old = new (I + U), where each line has lost its part along the free lines before it.

    The last row of `old` is carried along, and counts in no length.
    """

    def __init__(self, old: Vector, weights: Vector, free: Mask) -> None:
        k = old.shape[1]
        self._new = np.array([old, np.zeros_like(old)])  # in high and low parts
        self.U = np.zeros((k, k), dtype=Extended)
        self.mix = np.eye(k)  # column j: how much of each old line is in the new line j
        self.remainders = np.ones(k)  # of the lines that were replaced
        self.graded = np.zeros(k, dtype=bool)
        self.rounded = np.zeros(k, dtype=bool)  # the lines of the dependences taken as exact
        self._weights = weights
        self._lengths = np.linalg.norm(old[:-1] * weights[:, None], axis=0)
        self._basis: list[int] = []
        self._Q = np.zeros((k, len(weights)))
        self._R = np.zeros((k, k))
        for j in range(k):
            if self._reduce(j) and free[j]:
                self._add_to_basis(j)

    @property
    def new(self) -> Vector:
        return self._new[0]

    def members(self, mix: Vector, j: int) -> Mask:
        """The lines that take a real part in this combination for line j."""
        return np.abs(mix) * self._lengths > NEARLY_DEPENDENT * self._lengths[j]

    def _split(self, line: Vector) -> tuple[Vector, Vector]:
        """Its coordinates in the orthonormal basis, and the rest of it."""
        rest = line[:-1] * self._weights
        Q = self._Q[: len(self._basis)]
        first = Q @ rest
        rest = rest - first @ Q
        second = Q @ rest  # what rounding has left of the first pass
        return first + second, rest - second @ Q

    def _reduce(self, j: int) -> bool:
        """False if the line is taken as a combination of the others. It then stays as it is."""
        basis, line, length = self._basis, self._new[:, :, j], self._lengths[j]
        along, rest = self._split(line[0])
        if np.linalg.norm(rest) > REPLACED * length:
            return True
        if not basis:
            return False
        R = self._R[: len(basis), : len(basis)]
        factors, coordinates = np.zeros(len(basis), dtype=Extended), along
        for _ in range(2):  # the second pass takes out what the rounding of the factors has left
            step = scipy.linalg.solve_triangular(R, coordinates, check_finite=False)
            slight = np.abs(step) * R.diagonal() < NEARLY_DEPENDENT * np.linalg.norm(rest)
            step[slight] = 0.0
            factors += step
            line = minus_product(line, self._new[:, :, np.array(basis)[~slight]], step[~slight])
            coordinates, rest = self._split(line[0])

        left = float(np.linalg.norm(rest))
        mix = self.mix[:, j] - self.mix[:, basis] @ factors.astype(float)
        terms = float(np.linalg.norm(mix * self._lengths))
        is_graded = ((self.remainders[basis] < WEAK) & (np.abs(along) > NEEDED * left)).any()
        if left <= (NOTHING if is_graded else OUT_OF_REACH) * terms:
            if left > LAST_BITS * terms:
                self.rounded |= self.members(mix, j)
            return False
        self._new[:, :, j], self.U[basis, j], self.mix[:, j] = line, factors, mix
        self.remainders[j], self.graded[j] = left / length, is_graded
        return True

    def _add_to_basis(self, j: int) -> None:
        size = len(self._basis)
        coordinates, rest = self._split(self.new[:, j])
        self._R[:size, size], self._R[size, size] = coordinates, np.linalg.norm(rest)
        self._Q[size] = rest / self._R[size, size]
        self._basis.append(j)
