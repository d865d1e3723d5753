"""A linear program."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from densebench.common.errors import InputError
from densebench.model import inputs

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class LP:
    """min (or max) cᵀx + offset, where row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper.

    `A` may be given as any matrix, and the vectors as any sequences. One number can stand for all
    of a vector of bounds. A missing bound is None, ±inf, or 1e30 or more in size.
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
        c = inputs.numbers("c", self.c)
        A = inputs.matrix("A", self.A, c.size)
        m, n = A.shape
        if c.shape != (n,):
            raise InputError(f"c has shape {c.shape}, but A is {m} by {n}")
        tidy = {
            "A": A,
            "c": c,
            "row_lower": inputs.bounds("row_lower", self.row_lower, m, -np.inf),
            "row_upper": inputs.bounds("row_upper", self.row_upper, m, np.inf),
            "lower": inputs.bounds("lower", self.lower, n, -np.inf),
            "upper": inputs.bounds("upper", self.upper, n, np.inf),
            "offset": inputs.scalar("offset", self.offset),
            "maximize": inputs.flag("maximize", self.maximize),
            "name": inputs.text("name", self.name),
            "row_names": inputs.names("row_names", self.row_names, m),
            "column_names": inputs.names("column_names", self.column_names, n),
        }
        for field, value in tidy.items():
            object.__setattr__(self, field, value)

    @property
    def m(self) -> int:
        return self.A.shape[0]

    @property
    def n(self) -> int:
        return self.A.shape[1]

    def objective(self, x: Vector) -> float:
        return float(self.c @ x) + self.offset

    def altered(self, **parts: Any) -> "LP":
        """Like dataclasses.replace, but with no checks: the parts must be as an LP holds them."""
        other = copy(self)
        vars(other).update(parts)
        return other

    def minimised(self) -> "LP":
        """The same problem as a minimisation. Its objective and duals have the opposite sign."""
        if not self.maximize:
            return self
        return self.altered(c=-self.c, offset=-self.offset, maximize=False)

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
    return lp.altered(**changes) if changes else lp


def entry_owners(A: sp.csc_array | sp.csr_array) -> Indices:
    """For each stored entry, its column in a CSC matrix or its row in a CSR one."""
    return np.repeat(np.arange(len(A.indptr) - 1), np.diff(A.indptr))
