"""A linear program."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from densebench.errors import InputError

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class LP:
    """min (or max) cᵀx + offset, where row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper.

    A missing bound is ±inf. `A` may be given as any matrix, and the vectors as any sequences.
    """

    A: sp.csc_array
    c: Vector
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    offset: float = 0.0
    maximize: bool = False
    name: str = ""
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # what the reader had to decide or leave out

    def __post_init__(self) -> None:
        A = sp.csc_array(self.A, dtype=np.float64)
        if not (A.has_canonical_format and A.data.all()):
            A = A.copy()
            A.sum_duplicates()
            A.eliminate_zeros()
        object.__setattr__(self, "A", A)
        m, n = A.shape
        for field, size in (
            ("c", n),
            ("lower", n),
            ("upper", n),
            ("row_lower", m),
            ("row_upper", m),
        ):
            values = np.asarray(getattr(self, field), dtype=np.float64)
            if values.shape != (size,):
                raise InputError(f"{field} has shape {values.shape}, but A is {m} by {n}")
            if np.isnan(values).any():
                raise InputError(f"{field} holds NaN")
            object.__setattr__(self, field, values)
        if not (np.isfinite(A.data).all() and np.isfinite(self.c).all()):
            raise InputError("A and c must be finite")
        if len(self.row_names) not in (0, m) or len(self.column_names) not in (0, n):
            raise InputError(f"the names do not fit A, which is {m} by {n}")

    @property
    def m(self) -> int:
        return self.A.shape[0]

    @property
    def n(self) -> int:
        return self.A.shape[1]

    def objective(self, x: Vector) -> float:
        return float(self.c @ x) + self.offset

    def minimised(self) -> "LP":
        """The same problem as a minimisation. Its objective and duals have the opposite sign."""
        if not self.maximize:
            return self
        return replace(self, c=-self.c, offset=-self.offset, maximize=False)

    def named(self) -> "LP":
        """The same problem, with R1, R2, … and C1, C2, … where it has no names."""
        return replace(
            self,
            row_names=self.row_names or tuple(f"R{i + 1}" for i in range(self.m)),
            column_names=self.column_names or tuple(f"C{j + 1}" for j in range(self.n)),
        )


def uncrossed(lp: LP) -> LP:
    """`lp` with each pair of finite bounds that cross moved to their midpoint."""
    changes: dict[str, Any] = {}
    for low, high in (("lower", "upper"), ("row_lower", "row_upper")):
        ends = np.array([getattr(lp, low), getattr(lp, high)])
        if (cross := ends[0] > ends[1]).any():
            ends[:, cross] = ends[:, cross].mean(axis=0)
            changes[low], changes[high] = ends
    return replace(lp, **changes) if changes else lp


def entry_owners(A: sp.csc_array | sp.csr_array) -> Indices:
    """For each stored entry, its column in a CSC matrix or its row in a CSR one."""
    return np.repeat(np.arange(len(A.indptr) - 1), np.diff(A.indptr))
