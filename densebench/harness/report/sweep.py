"""The variants of an experiment side by side: one table and one plot."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

from densebench.harness.report.cells import KEYS, TOTAL_TIME, Cell, cells_of
from densebench.harness.report.grouping import CODE, SHARED_LIBRARIES, STAND_INS
from densebench.harness.report.plots import MAX_BARS, first_lines
from densebench.harness.report.result_tables import LEGEND, PROBLEM, compared, with_remarks
from densebench.harness.report.run_frame import tidy
from densebench.harness.report.setups import Setup, method_rank
from densebench.harness.report.style import (
    Plot,
    finish,
    log_scale,
    mark_failure,
    panels,
    pens,
    short_names,
    styled,
)
from densebench.harness.report.table import Table
from densebench.harness.runs.labels import choices, method_labels, problem_labels, variant_labels

BASELINE = "baseline"
OF_BASELINE = "A baseline is a method that was run in only one way."


@dataclass(frozen=True)
class Sweep:
    variants: list[str]
    rows: dict[tuple[str, str], dict[str, Cell]]  # by problem and method, then by variant
    varied: dict[str, list[str]]  # by method: the settings and options in which its runs differ
    methods: list[str]  # all of the report's, in the order in which they get their pens

    def values(self, method: str, cell: Cell) -> dict[str, Any]:
        """Of what was varied. None stands for an option that was left at its default."""
        run = cell.records[0].run
        every = run.settings | {"threads": run.threads} | run.options
        return {name: every.get(name) for name in self.varied[method]}


def find_sweep(setups: list[Setup]) -> Sweep | None:
    """Among the runs on the first setup's machine and libraries."""
    if len(setups) < 2 and not any(setup.runs["options"].notna().any() for setup in setups):
        return None
    fixed = {*asdict(setups[0].records[0].machine), *SHARED_LIBRARIES, CODE, STAND_INS, "memory"}
    near: dict[object, Setup] = {}
    for setup in setups:  # of two with the same settings, the first
        if not fixed & set(setup.differences(setups[0])):
            near.setdefault(setup.chosen, setup)
    records = sorted((r for s in near.values() for r in s.records), key=lambda r: r.finished)
    runs = tidy(records, problem_labels(records), method_labels(records, options=False))

    varied = {}
    for method, own in runs.groupby("method")["record"]:
        ways = [choices(record.run) for record in own]
        differing = frozenset.union(*ways) - frozenset.intersection(*ways)
        varied[method] = sorted({name for name, _ in differing})
    is_varied = runs["method"].map(lambda method: bool(varied[method])).astype(bool)
    names = variant_labels(record.run for record in runs["record"][is_varied])
    runs["variant"] = [names.get(choices(record.run)) for record in records]
    runs.loc[~is_varied, "variant"] = BASELINE

    cells = cells_of(runs, (*KEYS, "variant"))
    rows: dict[tuple[str, str], dict[str, Cell]] = defaultdict(dict)
    for problem, method, variant in sorted(cells, key=lambda key: (key[0], method_rank(key[1]))):
        rows[problem, method][variant] = cells[problem, method, variant]
    if all(len(row) == 1 for row in rows.values()):
        return None
    variants = list(dict.fromkeys([*names.values(), *runs["variant"]]))
    return Sweep(variants, rows, varied, [*setups[0].all_methods, *varied])


def sweep_table(sweep: Sweep) -> Table:
    rows = []
    for key, row in sweep.rows.items():
        texts = dict(zip(row, compared(list(row.values()), TOTAL_TIME), strict=True))
        rows.append([*key, *(texts.get(name, "") for name in sweep.variants)])
    header, title = [PROBLEM, "method", *sweep.variants], "Variants: seconds, presolve included"
    notes = (LEGEND,) if all(sweep.varied.values()) else (LEGEND, OF_BASELINE)
    table = Table("sweep", title, header, rows, notes, 2)
    return with_remarks(table, list(sweep.rows.values()), TOTAL_TIME)


@styled()
def sweep_plot(sweep: Sweep) -> Plot:
    every = [(*key, *named) for key, row in sweep.rows.items() for named in row.items()]
    rows, cut = first_lines(every, MAX_BARS, "rows")
    problems = short_names(problem for problem, _ in sweep.rows)
    variants = short_names(sweep.variants)
    pen = pens(sweep.methods, linestyle="", markersize=5)
    figure, (axes,) = panels(1, 1, 1.0 + 0.32 * len(rows))
    for y, (_, method, _, cell) in enumerate(rows):
        colour = pen[method]["color"]
        axes.plot([], [], **pen[method])
        if cell.solved:
            axes.plot(cell.span(TOTAL_TIME), [y, y], color=colour, linewidth=0.8)
            axes.plot(cell.total_seconds, y, **pen[method])
        else:
            mark_failure(axes, colour, y=y)
    axes.set_yticks(range(len(rows)), [f"{problems[p]}\n{variants[v]}" for p, _, v, _ in rows])
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel="seconds, presolve included")
    if any(cell.solved for *_, cell in rows):
        log_scale(axes, "x")
    caption = "The variants: medians, with the range as a line. A cross at the edge is a failure."
    return finish(figure, "sweep", caption + cut)
