"""A sweep over numbers: time and iterations against the value, as a table and as curves."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from densebench.common.files import safe_stem
from densebench.common.text import listed
from densebench.harness.report.cells import ITERATIONS, TOTAL_TIME, Cell
from densebench.harness.report.plots import first_lines
from densebench.harness.report.result_tables import (
    FAILED_ORDER,
    PROBLEM,
    SHARED,
    about,
    compared,
    is_of_solver,
    marked,
    with_dense_columns,
    word_text,
)
from densebench.harness.report.style import (
    DASHES,
    Plot,
    finish,
    log_scale,
    mark_failure,
    panels,
    pens,
    short_names,
    styled,
)
from densebench.harness.report.sweep import Sweep
from densebench.harness.report.table import Table

LOG_RANGE = 20.0  # values further apart than this ratio get a logarithmic axis
MOST_TICKS = 6
MEASURES = {TOTAL_TIME: "seconds", ITERATIONS: "iterations"}
NOTE = (
    "Seconds include presolve. Bold marks the fastest on each problem, and those that do not "
    "differ from it. A row with no value is a baseline, which was run in only one way."
)


@dataclass(frozen=True)
class Point:
    problem: str
    method: str
    values: dict[str, Any]  # of what was varied for this method
    cell: Cell


@dataclass(frozen=True)
class Series:
    """One line of a plot: a method, with one value for each of the other things that vary."""

    method: str
    others: str
    is_level: bool  # it has no number for the option on the axis

    @property
    def label(self) -> str:
        return f"{self.method} ({self.others})" if self.others else self.method


def curve_table(sweep: Sweep) -> Table:
    names, points = _names(sweep), _points(sweep)
    rows = []
    for _, of_problem in groupby(points, lambda point: point.problem):
        some = list(of_problem)
        times = compared([point.cell for point in some], TOTAL_TIME)
        for point, seconds in zip(some, times, strict=True):
            values = [_text(point.values[name]) if name in point.values else "" for name in names]
            iterations = marked(str(point.cell.iterations), point.cell)
            rows.append([point.problem, point.method, *values, seconds, iterations])
    header = [PROBLEM, "method", *names, "seconds", "iterations"]
    table = Table("curve", f"By {listed(names)}", header, rows, (NOTE,), 2)
    cells = [point.cell for point in points]
    if any(cell.shared for cell in cells):
        table = replace(table, footnotes=(SHARED,))
    shares = [cell.share if 0 < cell.solved_orders < cell.orders else "" for cell in cells]
    table = table.with_column("orders solved", shares, FAILED_ORDER)
    return about(with_dense_columns(table, cells), (r for cell in cells for r in cell.records))


def curve_plots(sweep: Sweep) -> list[Plot]:
    """One for each option or setting that has several numbers in one series."""
    plots: list[Plot] = []
    every_point = _points(sweep)
    for name in _names(sweep):
        lines: dict[str, dict[Series, list[Point]]] = defaultdict(lambda: defaultdict(list))
        for point in every_point:
            lines[point.problem][_series(point, name)].append(point)
        if any(len(points) > 1 for series in lines.values() for points in series.values()):
            file = f"curve-{safe_stem(name)}"
            if any(plot.name.lower() == file.lower() for plot in plots):
                file += f"-{len(plots) + 1}"
            plots.append(_plot(sweep, name, lines, file))
    return plots


def _names(sweep: Sweep) -> list[str]:
    return sorted({name for names in sweep.varied.values() for name in names})


def _points(sweep: Sweep) -> list[Point]:
    """Each method's are in the order of their values."""

    def rank(point: Point) -> list[tuple[bool, float, str]]:
        return [(_number(v) is None, _number(v) or 0.0, _text(v)) for v in point.values.values()]

    points = []
    for (problem, method), row in sweep.rows.items():
        own = [Point(problem, method, sweep.values(method, cell), cell) for cell in row.values()]
        points += sorted(own, key=rank)
    return points


def _number(value: Any) -> float | None:
    """A rule for the dense columns is stored as a text, also where it is a number."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if np.isfinite(number) and not isinstance(value, bool) else None


def _text(value: Any) -> str:
    return "default" if value is None else str(value).removesuffix(".0")


def _series(point: Point, name: str) -> Series:
    is_level = _number(point.values.get(name)) is None
    others = [f"{key}={_text(v)}" for key, v in point.values.items() if is_level or key != name]
    return Series(point.method, ", ".join(others), is_level)


@styled()
def _plot(sweep: Sweep, name: str, lines: dict[str, dict[Series, list[Point]]], file: str) -> Plot:
    problems, cut = first_lines(list(lines))
    titles = short_names(problems)
    pen = _pens(sweep, list(dict.fromkeys(one for series in lines.values() for one in series)))
    figure, grid = panels(2 * len(problems), 1, 0.4 + 3.5 * len(problems))
    failed_levels = []
    for problem, times, counts in zip(problems, grid[::2], grid[1::2], strict=True):
        times.set_title(titles[problem], loc="left", pad=9)
        for series, points in lines[problem].items():
            if not series.is_level:
                _curve(times, TOTAL_TIME, name, points, pen[series])
                _curve(counts, ITERATIONS, name, points, pen[series])
            elif not (cell := points[0].cell).solved:
                failed_levels.append(f"{series.label} on {problem} ({word_text(cell)})")
            else:
                times.axhline(cell.total_seconds, **pen[series])
                if not is_of_solver(cell.records[0]):  # whose iterations are of another kind
                    counts.axhline(cell.iterations, **pen[series])
        values = sorted(set(_values(name, lines[problem])))
        for axes, measure in ((times, TOTAL_TIME), (counts, ITERATIONS)):
            _value_axis(axes, values)
            _measure_axis(axes, measure)
        times.tick_params(labelbottom=False)
        counts.set_xlabel(short_names([name])[name])
    caption = (
        f"Seconds, presolve included, and iterations against {name}: medians, with the range as a "
        "bar. A cross at the top is a failure, and a level line is a baseline."
    )
    if failed_levels:
        caption += f" These baselines failed, and have no line: {listed(failed_levels)}."
    return finish(figure, file, caption + cut)


def _pens(sweep: Sweep, every: list[Series]) -> dict[Series, dict[str, Any]]:
    """A method keeps its colour and its marker, and its several lines differ in their dashes."""
    of_method, labels = pens(sweep.methods), short_names(one.label for one in every)
    found = {}
    for series in every:
        own = [one for one in every if one.method == series.method]
        dash = DASHES[(own.index(series) + own[0].is_level) % len(DASHES)]
        found[series] = of_method[series.method] | {
            "label": labels[series.label],
            "linestyle": dash,
        }
        if series.is_level:
            found[series] |= {"marker": "", "linewidth": 1.0}
    return found


def _values(name: str, lines: dict[Series, list[Point]]) -> Iterator[float]:
    for series, points in lines.items():
        if not series.is_level:
            yield from (float(point.values[name]) for point in points)


def _curve(axes: Axes, measure: str, name: str, points: list[Point], pen: dict[str, Any]) -> None:
    """A failure leaves a gap in the line."""
    xs = [float(point.values[name]) for point in points]
    cells = [point.cell for point in points]
    axes.plot(xs, [cell.median(measure) if cell.solved else np.nan for cell in cells], **pen)
    for x, cell in zip(xs, cells, strict=True):
        if cell.solved:
            axes.plot([x, x], cell.span(measure), color=pen["color"], linewidth=0.8)
        else:
            mark_failure(axes, pen["color"], x=x)


def _value_axis(axes: Axes, values: list[float]) -> None:
    sizes = sorted(abs(value) for value in values if value)
    if sizes and sizes[-1] > LOG_RANGE * sizes[0]:
        if values[0] > 0:
            log_scale(axes, "x")
        else:  # this one has room for zero
            axes.set_xscale("symlog", linthresh=sizes[0])
    ticks = values[:: max(1, -(-len(values) // MOST_TICKS))]
    axes.set_xticks(ticks, [f"{value:.4g}" for value in ticks])
    axes.update_datalim([(value, 1.0) for value in values], updatey=False)
    axes.autoscale(axis="x")


def _measure_axis(axes: Axes, measure: str) -> None:
    axes.set_ylabel(MEASURES[measure])
    low, high = axes.dataLim.intervaly
    if 0 < LOG_RANGE * low < high < np.inf:
        log_scale(axes, "y")
    else:
        axes.set_ylim(0, 1.12 * high if 0 < high < np.inf else 1)
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=measure == ITERATIONS))
