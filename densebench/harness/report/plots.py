"""Plots of any problems and any methods."""

from typing import TypeVar

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from densebench.harness.report.cells import ITERATIONS
from densebench.harness.report.result_tables import is_solver
from densebench.harness.report.scores import left_out, profile
from densebench.harness.report.setups import Setup
from densebench.harness.report.style import (
    GREYS,
    Plot,
    finish,
    folded,
    label_rows,
    log_scale,
    panels,
    pens,
    short_names,
    styled,
)

T = TypeVar("T")

MAX_PANELS = 8
MAX_BARS = 40
CLOSE = 3.0  # methods within this ratio of the fastest get a panel of their own
PHASES = {
    "presolve": ("presolve",),
    "ordering and start": ("setup", "start"),
    "factorisation": ("factorize",),
    "directions": ("directions",),
    "the rest": ("check", "other"),
}


@styled()
def profile_plot(setup: Setup) -> list[Plot]:
    if len(setup.methods) < 2:
        return []
    curves, pen = profile(setup), pens(setup.all_methods)
    if not curves:
        return []
    worst = sorted(curve[-1][0] for curve in curves.values())
    near = max([ratio for ratio in worst if ratio < CLOSE], default=CLOSE)
    ends = [2 * worst[-1]] if worst[-1] >= CLOSE else []  # of each panel's axis
    if not ends or sum(ratio < CLOSE for ratio in worst) > 1:
        ends.insert(0, max(1.1 * near, 1.2))
    figure, grid = panels(len(ends), 1, 0.4 + 2.4 * len(ends))
    for axes, end in zip(grid, ends, strict=True):
        for method, curve in curves.items():
            ratios, shares = zip(*curve, (2 * worst[-1], curve[-1][1]), strict=True)
            axes.step(ratios, shares, where="post", markevery=slice(0, -1), **pen[method])
        axes.set(xlim=(end**-0.02, end), xlabel="within this ratio of the fastest method's time")
        if end >= 2 * CLOSE:
            log_scale(axes, "x")
        axes.set(ylim=(-0.03, 1.03), ylabel="share of problems solved")
    caption = "Performance profile, presolve included. Higher is better."
    if len(ends) > 1:
        caption += " The upper panel enlarges the start."
    return [finish(figure, "profile", " ".join([caption, *left_out(setup)]))]


def first_lines(
    lines: list[T], most: int = MAX_PANELS, of: str = "problems"
) -> tuple[list[T], str]:
    """With a sentence for the caption, if any are left out."""
    if len(lines) <= most:
        return lines, ""
    return lines[:most], f" The first {most} of {len(lines)} {of}."


@styled()
def convergence(setup: Setup) -> list[Plot]:
    traced = [x for x in setup.lines if any(c.records[0].outcome.trace for c in x.cells.values())]
    lines, cut = first_lines(traced)
    if not lines:
        return []
    pen = pens(setup.all_methods)
    names = short_names(line.label for line in lines)
    columns = min(len(lines), 2)
    rows = -(-len(lines) // columns)
    figure, grid = panels(rows, columns, 0.5 + 1.8 * rows, sharey=True)
    for axes, line in zip(grid, lines, strict=False):
        for method, cell in line.cells.items():
            errors = [
                max(float(row.get(name) or 1e-16) for name in ("primal_error", "dual_error", "gap"))
                for row in cell.records[0].outcome.trace
            ]
            if errors:
                steps = range(1, len(errors) + 1)
                axes.plot(steps, np.clip(errors, 1e-16, 1e16), markevery=0.2, **pen[method])
        axes.set(title=folded(names[line.label]), xlabel="iteration")
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    log_scale(grid[0], "y")
    for axes in grid[::columns]:
        axes.set_ylabel("relative error")
    for axes in grid[len(lines) :]:
        axes.remove()
    caption = "Convergence: the largest of the primal error, the dual error and the gap."
    return [finish(figure, "convergence", caption + cut)]


@styled()
def phases(setup: Setup) -> list[Plot]:
    problems = short_names(x.label for x in setup.lines)
    methods = short_names(setup.methods)
    bars = [
        (f"{problems[line.label]}\n{methods[method]}", cell.runs)
        for line, method, cell in setup.cells
        if cell.optimal and cell.records[0].outcome.trace
    ]
    if not bars:
        return []
    bars, cut = first_lines(bars, MAX_BARS, "runs")
    seconds = np.array([_phase_medians(runs) for _, runs in bars])
    totals = np.maximum(seconds.sum(axis=1), 1e-9)
    shares = seconds / totals[:, None]
    places = np.arange(len(bars))
    figure, (axes,) = panels(1, 1, 1.0 + 0.34 * len(bars))
    for i, (phase, grey) in enumerate(zip(PHASES, GREYS, strict=True)):
        axes.barh(places, shares[:, i], left=shares[:, :i].sum(axis=1), color=grey, label=phase)
    for place, total in zip(places, totals, strict=True):
        axes.text(1.01, float(place), f"{total:.3g} s", va="center")
    axes.set_yticks(places, [label for label, _ in bars])
    axes.set(xlim=(0, 1), ylim=(len(bars) - 0.4, -0.6), xlabel="share of the time")
    axes.grid(False)
    return [finish(figure, "phases", "Where the time goes." + cut)]


def _phase_medians(runs: pd.DataFrame) -> list[float]:
    columns = ([f"phase_{part}" for part in parts] for parts in PHASES.values())
    return [runs.filter(items=some).sum(axis="columns").median() for some in columns]


@styled()
def iterations_by_order(setup: Setup) -> list[Plot]:
    methods = [m for m in setup.methods if not is_solver(setup, m)]
    ran = [line for line in setup.lines if line.cells.keys() & set(methods)]
    lines, cut = first_lines(ran, 2 * MAX_PANELS)
    if not (setup.shuffled and lines):
        return []
    figure, (axes,) = panels(1, 1, 1.0 + (0.22 + 0.11 * len(methods)) * len(lines))
    by_method = pens(setup.all_methods, linestyle="", markersize=5)
    for index, method in enumerate(methods):
        pen = by_method[method]
        axes.plot([], [], **pen)
        for place, line in enumerate(lines):
            counts = line.cells[method].sample(ITERATIONS) if method in line.cells else {}
            y = place + 0.75 * ((index + 0.5) / len(methods) - 0.5)
            values = list(counts.values())
            axes.plot(values, [y] * len(values), color=pen["color"], linewidth=0.7)
            for order, count in sorted(counts.items(), reverse=True):
                face = "white" if order else pen["color"]
                axes.plot(count, y, markerfacecolor=face, **pen)
    label_rows(axes, [line.label for line in lines])
    axes.set_xlabel("iterations")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    caption = (
        "Iterations in each solved order of the rows and columns. The filled mark is the order "
        "given, and the open ones are shuffles."
    )
    return [finish(figure, "orders", caption + cut)]
