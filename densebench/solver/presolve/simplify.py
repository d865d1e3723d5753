"""Apply the reductions until none applies."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from densebench.model.lp import LP, Vector, uncrossed
from densebench.solver.check.certificates import has_empty_range
from densebench.solver.factor.backend import Backend
from densebench.solver.presolve.activity import (
    activity_range,
    fix_forced_columns,
    free_redundant_rows,
)
from densebench.solver.presolve.basic import (
    drop_negligible_entries,
    remove_settled_columns,
    remove_short_rows,
)
from densebench.solver.presolve.dependent import remove_dependent_rows
from densebench.solver.presolve.dominated import fix_dominated_columns
from densebench.solver.presolve.dual import dualize
from densebench.solver.presolve.folding import fold
from densebench.solver.presolve.opposite import merge_opposite_columns
from densebench.solver.presolve.parallel import merge_parallel_rows
from densebench.solver.presolve.reduction import MAX_ROUNDS, NoOptimum, Reduction, Restore
from densebench.solver.presolve.substitution import substitute_columns, substitute_singletons
from densebench.solver.presolve.ties import merge_tied_cells

# A general round takes about as long as an iteration, so it must take this share off the LP's rows
# and columns to earn another.
WORTH_A_ROUND = 0.02


@dataclass(frozen=True)
class Presolved:
    lp: LP
    restores: tuple[Restore, ...] = ()
    folded_rows: int = 0  # that folding has removed
    folded_columns: int = 0

    def then(self, reduce: Callable[[LP], Reduction | None]) -> "Presolved":
        """Itself, if the reduction does not apply. A certificate is mapped back as it is raised."""
        try:
            reduction = reduce(self.lp)
        except NoOptimum as found:
            if found.ray is not None:
                found.ray = self.postsolve(found.ray, np.zeros(self.lp.m), 0.0)[0]
            if found.farkas is not None:
                found.farkas = self.postsolve(np.zeros(self.lp.n), found.farkas, 0.0)[1]
            raise
        if reduction is None:
            return self
        return replace(self, lp=reduction.lp, restores=(*self.restores, reduction.restore))

    def postsolve(self, x: Vector, y: Vector, weight: float = 1.0) -> tuple[Vector, Vector]:
        return undo(self.restores, x, y, weight)


def undo(
    restores: tuple[Restore, ...], x: Vector, y: Vector, weight: float = 1.0
) -> tuple[Vector, Vector]:
    for restore in reversed(restores):
        x, y = restore(x, y, weight)
    return x, y


def simplified(lp: LP, level: str, folding: bool = True) -> Presolved:
    """Reduce a minimisation. Raises NoOptimum if it looks infeasible or unbounded.

    `level` is as in Settings.presolve. Even `none` removes the fixed and the empty columns, which
    the method cannot work with. Only `full` folds, and then only with `folding`.
    """
    if has_empty_range(lp):
        raise NoOptimum("a lower bound is above its upper bound")
    now = Presolved(uncrossed(lp))
    if level != "none":
        now = now.then(drop_negligible_entries)
    folding = folding and level == "full"
    # The other reductions break ties by position, which can spoil a symmetry. They also uncover
    # some, so folding comes both before and after them.
    if folding:
        now = _folded(now)
    size = now.lp.m + now.lp.n
    if level != "none":
        now = _as_in_the_paper(now)
    if level == "full":
        now = _in_general(now)
    has_changed = now.lp.m + now.lp.n < (1.0 - WORTH_A_ROUND) * size
    if folding and has_changed and (smaller := _folded(now)) is not now:
        now = _in_general(_tidied(smaller))
    return now.then(lambda lp: remove_settled_columns(lp, strict=level != "none"))


def _folded(now: Presolved) -> Presolved:
    after = now.then(fold)
    if after is now:
        return now
    rows = now.folded_rows + now.lp.m - after.lp.m
    columns = now.folded_columns + now.lp.n - after.lp.n
    return replace(after, folded_rows=rows, folded_columns=columns)


def _as_in_the_paper(now: Presolved) -> Presolved:
    for _ in range(MAX_ROUNDS):
        before = now
        now = _tidied(now)
        if now is before:
            now = now.then(merge_tied_cells)
        if now is before:
            break
    return now


def _in_general(now: Presolved) -> Presolved:
    now = now.then(merge_opposite_columns)
    for _ in range(MAX_ROUNDS):
        now = now.then(substitute_singletons)
        size, now = now.lp.m + now.lp.n, _general_round(now)
        if now.lp.m + now.lp.n >= (1.0 - WORTH_A_ROUND) * size:
            break
    return now


def dual_of(now: Presolved, level: str) -> Presolved:
    """In the dual, a singleton column is a bound, and the two signs of a variable are one row."""
    dual = now.then(dualize)
    if level != "full":
        return dual
    try:
        tidy = dual.then(merge_parallel_rows).then(remove_short_rows).then(remove_settled_columns)
    except NoOptimum:  # the method will find that too, and has the way back for it
        return dual
    return tidy if tidy.lp.n else dual


def independent(now: Presolved, backend: Backend, level: str) -> Presolved:
    return now if level == "none" else now.then(lambda lp: remove_dependent_rows(lp, backend))


def _tidied(now: Presolved) -> Presolved:
    return now.then(remove_settled_columns).then(remove_short_rows)


def _general_round(now: Presolved) -> Presolved:
    """Most of these only fix columns and free rows, and leave it to `_tidied` to take them out."""
    now = _tidied(now.then(substitute_columns))
    now = now.then(merge_parallel_rows)
    activity = activity_range(now.lp)
    now = now.then(lambda lp: free_redundant_rows(lp, activity))
    now = now.then(lambda lp: fix_forced_columns(lp, activity))
    now = now.then(fix_dominated_columns)
    return _tidied(now)
