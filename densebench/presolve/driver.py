"""Apply the reductions until none applies."""

from dataclasses import dataclass

import numpy as np

from densebench.linalg.backend import Cholesky
from densebench.lp.certificates import has_empty_range
from densebench.lp.model import LP, Vector, uncrossed
from densebench.presolve.basic import remove_settled_columns, remove_short_rows
from densebench.presolve.dependent import remove_dependent_rows
from densebench.presolve.reduction import NoOptimum, Reduction, Restore
from densebench.presolve.ties import merge_tied_cells

MAX_ROUNDS = 50  # a long chain of singleton rows would otherwise cost a pass over A for each link


@dataclass(frozen=True)
class Presolved:
    lp: LP
    restores: tuple[Restore, ...] = ()

    def then(self, reduction: Reduction | None) -> "Presolved":
        return Presolved(reduction.lp, (*self.restores, reduction.restore)) if reduction else self

    def postsolve(self, x: Vector, y: Vector, weight: float = 1.0) -> tuple[Vector, Vector]:
        for restore in reversed(self.restores):
            x, y = restore(x, y, weight)
        return x, y


def presolve(lp: LP, backend: type[Cholesky], *, thorough: bool = True) -> Presolved:
    """Reduce a minimisation. Raises NoOptimum if it looks infeasible or unbounded.

    If not `thorough`, only the columns that the method cannot work with are removed.
    """
    if has_empty_range(lp):
        raise NoOptimum("a lower bound is above its upper bound")
    now = Presolved(uncrossed(lp))
    try:
        for _ in range(MAX_ROUNDS if thorough else 0):
            before = now
            now = now.then(remove_settled_columns(now.lp))
            now = now.then(remove_short_rows(now.lp))
            if now is before and (now := now.then(merge_tied_cells(now.lp))) is before:
                break
        now = now.then(remove_settled_columns(now.lp, strict=thorough))
    except NoOptimum as found:
        if found.ray is not None:
            found.ray = now.postsolve(found.ray, np.zeros(now.lp.m), 0.0)[0]
        if found.farkas is not None:
            found.farkas = now.postsolve(np.zeros(now.lp.n), found.farkas, 0.0)[1]
        raise
    return now.then(remove_dependent_rows(now.lp, backend)) if thorough else now
