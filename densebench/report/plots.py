"""Plots of any problems and any methods."""

from statistics import median
from typing import TypeVar

import numpy as np
from matplotlib.ticker import MaxNLocator

from densebench.report.repeats import ITERATIONS
from densebench.report.scores import left_out, profile, scored_lines
from densebench.report.setups import Setup
from densebench.report.style import (
    GREYS,
    Plot,
    finish,
    folded,
    label_rows,
    panels,
    pens,
    plain_numbers,
    short_names,
    styled,
)
from densebench.report.tables import is_solver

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
    if not scored_lines(setup):
        return []
    curves, pen = profile(setup), pens(setup.methods)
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
        if end >= 2 * CLOSE:
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter("")
            plain_numbers(axes.xaxis)
        axes.set(xlim=(end**-0.02, end), xlabel="within this ratio of the fastest method's time")
        axes.set(ylim=(-0.03, 1.03), ylabel="share of problems solved")
    caption = "Performance profile, presolve included. Higher is better."
    caption += " The upper panel enlarges the start." * (len(ends) > 1)
    return [finish(figure, "profile", caption + left_out(setup))]


def first_lines(
    lines: list[T], most: int = MAX_PANELS, of: str = "problems"
) -> tuple[list[T], str]:
    """With a sentence for the caption, if any are left out."""
    return lines[:most], f" The first {most} of {len(lines)} {of}." * (len(lines) > most)


@styled()
def convergence(setup: Setup) -> list[Plot]:
    traced = [x for x in setup.lines if any(r.outcomes[0].trace for r in x.runs.values())]
    lines, cut = first_lines(traced)
    if not lines:
        return []
    pen = pens(setup.methods)
    names = short_names(line.label for line in lines)
    columns = min(len(lines), 2)
    rows = -(-len(lines) // columns)
    figure, grid = panels(rows, columns, 0.5 + 1.8 * rows, sharey=True)
    for axes, line in zip(grid, lines, strict=False):
        for method in (method for method in setup.methods if method in line.runs):
            errors = [
                max(float(row.get(name) or 1e-16) for name in ("primal_error", "dual_error", "gap"))
                for row in line.runs[method].outcomes[0].trace
            ]
            if errors:
                steps = range(1, len(errors) + 1)
                axes.semilogy(steps, np.clip(errors, 1e-16, 1e16), markevery=0.2, **pen[method])
        axes.set(title=folded(names[line.label]), xlabel="iteration")
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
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
        (f"{problems[line.label]}\n{methods[method]}", runs)
        for line, method, runs in setup.cells
        if runs.optimal and runs.outcomes[0].trace
    ]
    if not bars:
        return []
    bars, cut = first_lines(bars, MAX_BARS, "runs")
    seconds = np.array([
        [median(sum(o.phase_seconds.get(p, 0.0) for p in parts) for o in runs.outcomes)
         for parts in PHASES.values()]
        for _, runs in bars
    ])  # fmt: skip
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


@styled()
def iterations_by_order(setup: Setup) -> list[Plot]:
    methods = [m for m in setup.methods if not is_solver(setup, m)]
    ran = [line for line in setup.lines if line.runs.keys() & set(methods)]
    lines, cut = first_lines(ran, 2 * MAX_PANELS)
    if not (setup.shuffled and lines):
        return []
    figure, (axes,) = panels(1, 1, 1.0 + (0.22 + 0.11 * len(methods)) * len(lines))
    for index, (method, pen) in enumerate(pens(methods, linestyle="", markersize=5).items()):
        axes.plot([], [], **pen)
        for place, line in enumerate(lines):
            counts = line.runs[method].sample(ITERATIONS) if method in line.runs else {}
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
