"""What an LP looks like to the solver, and what splitting its dense columns would save."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.harness.report.table import Table
from densebench.model.lp import LP, Indices
from densebench.solver.factor.backend import Backend
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.symbolic import dense_size
from densebench.solver.iteration_log import what_was_folded
from densebench.solver.planning.plan import Plan, choose_plan
from densebench.solver.planning.search import Option, dense_columns
from densebench.solver.presolve import NoOptimum, simplified
from densebench.solver.settings import Settings
from densebench.solver.strategies.base import Handling

DENSEST_SHOWN = 10
BOUNDS = "A bound stands where the analysis would have taken longer than the option could save."
# Ordering a pattern with more entries than this takes longer than a look at an LP should.
MAX_ORDERED_ENTRIES = 2e8


@dataclass(frozen=True)
class Anatomy:
    tables: list[Table]
    advice: str
    A: sp.csc_array  # after presolve, in the form that `--form auto` picks
    dense: dict[str, Indices]  # the columns that each rule of `--dense` picks
    folded: str  # a sentence, if presolve has folded the LP


def examine(lp: LP, backend: Backend) -> Anatomy:
    settings, plan, doubt = Settings(backend=backend.name).resolved(), None, ""
    folded = ""
    try:
        reduced = simplified(lp.minimised(), "full")
        folded = what_was_folded(reduced.folded_rows, reduced.folded_columns)
        if reduced.lp.n:
            plan = choose_plan(reduced, settings, Handling.EITHER)
    except NoOptimum as reason:
        doubt = f"Presolve stopped, since {reason}. `densebench solve` looks for a proof."
    A = plan.lp.A if plan else sp.csc_array((0, 0))
    is_dual = plan and plan.chosen.form == "dual"
    after = "after presolve, as the dual" if is_dual else "after presolve, with slacks"
    stages = {"as read": lp.A} | ({} if doubt else {after: A})
    sizes = [[name, *map(str, (*matrix.shape, matrix.nnz))] for name, matrix in stages.items()]
    lengths, names = np.diff(lp.A.indptr), lp.named().column_names
    densest = [
        [names[j], str(lengths[j]), f"{lengths[j] / max(lp.m, 1):.1%}"]
        for j in np.argsort(-lengths, kind="stable")[:DENSEST_SHOWN]
    ]
    tables = [
        Table("", "Dimensions", ["", "rows", "columns", "nonzeros"], sizes),
        Table("", "Densest columns, as read", ["column", "nonzeros", "share of rows"], densest),
    ]
    if not plan:
        return Anatomy(
            tables, doubt or "Presolve solves this LP, so any method will do.", A, {}, folded
        )

    tables.append(_forms_table(plan))
    rules = {rule: dense_columns(A, rule, backend) for rule in ("none", "paper")}
    rules["auto"] = dense_columns(A, "auto", backend) if plan.chosen.cut.as_nodes else plan.dense
    predicted = {rule: _predict(without(A, dense), backend) for rule, dense in rules.items()}
    rows = [
        [f"--dense {rule}", str(len(rules[rule])), f"{bound}{nonzeros}", f"{bound}{flops:.3g}"]
        for rule, (nonzeros, flops, bound) in predicted.items()
    ]
    header = ["rule", "columns split off", "nonzeros", "flops"]
    title = f"Predicted Cholesky factor of mod, in the {plan.chosen.form} form"
    tables.append(Table("", title, header, rows))
    advice = (
        "As auto does here, use --method mod --dense none: splitting would save too little to "
        "repay its cost."
    )
    if plan.chosen.cut.as_nodes:
        advice = (
            f"Use --method augmented, as auto does here. It orders {len(plan.dense)} column(s) "
            "among the rows."
        )
    elif k := len(rules["auto"]):
        saving = predicted["none"][1] / predicted["auto"][1]
        advice = (
            f"Use --method mod --dense auto, as auto does here. Splitting off {k} column(s) "
            f"divides the flops of a factorisation by {predicted['none'][2]}{saving:,.1f}."
        )
    if is_dual:
        advice = f"Solve the dual (--form dual), as auto does here. {advice}"
    return Anatomy(tables, advice, A, rules, folded)


def _forms_table(plan: Plan) -> Table:
    """The figures that the choice was made by: those of each form's cheapest option."""
    cheapest = {one.form: one for one in sorted(plan.options, key=lambda one: -one.time)}
    cheapest[plan.chosen.form] = plan.chosen
    options = [cheapest[form] for form in ("primal", "dual") if form in cheapest]
    header = ["form", "method", "rows", "columns", "dense", "ms an iteration"]
    rows = [_option_row(option, option is plan.chosen) for option in options]
    return Table("", "Predicted cost of each form", header, rows, (BOUNDS,), 2)


def _option_row(option: Option, chosen: bool) -> list[str]:
    cut = option.cut
    cost = f"{option.time / 1e6:,.1f}"
    if not np.isfinite(option.time):
        cost = "too large for memory"
    elif option.left:
        cost = f"at least {cost}"
    sizes = cut.m, len(cut.lengths), np.count_nonzero(cut.is_dense)
    form = f"{option.form} (chosen)" if chosen else option.form
    method = "augmented" if cut.as_nodes else "mod"
    return [form, method, *map(str, sizes), cost]


def without(A: sp.csc_array, columns: Indices) -> sp.csc_array:
    return A[:, np.setdiff1d(np.arange(A.shape[1]), columns)]


def _predict(S: sp.csc_array, backend: Backend) -> tuple[int, float, str]:
    lengths = np.diff(S.indptr)
    longest = int(lengths.max(initial=0))
    if float(longest) ** 2 <= MAX_ORDERED_ENTRIES:
        try:
            size = GramFactor(S, backend).size
            return size.nonzeros, size.flops, ""
        except MemoryError:
            pass
    return dense_size(longest).nonzeros, dense_size(longest).flops, "at least "
