"""Replace nearly dependent columns and rows by what is left of them, which changes no optimum.

The powers of a calendar year differ from a combination of the lower powers by a billionth. A
reduced cost that looks like zero can then be worth the whole objective, as the optimum is far out.
Subtracting multiples of free columns from a column is only a change of variables, and so is
subtracting multiples of equations from a row. After it the solver and the check both see the truth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from densebench.check.dependence import NEARLY_DEPENDENT, Suspects, columns_of, suspects
from densebench.check.units import Scales
from densebench.model.lp import LP, Indices, Mask, Vector
from densebench.model.precision import LAST_BITS, Extended

REPLACED = 0.3  # in a near dependence, a line is replaced if less than this share of it is left
WORTH_IT = 1e-2  # nothing is replaced unless some line has less than this share left
MAX_ENTRIES = 2e7  # of the dense block in which that is done
ROUNDED_DIGITS = range(6, 15)  # data with fewer digits are taken as exact

_NO_LINES: Indices = np.empty(0, dtype=np.intp)


@dataclass(frozen=True)
class Shear:
    """old[:, lines] = new[:, lines] (I + U), with U strictly upper triangular.

    A line is a column or a row, and its multiplier is x or y. Two opposite lines whose multipliers
    have one sign each act as one free line: `kept` stands for both, and its `twins` are left out.
    """

    lines: Indices
    U: Vector
    kept: Indices
    twins: Indices
    signs: Vector  # of the multipliers of `kept` in the first row, and of `twins` in the second

    def forward(self, old: Vector) -> Vector:
        new = old.copy()
        new[self.kept] -= self.signs[0] * self.signs[1] * old[self.twins]
        new[self.twins] = 0.0
        new[self.lines] += self.U @ new[self.lines].astype(Extended)
        return new

    def backward(self, new: Vector) -> Vector:
        old = new.copy()
        values = new[self.lines].astype(Extended)
        for i in reversed(range(len(values))):
            values[i] -= self.U[i] @ values
        old[self.lines] = values
        net = self.signs[0] * old[self.kept]
        old[self.kept], old[self.twins] = self.signs * np.maximum([net, -net], 0.0)
        return old

    @cached_property
    def _mix(self) -> Vector:
        """Row j: how much of each old line is in the new line j."""
        identity = np.eye(len(self.U))
        return scipy.linalg.solve_triangular(
            self.U, identity, trans="T", unit_diagonal=True, check_finite=False
        )

    def carried(self, errors: Vector) -> Vector:
        """The most that these errors in the old lines' sums can become in the new ones."""
        errors = errors.copy()
        errors[self.lines] = np.abs(self._mix) @ errors[self.lines]
        return errors


@dataclass(frozen=True)
class Rounded:
    """Lines that are dependent but for the rounding of their data."""

    members: Indices
    spare: Indices  # the members that the others can stand in for


NOT_ROUNDED = Rounded(_NO_LINES, _NO_LINES)


@dataclass(frozen=True)
class Recombined:
    lp: LP
    columns: Shear | None = None
    rows: Shear | None = None
    rounded_columns: Rounded = NOT_ROUNDED  # these were left as they are
    rounded_rows: Rounded = NOT_ROUNDED

    @property
    def changed(self) -> bool:
        return bool(self.columns or self.rows)

    @property
    def rounded(self) -> bool:
        return bool(len(self.rounded_columns.spare) + len(self.rounded_rows.spare))

    @cached_property
    def scales(self) -> Scales:
        return Scales(self.lp)

    def forward(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return (
            self.columns.forward(x) if self.columns else x,
            self.rows.forward(y) if self.rows else y,
        )

    def backward(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return (
            self.columns.backward(x) if self.columns else x,
            self.rows.backward(y) if self.rows else y,
        )

    def carried(self, rows: Vector, columns: Vector) -> tuple[Vector, Vector]:
        return (
            self.rows.carried(rows) if self.rows else rows,
            self.columns.carried(columns) if self.columns else columns,
        )


def recombined(scales: Scales, *, exactly: bool = False) -> Recombined:
    """Of the minimisation `scales.lp`. With `exactly`, no dependence is put down to rounding."""
    lp, columns, rows = scales.lp, None, None
    rounded_columns = rounded_rows = NOT_ROUNDED
    ends = np.array([lp.lower, lp.upper])
    has_lower, has_upper = np.isfinite(ends)
    signs = ((ends[0] == 0) & ~has_upper).astype(int) - ((ends[1] == 0) & ~has_lower)
    if found := suspects(lp.A, lp.c, ~has_lower & ~has_upper, signs, scales.rows):
        columns, A, c, rounded_columns = _sheared(lp.A, lp.c, found, signs, scales.rows, exactly)
        if columns:
            ends[:, columns.kept], ends[:, columns.twins] = [[-np.inf], [np.inf]], 0.0
            lp = lp.altered(A=A, c=c, lower=ends[0], upper=ends[1])

    ends = np.array([lp.row_lower, lp.row_upper])
    has_lower, has_upper = np.isfinite(ends)
    b = np.where(has_lower, ends[0], np.where(has_upper, ends[1], 0.0))
    signs = has_lower.astype(int) - has_upper
    if found := suspects(lp.A.T, b, ends[0] == ends[1], signs, scales.columns):
        rows, At, new_b, rounded_rows = _sheared(lp.A.T, b, found, signs, scales.columns, exactly)
        if rows:
            ends = np.where(ends == b, new_b, ends + (new_b - b))
            ends[:, rows.kept], ends[:, rows.twins] = new_b[rows.kept], [[-np.inf], [np.inf]]
            lp = lp.altered(A=sp.csc_array(At.T), row_lower=ends[0], row_upper=ends[1])
    return Recombined(lp, columns, rows, rounded_columns, rounded_rows)


def _sheared(
    M: sp.sparray, values: Vector, found: Suspects, signs: Indices, weights: Vector, exactly: bool
) -> tuple[Shear | None, sp.sparray, Vector, Rounded]:
    """For the columns of M, with their costs or sides. Also gives the new M and values."""
    block = columns_of(M, found.lines)
    touched = np.unique(block.indices)
    if len(touched) * len(found.lines) > MAX_ENTRIES:
        return None, M, values, NOT_ROUNDED
    entries = block[touched].toarray()
    noise = np.array([0.0 if exactly else _last_digit(line) for line in entries.T])
    # Lines of whole numbers, such as an intercept, come first, so that they stay as they are.
    order = np.lexsort(((entries != np.round(entries)).any(axis=0), ~found.free))
    lines = found.lines[order]
    old = np.vstack([entries, values[found.lines]])[:, order]
    result = _GramSchmidt(old, weights[touched], found.free[order], noise[order])

    (kept, twins), U = found.pairs, result.U
    members = lines[result.rounded.any(axis=1)]
    spare = lines[result.rounded.diagonal()]
    rounded = Rounded(np.sort(members), np.append(spare, twins[np.isin(kept, spare)]))
    if result.least_share > WORTH_IT:
        return None, M, values, rounded
    used = np.isin(kept, lines[U.any(axis=0) | U.any(axis=1)])
    shear = Shear(lines, U, kept[used], twins[used], signs[found.pairs[:, used]].astype(float))
    new = result.new.astype(float)
    values = values.copy()
    values[lines] = new[-1]
    staying = np.ones(len(values))
    staying[lines] = 0.0
    i, j = np.nonzero(new[:-1])
    replaced = sp.csc_array((new[i, j], (touched[i], lines[j])), shape=M.shape)
    changed = sp.csc_array(M @ sp.diags_array(staying) + replaced)
    changed.sort_indices()  # a product leaves them in any order, and the compiled loops need this
    return shear, changed, values, rounded


class _GramSchmidt:
    """old = new (I + U), where each line has lost its part along the free lines before it.

    The last row of `old` is carried along, and counts in no length.
    """

    def __init__(self, old: Vector, weights: Vector, free: Mask, noise: Vector) -> None:
        k, self._weights = old.shape[1], weights
        self.new, self.U = old.astype(Extended), np.zeros((k, k))
        self.least_share = 1.0  # that is left of a line that was replaced
        self.rounded = np.zeros((k, k), dtype=bool)  # column j: the lines in its rounded dependence
        self._lengths = np.linalg.norm(old[:-1] * weights[:, None], axis=0)
        self._noise = noise * np.linalg.norm((old[:-1] != 0) * weights[:, None], axis=0)
        self._mix = np.eye(k)  # column j: how much of each old line is in the new line j
        self._basis: list[int] = []
        self._Q = np.zeros((k, len(weights)))
        self._R = np.zeros((k, k))
        for j in range(k):
            if self._reduce(j) and free[j]:
                self._add_to_basis(j)

    def _split(self, j: int) -> tuple[Vector, Vector]:
        """Line j's coordinates in the orthonormal basis, and the rest of it."""
        rest = self.new[:-1, j].astype(float) * self._weights
        Q = self._Q[: len(self._basis)]
        first = Q @ rest
        rest = rest - first @ Q
        second = Q @ rest  # what rounding has left of the first pass
        return first + second, rest - second @ Q

    def _reduce(self, j: int) -> bool:
        """False if nothing but rounding would be left of the line, which then stays as it is."""
        basis = self._basis
        coordinates, rest = self._split(j)
        if (left := float(np.linalg.norm(rest))) > REPLACED * self._lengths[j]:
            return True
        if not basis:
            return False
        R = self._R[: len(basis), : len(basis)]
        factors = scipy.linalg.solve_triangular(R, coordinates)
        factors[np.abs(factors) * np.linalg.norm(R, axis=0) < NEARLY_DEPENDENT * left] = 0.0
        mix = self._mix[:, j] - self._mix[:, basis] @ factors
        terms = np.abs(mix) * self._lengths
        if left <= LAST_BITS * np.linalg.norm(terms):
            return False
        if left <= np.linalg.norm(mix * self._noise):
            self.rounded[:, j] = terms > NEARLY_DEPENDENT * self._lengths[j]
            return False
        self._mix[:, j], self.U[basis, j] = mix, factors
        self.new[:, j] -= self.new[:, basis] @ factors
        self.least_share = min(self.least_share, left / self._lengths[j])
        return True

    def _add_to_basis(self, j: int) -> None:
        size = len(self._basis)
        coordinates, rest = self._split(j)
        self._R[:size, size], self._R[size, size] = coordinates, np.linalg.norm(rest)
        self._Q[size] = rest / self._R[size, size]
        self._basis.append(j)


def _last_digit(line: Vector) -> float:
    """Of its largest entry, if the line looks rounded to float32 or to some decimal digits."""
    if (line == np.round(line)).all():
        return 0.0
    decades = 10.0 ** np.floor(np.log10(np.maximum(np.abs(line), np.finfo(float).tiny ** 0.5)))
    for digits in ROUNDED_DIGITS:
        last = decades / 10.0 ** (digits - 1)
        whole = line / last
        if np.allclose(whole, np.round(whole), rtol=LAST_BITS, atol=0.0):
            return float(last.max())
    single = line.astype(np.float32)
    return float(np.spacing(np.abs(single).max())) * bool((line == single).all())
