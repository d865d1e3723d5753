"""The paper's three tables, with the paper's own figures, and the tables that follow them."""

from dataclasses import replace

from densebench.common.text import limit_text, listed
from densebench.harness.paper.published import DIMENSIONS, as_number, published
from densebench.harness.paper.study import Study
from densebench.harness.report.cells import ITERATIONS, SOLVE_TIME, TOTAL_TIME, Cell
from densebench.harness.report.result_tables import (
    PROBLEM,
    about,
    by_method,
    cell_text,
    is_solver,
    span_text,
)
from densebench.harness.report.setups import Line, Setup
from densebench.harness.report.table import (
    NOT_AVAILABLE,
    NOT_RUN,
    Best,
    Renamed,
    Table,
    Unproved,
    in_bold,
    renamed,
)
from densebench.solver.check.optimum import PLAIN_TOLERANCE
from densebench.solver.methods import PAPER_METHODS
from densebench.solver.status import SOLVED, Status

DIMENSION_TITLES = ("m", "n", "Nnz A (dense columns)", "ndense", "nonzeros of A")
MEASURED = {
    "table2": ("Table 2: seconds, without presolve", SOLVE_TIME),
    "table3": ("Table 3: iterations", ITERATIONS),
}
MOST_BOLD = 2  # the paper marks no best value in a row where more methods share it
IN_BRACKETS = "The paper's figures are in brackets."
PAPERS_TIMES = "The paper's times are PCx's, on a Core i7-3770K with a limit of 5 hours."


def in_paper_order(setup: Setup) -> Setup:
    """With a row for each of the paper's problems, if any of them was asked for."""
    names = {label: setup.name_of(label) for label in setup.problems}
    rank: dict[str | None, int] = {name: place for place, name in enumerate(published())}
    if rank.keys() & set(names.values()):
        names |= {name: name for name in published() if name not in names.values()}
    return setup.with_rows(sorted(names, key=lambda x: (rank.get(names[x], len(rank)), x)))


def dimensions(line: Line) -> dict[str, int] | None:
    """In the order given, where that was run: a shuffle can move them a little."""
    records = [r for cell in line.cells.values() for r in cell.records if r.outcome.m is not None]
    if not records:
        return None
    first = min(records, key=lambda record: (record.run.shuffle, record.run.method))
    return {name: getattr(first.outcome, name) for name in (*DIMENSIONS, "nonzeros")}


def _table1(lines: list[Line]) -> Table:
    def figures(line: Line) -> list[str]:
        if sizes := dimensions(line):
            return [str(size) for size in sizes.values()]
        word = NOT_AVAILABLE if line.absent else "not measured" if line.cells else NOT_RUN
        return [word] * len(DIMENSION_TITLES)

    table = Table(
        "table1",
        "Table 1: dimensions after presolve",
        [PROBLEM, *DIMENSION_TITLES],
        [[line.label, *figures(line)] for line in lines],
        ('Slacks are counted. The paper\'s "Nnz A" is the nonzeros of the dense columns.',),
    )
    return about(table, (r for line in lines for cell in line.cells.values() for r in cell.records))


def table_lines(study: Study) -> list[Line]:
    """The rows of Tables 1–3. Those of the plain iteration have the order given, as the paper's."""
    if not study.plain:
        return study.setup.lines
    lines = study.in_given_order.rows
    of_paper = [line for line in lines if study.setup.name_of(line.label) in published()]
    return of_paper if study.names else lines  # otherwise the other problems stand in


def median_tables(lines: list[Line]) -> list[Table]:
    """Tables 1–3 of the guarded iteration, as medians over the orders."""
    tables = [_table1(lines)]
    for name, (title, measure) in MEASURED.items():
        tables.append(by_method(name, title, lines, PAPER_METHODS, measure))
    return tables


def three_tables(study: Study) -> list[Table]:
    lines = table_lines(study)
    if not study.plain:
        return median_tables(lines)
    first = replace(_table1(lines), csv_only=1)
    tables = [first]
    methods = [name if name == own else renamed(name, own) for name, own in study.methods.items()]
    for name, (title, measure) in MEASURED.items():
        rows = [
            [x.label, *_bold([cell_text(x.cells.get(m), measure, x.absent) for m in PAPER_METHODS])]
            for x in lines
        ]
        table = Table(name, title, [PROBLEM, *methods], rows, _notes(study, lines, measure))
        tables.append(replace(table, iteration=first.iteration, made_from=first.made_from))
    return tables


def _bold(texts: list[str]) -> list[str]:
    numbers = [as_number(text) for text in texts]
    best = min((number for number in numbers if number is not None), default=None)
    alone = texts.count(NOT_RUN) == len(texts) - 1
    if best is None or alone or numbers.count(best) > MOST_BOLD:
        return texts
    return [in_bold(text) if n == best else text for text, n in zip(texts, numbers, strict=True)]


def _notes(study: Study, lines: list[Line], measure: str) -> tuple[str, ...]:
    cells = [(x.label, study.methods[name], cell) for x in lines for name, cell in x.cells.items()]
    words = {cell.word for *_, cell in cells}
    repeated = any(len(cell.runs) > 1 for *_, cell in cells)
    notes = [f"A cell is {'the median of the repeats' if repeated else 'one run'}."]
    if any(method.endswith("-literal") for _, method, _ in cells):
        notes.append("A literal method is written as it was published.")
    if any(len(line.cells) > 1 for line in lines):
        notes.append(
            f"Bold marks the best of a row, unless more than {MOST_BOLD} methods share it."
        )
    if study.names and words - {Status.OPTIMAL, Status.TIMEOUT}:
        notes.append("All these LPs are feasible, so a word marks a failure.")
    if Status.WRONG in words:
        notes.append(
            f"WRONG is a stop as OPTIMAL with an error over {limit_text(PLAIN_TOLERANCE)}."
        )
    if Status.TIMEOUT in words:
        notes.append(f"Our time limit is {study.setup.timeout:g} s.")
    notes += [
        f"{method} was not started on {label}, as it would take over {cell.predicted:.0f} s."
        for label, method, cell in cells
        if cell.predicted
    ]
    shared = [method for _, method, cell in cells if cell.shared and not cell.predicted]
    if shared and measure == SOLVE_TIME:
        notes.append(f"Runs of {listed(dict.fromkeys(shared))} could share their machine.")
    return tuple(notes)


def with_papers_figures(table: Table, setup: Setup) -> Table:
    """One of Tables 1–3 for a reader: only what was run, each with the paper's figure after it."""
    shown, empty = table.shown, {NOT_AVAILABLE, NOT_RUN, ""}
    rows = [list(row) for row in shown.rows if set(row[1:]) - empty]
    if not rows:
        return replace(shown, name="")
    kept = [i for i in range(len(shown.header)) if {row[i] for row in rows} - empty]
    notes: tuple[str, ...] = ()
    for row in rows:
        if paper := published().get(setup.name_of(row[0]) or ""):
            for column, figure in enumerate(paper.row(table.name), 1):
                if row[column] not in empty:
                    kind = Best if isinstance(row[column], Best) else str
                    row[column] = kind(f"{row[column]} ({figure})")
            notes = (IN_BRACKETS, PAPERS_TIMES) if table.name == "table2" else (IN_BRACKETS,)
    header, *rows = ([row[i] for i in kept] for row in (shown.header, *rows))
    return replace(shown, name="", header=header, rows=rows, notes=(*notes, *shown.notes))


def told_apart(table: Table, setup: Setup) -> Table:
    """Where the methods as published are in the report, each of our own says which it is."""
    ours = PAPER_METHODS[:3] if setup.plain else PAPER_METHODS
    kind = "second pass" if setup.plain else "guarded"

    def name(text: str) -> str:
        is_ours = text in ours and not isinstance(text, Renamed)
        return renamed(text, f"{text} ({kind})") if is_ours else text

    rows = [
        [
            name(text) if title == "method" else text
            for title, text in zip(table.header, row, strict=True)
        ]
        for row in table.rows
    ]
    return replace(table, header=list(map(name, table.header)), rows=rows)


def orders_table(study: Study) -> list[Table]:
    """What one run in the given order hides."""
    setup = study.setup
    names = {
        own: renamed(name, own) for name, own in study.methods.items() if name not in setup.methods
    }
    timed = {(line.label, method): cell for line, method, cell in study.timed.setup.cells}
    rows = [
        [
            line.label,
            names.get(method, method),
            cell.share,
            span_text(cell, ITERATIONS),
            span_text(timed[line.label, method], SOLVE_TIME),
            _failures(cell),
        ]
        for line, method, cell in setup.cells
        if cell.orders > 1
    ]
    header = [PROBLEM, "method", "orders solved", "iterations", "seconds", "failures"]
    note = (
        "The ranges are those of the solved runs. A run that could share its machine gives no "
        "time, unless all could. A long run is made only in the order given."
    )
    table = Table("orders", "Seeded orders of the rows and columns", header, rows, (note,), 2)
    return [about(table, setup.records)] if rows else []


def _failures(cell: Cell) -> str:
    runs = cell.runs.drop_duplicates("shuffle")
    counts = runs["word"][~runs["status"].isin(SOLVED)].value_counts(sort=False)
    counts = counts.sort_values(ascending=False, kind="stable")
    text = ", ".join(f"{count} {word}" for word, count in counts.items())
    return Unproved(text) if Status.INFEASIBLE in counts else text


def guarded_tables(guarded: Study) -> list[Table]:
    lines = guarded.setup.measured
    methods = [method for method in PAPER_METHODS if method in guarded.setup.methods]
    return [
        by_method("guarded_iterations", "Iterations", lines, methods, ITERATIONS),
        by_method("guarded_seconds", "Seconds, without presolve", lines, methods, SOLVE_TIME),
    ]


def other_tables(setup: Setup) -> list[Table]:
    """Methods that the paper did not run, each beside `mod`."""
    own = Study(setup).methods
    peers = [m for m in setup.methods if is_solver(setup, m)]
    others = [m for m in setup.methods if m not in (*own.values(), *peers)]
    ours = [m for m in setup.methods if m == own["mod"]]
    kinds = [
        ("other_seconds", "Other strategies: seconds, without presolve", others, SOLVE_TIME),
        ("other_iterations", "Other strategies: iterations", others, ITERATIONS),
        ("peers", "Peers: seconds, presolve included", peers, TOTAL_TIME),
    ]
    return [
        by_method(name, title, setup.measured, [*ours, *methods], measure)
        for name, title, methods, measure in kinds
        if methods
    ]
