"""The paper's three tables, ours beside the paper's own, and the tables that follow them."""

from collections import Counter
from dataclasses import replace

from densebench.check.optimum import PLAIN_TOLERANCE, TOLERANCE
from densebench.methods import PAPER_METHODS
from densebench.paper.published import DIMENSIONS, as_number, published
from densebench.paper.study import Study, first_order, timed
from densebench.report.repeats import (
    ITERATIONS,
    SOLVE_TIME,
    TOTAL_TIME,
    Measure,
    Repeats,
    last_word,
)
from densebench.report.setups import Line, Setup
from densebench.report.table import NOT_AVAILABLE, NOT_RUN, Table, Unproved, in_bold
from densebench.report.tables import PROBLEM, by_method, cell, is_solver, iteration_of, span_text
from densebench.status import SOLVED
from densebench.text import limit_text, listed

DIMENSION_TITLES = ("m", "n", "Nnz A (dense columns)", "ndense")
MEASURED = {
    "table2": ("Table 2: seconds, without presolve", SOLVE_TIME),
    "table3": ("Table 3: iterations", ITERATIONS),
}
MOST_BOLD = 2  # the paper marks no best value in a row where more methods share it


def in_paper_order(lines: list[Line]) -> list[Line]:
    """With a line for each of the paper's problems, if any of them was asked for."""
    have = {line.name for line in lines}
    rank = {name: i for i, name in enumerate(published())}
    if have & rank.keys():
        lines = lines + [Line(name, None, {}) for name in rank if name not in have]
    return sorted(lines, key=lambda line: (rank.get(line.name or "", len(rank)), line.label))


def dimensions(line: Line) -> dict[str, int] | None:
    """In the order given, where that was run: a shuffle can move them a little."""
    records = [r for runs in line.runs.values() for r in runs.records if r.outcome.m is not None]
    if not records:
        return None
    first = min(records, key=lambda record: record.run.shuffle)
    return {name: getattr(first.outcome, name) for name in (*DIMENSIONS, "nonzeros")}


def _table1(lines: list[Line]) -> Table:
    def cells(line: Line) -> list[str]:
        if sizes := dimensions(line):
            return [str(size) for size in sizes.values()]
        word = NOT_AVAILABLE if line.absent else "not measured" if line.runs else NOT_RUN
        return [word] * (len(DIMENSIONS) + 1)

    records = (record for line in lines for runs in line.runs.values() for record in runs.records)
    return Table(
        "table1",
        "Table 1: tested problems, after presolve",
        [PROBLEM, *DIMENSION_TITLES, "nonzeros of A"],
        [[line.label, *cells(line)] for line in lines],
        'Slacks are counted. What the paper calls "Nnz A" is the nonzeros of the dense columns.',
        iteration=iteration_of(records),
    )


def median_tables(lines: list[Line]) -> list[Table]:
    """Tables 1–3 of the guarded iteration, as medians over the orders."""
    tables = [_table1(lines)]
    for name, (title, measure) in MEASURED.items():
        tables.append(by_method(name, title, lines, PAPER_METHODS, measure))
    return tables


def paper_tables(study: Study) -> list[Table]:
    """Tables 1–3. Those of the plain iteration have the paper's own form."""
    if not study.plain:
        return median_tables(study.setup.lines)
    lines = study.rows(first_order)
    if study.lines():  # otherwise the other problems stand in for the paper's
        lines = [line for line in lines if line.name in published()]
    tables = [replace(_table1(lines), csv_only=1)]
    for name, (title, measure) in MEASURED.items():
        rows = [
            [x.label, *_bold([cell(x.runs.get(m), measure, x.absent) for m in PAPER_METHODS])]
            for x in lines
        ]
        note = _caption(study, lines, measure)
        header = [PROBLEM, *PAPER_METHODS]
        tables.append(Table(name, title, header, rows, note, iteration=tables[0].iteration))
    return tables


def _bold(cells: list[str]) -> list[str]:
    numbers = [as_number(text) for text in cells]
    best = min((number for number in numbers if number is not None), default=None)
    alone = cells.count(NOT_RUN) == len(cells) - 1
    if best is None or alone or numbers.count(best) > MOST_BOLD:
        return cells
    return [in_bold(text) if n == best else text for text, n in zip(cells, numbers, strict=True)]


def _caption(study: Study, lines: list[Line], measure: Measure) -> str:
    cells = [(line.label, name, runs) for line in lines for name, runs in line.runs.items()]
    repeated = any(len(runs.records) > 1 for *_, runs in cells)
    methods = [method for method in study.methods.values() if method in study.setup.methods]
    sentences = [
        f"A cell is {'the median of the repeats' if repeated else 'one run'}, in the order given. "
        f"The methods that were run are {listed(methods or ['others'])}.",
        "All these LPs are feasible, so INFEASIBLE and UNKNOWN are the iteration's own words for a "
        "failure.",
        f"A run counts as solved up to an error of {limit_text(PLAIN_TOLERANCE)}, though the "
        f"check's own limit is {limit_text(TOLERANCE)}.",
        "WRONG is a stop as OPTIMAL with a larger error, and "
        f'"-" is a run that does not finish in {study.setup.timeout:g} s.',
        f"Bold marks the best of a row, unless more than {MOST_BOLD} methods share it.",
    ]
    if not study.lines():
        sentences[1] = "INFEASIBLE and UNKNOWN are the iteration's own words, with no certificate."
    sentences += [
        f"{name} was not started on {label}, as it would take over {runs.predicted:.0f} s."
        for label, name, runs in cells
        if runs.predicted
    ]
    shared = [name for _, name, runs in cells if runs.shared and not runs.predicted]
    if shared and measure.timed:
        sentences.append(f"Runs of {listed(dict.fromkeys(shared))} could share their machine.")
    return " ".join(sentences)


def beside_paper(ours: list[Table]) -> list[Table]:
    """Each of Tables 1–3, with the paper's own."""
    papers = published().items()
    sizes = [[name, *map(str, one.dimensions.values())] for name, one in papers]
    seconds = [[name, *_bold(list(one.seconds.values()))] for name, one in papers]
    iterations = [[name, *_bold(list(one.iterations.values()))] for name, one in papers]
    header = [PROBLEM, *PAPER_METHODS]
    times = "These are PCx's times on a Core i7-3770K, with a limit of 5 hours."
    theirs = [
        Table("", "The paper's Table 1", [PROBLEM, "m", "n", "Nnz A", "ndense"], sizes),
        Table("", "The paper's Table 2", header, seconds, times),
        Table("", "The paper's Table 3", header, iterations),
    ]
    return [replace(table, beside=other) for table, other in zip(ours, theirs, strict=True)]


def orders_table(study: Study) -> list[Table]:
    """What one run in the given order hides."""
    if not study.setup.shuffled:
        return []
    taken = study.setup.methods
    names = {method: name for name, method in study.methods.items() if name not in taken}
    rows = [
        [
            line.label, names.get(method, method), runs.share, span_text(runs, ITERATIONS),
            span_text(Repeats(tuple(timed(runs))), SOLVE_TIME), _failures(runs),
        ]
        for line, method, runs in study.setup.cells
        if len(runs.orders) > 1
    ]  # fmt: skip
    header = [PROBLEM, "method", "orders solved", "iterations", "seconds", "failures"]
    note = (
        "The methods in seeded orders of the rows and columns. The iterations and the seconds "
        "are the least and the most of the solved runs. A run that could share its machine gives "
        "no time, unless all could. A long run is made in the given order only, and is left out."
    )
    table = Table("orders", "What the order does", header, rows, note, 2, iteration=study.iteration)
    return [table] if rows else []


def _failures(runs: Repeats) -> str:
    words = Counter(last_word(one) for one, *_ in runs.orders.values() if one.status not in SOLVED)
    text = ", ".join(f"{count} {word}" for word, count in words.most_common())
    return Unproved(text) if any(isinstance(word, Unproved) for word in words) else text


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
