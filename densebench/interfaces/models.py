"""What the interfaces to modelling libraries share: refusals, names and the solve."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError
from densebench.common.text import printable
from densebench.formats.reader_warnings import some_of
from densebench.interfaces.options import with_timeout
from densebench.model.lp import LP, Vector
from densebench.solver.driver.solve import solve
from densebench.solver.ipm.result import Result

Namer = Callable[[int], str]


def refuse(what: str, names: Iterable[object]) -> None:
    """Raises InputError if the model has any such part."""
    shown = [printable(str(name)) for name in names]
    if shown:
        raise InputError(
            f"densebench solves only continuous LPs, and this model has {what}: {some_of(shown)}"
        )


def bounds_of(pairs: Iterable[tuple[float | None, float | None]]) -> tuple[Vector, Vector]:
    """The lower and the upper ones, where None stands for no bound."""
    ends = [(-np.inf if a is None else a, np.inf if b is None else b) for a, b in pairs]
    lower, upper = np.array(ends, dtype=float).reshape(-1, 2).T
    return lower, upper


def named_lp(
    A: sp.sparray | None,
    c: Vector,
    sides: tuple[Vector, Vector],
    bounds: tuple[Vector, Vector],
    *,
    row_name: Namer,
    column_name: Namer,
    offset: float = 0.0,
    maximize: bool = False,
) -> LP:
    """An LP whose messages use the model's own names, as does the error for a NaN."""
    entries = sp.coo_array((0, len(c)) if A is None else A)
    faults = {
        "the cost": (np.flatnonzero(~np.isfinite(c)), column_name),
        "a bound": (np.flatnonzero(np.isnan(bounds).any(axis=0)), column_name),
        "a side": (np.flatnonzero(np.isnan(sides).any(axis=0)), row_name),
        "a coefficient": (entries.row[~np.isfinite(entries.data)], row_name),
    }
    for what, (lines, name) in faults.items():
        if len(lines):
            raise InputError(
                f"{what} of {printable(name(lines[0]))} is NaN, or not a usable number"
            )
    lp = LP(entries, c, *sides, *bounds, offset, maximize)
    return lp.altered(row_names=_Names(row_name, lp.m), column_names=_Names(column_name, lp.n))


def solve_and_warn(lp: LP, *options: Mapping[str, Any]) -> Result:
    """The reason why there is no optimum comes as a warning too, as a model has no place for it."""
    result = solve(lp, **with_timeout(*options))
    for warning in filter(None, (*result.warnings, result.message)):
        warnings.warn(warning, stacklevel=3)
    return result


class _Names:
    """Looked up only for the few lines that a message names."""

    def __init__(self, name: Namer, count: int) -> None:
        self._name, self._count = name, count

    def __reduce__(self) -> tuple[Any, ...]:
        """A result holds its LP's names, and must be pickled without the model."""
        return tuple, ([self._name(index) for index in range(self._count)],)

    def __getitem__(self, index: int) -> str:
        return self._name(index)
