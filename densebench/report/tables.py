"""Tables of any problems and any methods."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

from densebench.bench.record import Record
from densebench.methods import PEERS
from densebench.report.differs import ratio_interval
from densebench.report.repeats import ITERATIONS, TOTAL_TIME, Measure, Repeats
from densebench.report.setups import Line, Setup
from densebench.report.table import NOT_AVAILABLE, NOT_RUN, Rough, Table, in_bold, seconds_text
from densebench.status import Status

PROBLEM = "LP problem"
LEGEND = (
    "Bold marks the best value of a row, those that do not differ from it by a 95% interval over "
    'the repeats and shuffles, and any between. "-" is a run that does not finish in time.'
)


def _is_of_solver(record: Record) -> bool:
    return record.run.method in PEERS or "peer" in record.outcome.phase_seconds


def iteration_of(records: Iterable[Record]) -> str:
    """In words, for a caption. A whole solver has its own, so it adds none."""
    records = [record for record in records if not _is_of_solver(record)]
    earlier = {record.has_earlier_rules for record in records if record.run.plain}
    words = []
    if earlier == {False}:
        words.append("the plain iteration, which follows PCx's rules")
    elif earlier == {True}:
        words.append("the plain iteration, with the rules of an earlier release")
    elif earlier:
        words.append("the plain iteration, in part with the rules of an earlier release")
    if not all(record.run.plain for record in records):
        words.append("our own guarded iteration")
    return ", and ".join(words)


def marked(text: str, runs: Repeats) -> str:
    """A figure that is taken from the solved ones among these runs."""
    return Rough(text) if text and runs.rough else text


def value_text(value: float, measure: Measure) -> str:
    return seconds_text(value) if measure.timed else f"{value:.0f}"


def span_text(runs: Repeats, measure: Measure) -> str:
    ends = runs.span(measure) if runs.solved_orders else ()
    return marked("–".join(dict.fromkeys(value_text(end, measure) for end in ends)), runs)


def cell(runs: Repeats | None, measure: Measure, absent: bool = False) -> str:
    if runs is None:
        return NOT_AVAILABLE if absent else NOT_RUN
    if runs.optimal:
        return marked(value_text(runs.median(measure), measure), runs)
    return "-" if runs.word is Status.TIMEOUT else runs.word


def compared(row: Sequence[Repeats | None], measure: Measure, absent: bool = False) -> list[str]:
    """The cells, with the best in bold, and all that do not differ from it."""
    cells = [cell(runs, measure, absent) for runs in row]
    optimal = [runs for runs in row if runs and runs.optimal]
    if not optimal or sum(runs is not None for runs in row) < 2:
        return cells
    best = min(optimal, key=lambda runs: runs.median(measure))

    def is_level(runs: Repeats) -> bool:
        if cell(runs, measure) == cell(best, measure):
            return True
        interval = ratio_interval(runs, best, measure)
        return interval is not None and not interval.differs

    # A noisy method can be level with the best while a steady and better one is not.
    worst = max(runs.median(measure) for runs in optimal if is_level(runs))
    bold = {cell(runs, measure) for runs in optimal if runs.median(measure) <= worst}
    return [in_bold(text) if text in bold else text for text in cells]


def with_remarks(table: Table, rows: list[dict[str, Repeats]], measure: Measure) -> Table:
    """With a column for what a median hides, where it hides anything."""
    partly = [
        ", ".join(
            f"{name} {runs.share}"
            for name, runs in row.items()
            if 0 < len(runs.solved_orders) < len(runs.orders)
        )
        for row in rows
    ]
    names = [[name for name in row if row[name].shared and measure.timed] for row in rows]
    shared = [
        "all" if len(some) == len(row) > 2 else ", ".join(some)
        for some, row in zip(names, rows, strict=True)
    ]
    foreseen = [
        ", ".join(
            f"{name}: over {runs.predicted:.0f} s" for name, runs in row.items() if runs.predicted
        )
        for row in rows
    ]
    why = (
        "A predicted run was not started, since its first ten factorisations would take that long."
    )
    records = (record for row in rows for runs in row.values() for record in runs.records)
    table = replace(table, iteration=iteration_of(records))
    table = table.with_column("predicted", foreseen, why)
    note = "A shared timing was taken while other runs could use the same machine."
    table = table.with_column("orders solved", partly, "An order that failed counts as the worst.")
    return table.with_column("shared timing", shared, note)


def by_method(
    name: str, title: str, lines: list[Line], methods: Sequence[str], measure: Measure
) -> Table:
    rows = [
        [line.label, *compared([line.runs.get(m) for m in methods], measure, line.absent)]
        for line in lines
    ]
    runs = [{m: line.runs[m] for m in methods if m in line.runs} for line in lines]
    return with_remarks(Table(name, title, [PROBLEM, *methods], rows, LEGEND), runs, measure)


def is_solver(setup: Setup, method: str) -> bool:
    """A whole solver, whose presolve cannot be timed apart."""
    runs = [line.runs[method] for line in setup.lines if method in line.runs]
    return any(_is_of_solver(record) for some in runs for record in some.records)


def results(setup: Setup) -> Table:
    def figures(runs: Repeats) -> list[str]:
        seconds = "" if runs.predicted else seconds_text(runs.seconds(presolve=True))
        if not runs.optimal:
            return ["", seconds, str(runs.iterations)]
        objective = f"{median(runs.objectives):.8g}" if runs.objectives else ""
        return [objective, marked(seconds, runs), marked(str(runs.iterations), runs)]

    rows = [[line.label, method, runs.word, *figures(runs)] for line, method, runs in setup.cells]
    header = [PROBLEM, "method", "status", "objective", "seconds", "iterations"]
    note = "Seconds include presolve."
    return Table("results", "Results", header, rows, note, 3, iteration=iteration_of(setup.records))


def side_by_side(setup: Setup) -> list[Table]:
    if len(setup.methods) < 2:
        return []
    title = "Seconds, presolve included"
    return [by_method("seconds", title, setup.measured, setup.methods, TOTAL_TIME)]


def ranges(setup: Setup, time: Measure) -> list[Table]:
    """What the medians are made of."""
    if all(len(runs.records) == 1 for _, _, runs in setup.cells):
        return []
    rows = [
        [line.label, method, runs.share, span_text(runs, time), span_text(runs, ITERATIONS)]
        for line, method, runs in setup.cells
    ]
    header = [PROBLEM, "method", "orders solved", "seconds", "iterations"]
    note = (
        "The least and the most of the solved runs, over all repeats and all orders of the rows "
        f"and columns. Seconds {'include' if time is TOTAL_TIME else 'leave out'} presolve."
    )
    title = "Ranges, and the share solved"
    return [Table("ranges", title, header, rows, note, 2, iteration=iteration_of(setup.records))]
