"""The paper's three tables, ours beside the paper's, and the tables of the other methods."""

from collections.abc import Sequence

from densebench.methods import PAPER_METHODS
from densebench.paper.published import DIMENSIONS, published
from densebench.report.repeats import ITERATIONS, SOLVE_TIME, TOTAL_TIME, Measure
from densebench.report.setups import Line, Setup
from densebench.report.table import NOT_AVAILABLE, NOT_RUN, Table
from densebench.report.tables import PROBLEM, by_method, cell, is_solver

PAPER_TIMES = "The paper's times are PCx's on a Core i7-3770K, with a limit of 5 hours."
DIMENSION_TITLES = ("m", "n", "Nnz A (dense columns)", "ndense")


def paper_lines(setup: Setup) -> list[Line]:
    """The paper's problems that were run."""
    return [line for line in setup.measured if line.name in published()]


def in_paper_order(lines: list[Line]) -> list[Line]:
    """With a line for each of the paper's problems, if any of them was asked for."""
    have, rank = {line.name for line in lines}, {name: i for i, name in enumerate(published())}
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


def _dimension_cells(line: Line) -> list[str]:
    if sizes := dimensions(line):
        return [str(size) for size in sizes.values()]
    word = NOT_AVAILABLE if line.absent else "not measured" if line.runs else NOT_RUN
    return [word] * (len(DIMENSIONS) + 1)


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
        by_method("table2", "Table 2: seconds, without presolve", lines, PAPER_METHODS, SOLVE_TIME),
        by_method("table3", "Table 3: iterations", lines, PAPER_METHODS, ITERATIONS),
    ]


def other_tables(setup: Setup) -> list[Table]:
    """Methods that the paper did not run, each beside `mod`."""
    peers = [m for m in setup.methods if is_solver(setup, m)]
    others = [m for m in setup.methods if m not in (*PAPER_METHODS, *peers)]
    ours = [m for m in setup.methods if m == "mod"]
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


def beside_paper(lines: list[Line]) -> list[Table]:
    """Each cell is ours, then the paper's."""
    pairs = [(line, published()[str(line.name)]) for line in lines if line.name in published()]

    def table(
        number: int, columns: Sequence[str], rows: list[tuple[Line, list[str], list[str]]]
    ) -> Table:
        cells = [
            [
                line.label,
                *(f"{a} / {b}" if line.runs else a for a, b in zip(ours, theirs, strict=False)),
            ]
            for line, ours, theirs in rows
        ]
        title = f"Table {number}: ours / the paper's"
        return Table("", title, [PROBLEM, *columns], cells, PAPER_TIMES if number == 2 else "")

    def ours(line: Line, measure: Measure) -> list[str]:
        return [cell(line.runs.get(method), measure, line.absent) for method in PAPER_METHODS]

    sizes = [(x, _dimension_cells(x), [str(v) for v in p.dimensions.values()]) for x, p in pairs]
    times = [(x, ours(x, SOLVE_TIME), list(p.seconds.values())) for x, p in pairs]
    counts = [(x, ours(x, ITERATIONS), list(p.iterations.values())) for x, p in pairs]
    return [
        table(1, DIMENSION_TITLES, sizes),
        table(2, PAPER_METHODS, times),
        table(3, PAPER_METHODS, counts),
    ]
