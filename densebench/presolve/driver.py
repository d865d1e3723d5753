"""Apply the reductions until none applies."""

from dataclasses import dataclass, replace

from densebench.linalg.backend import Cholesky
from densebench.lp.model import LP, Vector
from densebench.presolve.basic import remove_settled_columns, remove_short_rows
from densebench.presolve.dependent import remove_dependent_rows
from densebench.presolve.reduction import Reduction, Restore, uncrossed
from densebench.presolve.ties import merge_tied_cells

MAX_ROUNDS = 50  # a long chain of singleton rows would otherwise cost a pass over A for each link


@dataclass(frozen=True)
class Presolved:
    lp: LP
    restores: tuple[Restore, ...]

    def postsolve(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        for restore in reversed(self.restores):
            x, y = restore(x, y)
        return x, y


def presolve(lp: LP, backend: type[Cholesky], *, thorough: bool = True) -> Presolved:
    """Reduce a minimisation. Raises NoOptimum if it looks infeasible or unbounded.

    If not `thorough`, only the columns that the method cannot work with are removed.
    """
    lp = replace(
        lp, upper=uncrossed(lp.lower, lp.upper), row_upper=uncrossed(lp.row_lower, lp.row_upper)
    )
    restores: list[Restore] = []

    def apply(reduction: Reduction | None) -> bool:
        nonlocal lp
        if reduction is not None:
            lp = reduction.lp
            restores.append(reduction.restore)
        return reduction is not None

    for _ in range(MAX_ROUNDS if thorough else 0):
        changed = apply(remove_settled_columns(lp))
        changed |= apply(remove_short_rows(lp))
        if not changed and not apply(merge_tied_cells(lp)):
            break
    apply(remove_settled_columns(lp))
    if thorough:
        apply(remove_dependent_rows(lp, backend))
    return Presolved(lp, tuple(restores))
