"""Replace nearly dependent columns and rows by what is left of them, which changes no optimum.

The powers of a calendar year differ from a combination of the lower powers by a billionth. A
reduced cost that looks like zero can then be worth the whole objective, as the optimum is far out.
Subtracting multiples of free columns from a column is only a change of variables, and so is
subtracting multiples of equations from a row. After it the solver and the check both see the truth.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import LP, Indices, Mask, Vector
from densebench.model.precision import LAST_BITS, Extended
from densebench.model.sparse import sums_and_terms
from densebench.solver.check.dependence import Suspects, columns_of, suspects
from densebench.solver.check.gram_schmidt import WEAK, GramSchmidt, strongest_first
from densebench.solver.check.optimum import MAX_FORGIVEN
from densebench.solver.check.units import Scales

WORTH_IT = 1e-2  # nothing is replaced unless some line has less than this share left
MAX_ENTRIES = 2e7  # of the dense block in which that is done


@dataclass(frozen=True)
class Shear:
    """old[:, lines] = new[:, lines] (I + U), with U strictly upper triangular.

    A line is a column or a row, and its multiplier is x or y. Two opposite lines whose multipliers
    have one sign each act as one free line: `kept` stands for both, and its `twins` are left out.
    """

    lines: Indices
    U: np.ndarray  # in extended precision
    mix: Vector  # (I + U)⁻¹
    graded: Indices  # the lines whose dependence is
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
            # Each is rounded at once, so that the lines before it make up for that.
            values[i] = float(values[i] - self.U[i] @ values)
        old[self.lines] = values
        net = self.signs[0] * old[self.kept]
        old[self.kept], old[self.twins] = self.signs * np.maximum([net, -net], 0.0)
        return old

    def carried(self, errors: Vector, new_terms: Vector) -> Vector:
        """How much to forgive in the new lines' sums, for these errors in the old ones.

        In a graded dependence that can be so much that wrong points would pass. Then it is nothing.
        """
        errors = errors.copy()
        errors[self.lines] = errors[self.lines] @ np.abs(self.mix)
        too_much = errors[self.graded] > MAX_FORGIVEN * new_terms[self.graded]
        errors[self.graded[too_much]] = 0.0
        return errors


class Dependences(NamedTuple):
    """Among the columns, or among the rows."""

    shear: Shear | None = None
    rounded: Indices = np.empty(0, dtype=np.intp)  # these are taken as exactly dependent
    severe: Indices = np.empty(0, dtype=np.intp)  # these can put the optimum out of reach


@dataclass(frozen=True)
class Recombined:
    lp: LP
    active: LP  # before any line was replaced
    columns: Dependences
    rows: Dependences

    @property
    def changed(self) -> bool:
        return bool(self.columns.shear or self.rows.shear)

    @cached_property
    def scales(self) -> Scales:
        return Scales(self.lp)

    @cached_property
    def active_scales(self) -> Scales:
        return Scales(self.active)

    def forward(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        columns, rows = self.columns.shear, self.rows.shear
        return columns.forward(x) if columns else x, rows.forward(y) if rows else y

    def backward(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        columns, rows = self.columns.shear, self.rows.shear
        return columns.backward(x) if columns else x, rows.backward(y) if rows else y

    def rounding(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """What is forgiven in its activities and reduced costs, at a point of the given LP."""
        _, rows, _, columns = sums_and_terms(self.active.A, x, y)
        _, new_rows, _, new_columns = sums_and_terms(self.lp.A, *self.forward(x, y))
        of_rows, of_columns = LAST_BITS * rows, LAST_BITS * columns
        if self.rows.shear:
            of_rows = self.rows.shear.carried(of_rows, new_rows)
        if self.columns.shear:
            of_columns = self.columns.shear.carried(of_columns, new_columns)
        return of_rows, of_columns


def recombined(given: Scales, lp: LP) -> Recombined:
    """`lp` is the minimisation `given.lp` without its inactive parts.

    If no line is replaced, the result has the given LP.
    """
    active, columns, rows = lp, Dependences(), Dependences()
    ends = np.array([lp.lower, lp.upper])
    has_lower, has_upper = np.isfinite(ends)
    signs = ((ends[0] == 0) & ~has_upper).astype(int) - ((ends[1] == 0) & ~has_lower)
    if found := suspects(lp.A, lp.c, ~has_lower & ~has_upper, signs, given.rows):
        columns, A, c = _sheared(lp.A, lp.c, found, signs, given.rows)
        if shear := columns.shear:
            ends[:, shear.kept], ends[:, shear.twins] = [[-np.inf], [np.inf]], 0.0
            lp = lp.altered(A=A, c=c, lower=ends[0], upper=ends[1])

    ends = np.array([lp.row_lower, lp.row_upper])
    has_lower, has_upper = np.isfinite(ends)
    b = np.where(has_lower, ends[0], np.where(has_upper, ends[1], 0.0))
    signs = has_lower.astype(int) - has_upper
    if found := suspects(lp.A.T, b, ends[0] == ends[1], signs, given.columns):
        rows, At, new_b = _sheared(lp.A.T, b, found, signs, given.columns)
        if shear := rows.shear:
            ends = np.where(ends == b, new_b, ends + (new_b - b))
            ends[:, shear.kept], ends[:, shear.twins] = new_b[shear.kept], [[-np.inf], [np.inf]]
            lp = lp.altered(A=sp.csc_array(At.T), row_lower=ends[0], row_upper=ends[1])
    if not (columns.shear or rows.shear):
        lp = active = given.lp
    return Recombined(lp, active, columns, rows)


def _sheared(
    M: sp.sparray, values: Vector, found: Suspects, signs: Indices, weights: Vector
) -> tuple[Dependences, sp.sparray, Vector]:
    """For the columns of M, with their costs or sides. Also gives the new M and values."""
    block = columns_of(M, found.lines)
    touched = np.unique(block.indices)
    if len(touched) * len(found.lines) > MAX_ENTRIES:
        return Dependences(), M, values
    entries = block[touched].toarray()
    order = strongest_first(entries * weights[touched, None], found.free)
    lines = found.lines[order]
    old = np.vstack([entries, values[found.lines]])[:, order]
    result = GramSchmidt(old, weights[touched], found.free[order])
    rounded = np.sort(lines[result.rounded])
    if result.remainders.min() > WORTH_IT:
        return Dependences(rounded=rounded), M, values

    severe: Mask = np.zeros(len(lines), dtype=bool)
    for weak in np.flatnonzero(result.remainders < WEAK).tolist():
        severe |= result.members(result.mix[:, weak], weak)
    (kept, twins), U = found.pairs, result.U
    used = np.isin(kept, lines[U.any(axis=0) | U.any(axis=1)])
    pairs = kept[used], twins[used], signs[found.pairs[:, used]].astype(float)
    shear = Shear(lines, U, result.mix, lines[result.graded], *pairs)

    new = result.new
    values = values.copy()
    values[lines] = new[-1]
    staying = np.ones(len(values))
    staying[lines] = 0.0
    i, j = np.nonzero(new[:-1])
    replaced = sp.csc_array((new[i, j], (touched[i], lines[j])), shape=M.shape)
    changed = sp.csc_array(M @ sp.diags_array(staying) + replaced)
    changed.sort_indices()  # a product leaves them in any order, and the compiled loops need this
    return Dependences(shear, rounded, np.sort(lines[severe])), changed, values
