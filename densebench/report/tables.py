"""The paper's three tables, ours beside the paper's, and the tables of the other methods."""

from collections.abc import Callable, Sequence

from densebench.methods import PAPER_METHODS, PEERS
from densebench.report.paper import DIMENSIONS, published
from densebench.report.setups import Line, Repeats, Setup
from densebench.report.table import NOT_AVAILABLE, NOT_RUN, Table, seconds_text, with_best
from densebench.status import Status

PROBLEM = "LP problem"
LEGEND = 'The best value of a row is bold, and "-" is a run stopped at the time limit.'
PAPER_TIMES = "The paper's times are PCx's on a Core i7-3770K, with a limit of 5 hours."
DIMENSION_TITLES = ("m", "n", "Nnz A (dense columns)", "ndense")

Measure = Callable[[Repeats], str]


def solve_time(runs: Repeats) -> str:
    return seconds_text(runs.seconds())


def total_time(runs: Repeats) -> str:
    return seconds_text(runs.seconds(presolve=True))


def iterations(runs: Repeats) -> str:
    return str(runs.iterations)


def cell(line: Line, method: str, measure: Measure) -> str:
    runs = line.runs.get(method)
    if runs is None:
        return NOT_AVAILABLE if line.absent else NOT_RUN
    return measure(runs) if runs.optimal else "-" if runs.status is Status.TIMEOUT else runs.status


def dimensions(line: Line) -> dict[str, int] | None:
    for runs in line.runs.values():
        for outcome in runs.outcomes:
            if outcome.m is not None:
                return {name: getattr(outcome, name) for name in (*DIMENSIONS, "nonzeros")}
    return None


def _dimension_cells(line: Line) -> list[str]:
    if sizes := dimensions(line):
        return [str(size) for size in sizes.values()]
    word = NOT_AVAILABLE if line.absent else "not measured" if line.runs else NOT_RUN
    return [word] * (len(DIMENSIONS) + 1)


def by_method(
    name: str, title: str, lines: list[Line], methods: Sequence[str], measure: Measure
) -> Table:
    header, note = [PROBLEM, *methods], LEGEND
    rows = [[line.label, *with_best([cell(line, m, measure) for m in methods])] for line in lines]
    shared = [[m for m in methods if m in line.runs and line.runs[m].shared] for line in lines]
    if measure is not iterations and any(shared):
        header.append("shared timing")
        rows = [[*row, " ".join(names)] for row, names in zip(rows, shared, strict=True)]
        note += " A shared timing was taken while other runs could use the same machine."
    return Table(name, title, header, rows, note)


def paper_tables(lines: list[Line]) -> list[Table]:
    return [
        Table(
            "table1",
            "Table 1: tested problems, after presolve",
            [PROBLEM, *DIMENSION_TITLES, "nonzeros of A"],
            [[line.label, *_dimension_cells(line)] for line in lines],
            'Slacks are counted. What the paper calls "Nnz A" is the '
            "nonzeros of the dense columns.",
        ),
        by_method("table2", "Table 2: seconds, without presolve", lines, PAPER_METHODS, solve_time),
        by_method("table3", "Table 3: iterations", lines, PAPER_METHODS, iterations),
    ]


def other_tables(setup: Setup) -> list[Table]:
    """Methods that the paper did not run, each beside `mod`."""
    peers = [m for m in setup.methods if m.partition(" ")[0] in PEERS]
    others = [m for m in setup.methods if m not in (*PAPER_METHODS, *peers)]
    ours, lines, tables = [m for m in setup.methods if m == "mod"], setup.measured, []
    if others:
        title, methods = "Other strategies", [*ours, *others]
        tables += [
            by_method(
                "other_seconds", f"{title}: seconds, without presolve", lines, methods, solve_time
            ),
            by_method("other_iterations", f"{title}: iterations", lines, methods, iterations),
        ]
    if peers:
        title = "Peers: seconds, presolve included"
        tables.append(by_method("peers", title, lines, [*ours, *peers], total_time))
    return tables


def beside_paper(lines: list[Line]) -> list[Table]:
    """Each cell is ours, then the paper's."""
    pairs = [(line, published()[line.paper_name]) for line in lines if line.paper_name]
    if not pairs:
        return []

    def table(
        number: int, columns: Sequence[str], rows: list[tuple[Line, list[str], list[str]]]
    ) -> Table:
        cells = [
            [line.label, *(f"{a} / {b}" for a, b in zip(ours, theirs, strict=False))]
            for line, ours, theirs in rows
        ]
        title = f"Table {number}: ours / the paper's"
        note = PAPER_TIMES if number == 2 else ""
        return Table(f"table{number}_beside_paper", title, [PROBLEM, *columns], cells, note)

    def ours(line: Line, measure: Measure) -> list[str]:
        return [cell(line, method, measure) for method in PAPER_METHODS]

    sizes = [(x, _dimension_cells(x), [str(v) for v in p.dimensions.values()]) for x, p in pairs]
    times = [(x, ours(x, solve_time), list(p.seconds.values())) for x, p in pairs]
    counts = [(x, ours(x, iterations), list(p.iterations.values())) for x, p in pairs]
    return [
        table(1, DIMENSION_TITLES, sizes),
        table(2, PAPER_METHODS, times),
        table(3, PAPER_METHODS, counts),
    ]
