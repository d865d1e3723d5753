"""Tables of any problems and any methods."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

from densebench.common.text import listed
from densebench.harness.instances.catalogue import catalogue
from densebench.harness.instances.origin import Origin
from densebench.harness.report.cells import ITERATIONS, KEYS, TOTAL_TIME, Cell
from densebench.harness.report.setups import Line, Setup
from densebench.harness.report.significance import ratio_interval
from densebench.harness.report.table import (
    NOT_AVAILABLE,
    NOT_RUN,
    Late,
    Rough,
    Table,
    Unproved,
    in_bold,
    seconds_text,
)
from densebench.harness.runs.record import Record
from densebench.solver.methods import PEERS
from densebench.solver.status import Status

PROBLEM = "LP problem"
LEGEND = (
    "Bold marks the best value of a row, those that do not differ from it by a 95% interval over "
    "the repeats and shuffles, and any between."
)
FAILED_ORDER = "An order that failed counts as the worst."
SHARED = "Some timings are shared: other runs could use the same machine."
NO_DENSE_COLUMN = "A run with no dense column says nothing of how its method handles them."
KINDS_OF_LP = {
    Origin.UPC: "UPC's LPs",
    Origin.MITTELMANN: "Mittelmann's copy of UPC's LP",
    Origin.MIRROR: "a mirror's LPs",
    Origin.REBUILT: "rebuilt LPs",
    Origin.QPLIB: "rebuilt LPs",
}


def about(table: Table, records: Iterable[Record]) -> Table:
    """With the iteration that these runs had, and the kind of Castro's LPs that they solved."""
    records = list(records)
    return replace(table, iteration=_iteration_of(records), made_from=_kinds_of_lp(records))


def is_of_solver(record: Record) -> bool:
    return record.run.method in PEERS or "peer" in record.outcome.phase_seconds


def _iteration_of(records: list[Record]) -> str:
    """A whole solver has its own, so it adds none."""
    records = [record for record in records if not is_of_solver(record)]
    words = []
    if any(record.has_earlier_rules for record in records):
        words.append("the plain iteration, with the rules of an earlier release")
    elif any(record.run.plain for record in records):
        words.append("the plain iteration, which follows PCx's rules")
    if not all(record.run.plain for record in records):
        words.append("our own guarded iteration")
    return ", and ".join(words)


def _kinds_of_lp(records: list[Record]) -> str:
    """The commonest kind comes first, and each of the others names its LPs."""
    names = defaultdict(list)
    for name, origin in sorted({(r.run.problem.name, r.run.problem.origin) for r in records}):
        if origin in KINDS_OF_LP and name in catalogue() and catalogue()[name].is_table:
            names[KINDS_OF_LP[origin]].append(name)
    kinds = sorted(names, key=lambda kind: -len(names[kind]))
    return ", and ".join([*kinds[:1], *(f"{kind} for {listed(names[kind])}" for kind in kinds[1:])])


def marked(text: str, cell: Cell) -> str:
    """A figure that is taken from the solved ones among the cell's runs."""
    return Rough(text) if text and cell.rough else text


def word_text(cell: Cell) -> str:
    return Unproved(cell.word) if cell.word == Status.INFEASIBLE and not cell.solved else cell.word


def value_text(value: float, measure: str) -> str:
    return f"{value:.0f}" if measure == ITERATIONS else seconds_text(value)


def span_text(cell: Cell, measure: str) -> str:
    ends = cell.span(measure) if cell.solved_orders else ()
    return marked("–".join(dict.fromkeys(value_text(end, measure) for end in ends)), cell)


def cell_text(cell: Cell | None, measure: str, absent: bool = False) -> str:
    if cell is None:
        return NOT_AVAILABLE if absent else NOT_RUN
    if cell.optimal:
        return marked(value_text(cell.median(measure), measure), cell)
    return Late("-") if cell.word == Status.TIMEOUT else word_text(cell)


def compared(row: Sequence[Cell | None], measure: str, absent: bool = False) -> list[str]:
    """The cells' texts, with the best in bold, and all that do not differ from it."""
    texts = [cell_text(cell, measure, absent) for cell in row]
    optimal = [cell for cell in row if cell and cell.optimal]
    if not optimal or sum(cell is not None for cell in row) < 2:
        return texts
    best = min(optimal, key=lambda cell: cell.median(measure))

    def is_level(cell: Cell) -> bool:
        if cell_text(cell, measure) == cell_text(best, measure):
            return True
        interval = ratio_interval(cell, best, measure)
        return interval is not None and not interval.differs

    # A noisy method can be level with the best while a steady and better one is not.
    worst = max(cell.median(measure) for cell in optimal if is_level(cell))
    bold = {cell_text(cell, measure) for cell in optimal if cell.median(measure) <= worst}
    return [in_bold(text) if text in bold else text for text in texts]


def with_remarks(table: Table, rows: list[dict[str, Cell]], measure: str) -> Table:
    """With a column for what a median hides, where it hides anything."""
    partly, shared, foreseen = [], [], []
    for row in rows:
        mixed = [name for name, cell in row.items() if 0 < cell.solved_orders < cell.orders]
        partly.append(", ".join(f"{name} {row[name].share}" for name in mixed))
        sharing = [name for name, cell in row.items() if cell.shared and measure != ITERATIONS]
        shared.append("all" if len(sharing) == len(row) > 2 else ", ".join(sharing))
        unstarted = {name: cell.predicted for name, cell in row.items() if cell.predicted}
        foreseen.append(", ".join(f"{name}: over {time:.0f} s" for name, time in unstarted.items()))
    why = (
        "A predicted run was not started, since its first ten factorisations would take that long."
    )
    table = about(table, (r for row in rows for cell in row.values() for r in cell.records))
    table = table.with_column("predicted", foreseen, why)
    unsplit = [", ".join(name for name, cell in row.items() if cell.split_nothing) for row in rows]
    table = table.with_column("no dense column", unsplit, NO_DENSE_COLUMN)
    note = "A shared timing was taken while other runs could use the same machine."
    table = table.with_column("orders solved", partly, FAILED_ORDER)
    return table.with_column("shared timing", shared, note)


def by_method(
    name: str, title: str, lines: list[Line], methods: Sequence[str], measure: str
) -> Table:
    rows = [
        [line.label, *compared([line.cells.get(m) for m in methods], measure, line.absent)]
        for line in lines
    ]
    cells = [{m: line.cells[m] for m in methods if m in line.cells} for line in lines]
    notes = (LEGEND,) if any(len(row) > 1 for row in cells) else ()
    return with_remarks(Table(name, title, [PROBLEM, *methods], rows, notes), cells, measure)


def is_solver(setup: Setup, method: str) -> bool:
    """A whole solver, whose presolve cannot be timed apart."""
    return any(map(is_of_solver, setup.runs["record"][setup.runs["method"] == method]))


def results(setup: Setup) -> Table:
    def figures(cell: Cell) -> list[str]:
        seconds = "" if cell.predicted else seconds_text(cell.total_seconds)
        if not cell.optimal:
            return ["", seconds, str(cell.iterations)]
        objective = f"{median(cell.objectives):.8g}" if cell.objectives else ""
        return [objective, marked(seconds, cell), marked(str(cell.iterations), cell)]

    rows = [[x.label, method, word_text(cell), *figures(cell)] for x, method, cell in setup.cells]
    header = [PROBLEM, "method", "status", "objective", "seconds", "iterations"]
    table = Table("results", "Results", header, rows, ("Seconds include presolve.",), 3)
    return about(with_dense_columns(table, [cell for _, _, cell in setup.cells]), setup.records)


def with_dense_columns(table: Table, cells: list[Cell]) -> Table:
    """For a table with one cell a row: a column that says where there was none."""
    unsplit = ["none" if cell.split_nothing else "" for cell in cells]
    return table.with_column("dense columns", unsplit, NO_DENSE_COLUMN)


def linear_solves(setup: Setup) -> list[Table]:
    """How well each strategy solved its Newton systems."""
    runs = setup.runs.dropna(subset=["refinement_steps", "cg_steps", "worst_residual"])
    by_cell = runs.groupby(list(KEYS), sort=False)
    figures = by_cell[[ITERATIONS, "refinement_steps", "cg_steps"]].median()
    figures["worst_residual"] = by_cell["worst_residual"].max()
    rows = [
        [*key, *(f"{count:.0f}" for count in counts), f"{residual:.1e}"]
        for key, *counts, residual in figures.itertuples()
    ]
    header = [PROBLEM, "method", "iterations", "refinement steps", "CG steps", "worst residual"]
    note = (
        "The counts are a run's totals, as the median over all runs. The residual is the largest "
        "relative residual of the normal equations in any step that was taken, after refinement."
    )
    table = Table("solves", "Linear solves", header, rows, (note,), 2)
    return [about(table, runs["record"])] if rows else []


def side_by_side(setup: Setup) -> list[Table]:
    if len(setup.methods) < 2:
        return []
    title = "Seconds, presolve included"
    return [by_method("seconds", title, setup.measured, setup.methods, TOTAL_TIME)]


def ranges(setup: Setup, time: str) -> list[Table]:
    """What the medians are made of."""
    if len(setup.runs) == setup.cell_count:
        return []
    rows = [
        [line.label, method, cell.share, span_text(cell, time), span_text(cell, ITERATIONS)]
        for line, method, cell in setup.cells
    ]
    header = [PROBLEM, "method", "orders solved", "seconds", "iterations"]
    note = (
        "The least and the most of the solved runs, over all repeats and all orders of the rows "
        f"and columns. Seconds {'include' if time == TOTAL_TIME else 'leave out'} presolve."
    )
    table = Table("ranges", "Ranges, and the share solved", header, rows, (note,), 2)
    return [about(table, setup.records)]
