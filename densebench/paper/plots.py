"""Our figures against the paper's, and W as μ falls."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from densebench.methods import PAPER_METHODS
from densebench.paper.claims_w import w_trace
from densebench.paper.published import as_number, published
from densebench.paper.tables import paper_lines
from densebench.report.plots import first_lines
from densebench.report.setups import Line, Setup
from densebench.report.style import (
    COLOURS,
    GREYS,
    MARKERS,
    Plot,
    finish,
    panels,
    pens,
    short_names,
    styled,
)


@styled()
def against_paper(setup: Setup) -> list[Plot]:
    figure, (times, counts) = panels(1, 2, 3.9)
    for method in PAPER_METHODS:
        points = [
            (seconds, runs.seconds(), as_number(paper.iterations[method]), runs.iterations)
            for line in paper_lines(setup)
            if (runs := line.runs.get(method)) and runs.optimal
            if (seconds := as_number((paper := published()[str(line.name)]).seconds[method]))
        ]
        if points:
            values, marks = np.array(points).T, pens([method])[method]
            marks.update(linestyle="", markersize=7)
            times.loglog(*values[:2], fillstyle="none", **marks)
            counts.plot(*values[2:], fillstyle="none", **marks)
    if not times.lines:
        return []
    for axes, unit in ((times, "seconds"), (counts, "iterations")):
        ends = min(*axes.get_xlim(), *axes.get_ylim()), max(*axes.get_xlim(), *axes.get_ylim())
        axes.plot(ends, ends, color=GREYS[2], linewidth=0.8, zorder=0)
        axes.set(xlim=ends, ylim=ends, xlabel=f"the paper's {unit}", ylabel=f"our {unit}")
    for axis in (counts.xaxis, counts.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    caption = (
        "Ours against the paper's, which come from another machine. On the line they are equal."
    )
    return [finish(figure, "against_paper", caption)]


@styled()
def w_plot(setup: Setup) -> list[Plot]:
    lines, cut = first_lines([line for line in setup.lines if w_trace(line)])
    if not lines:
        return []
    figure, grid = panels(2, 3, 5.2, sharex=True)
    shown = {
        "w_max": "largest eigenvalue of W",
        "w_min": "least eigenvalue of W",
        "residual": "residual of the normal equations",
        "plain_cg_steps": "steps of textbook CG",
        "d": "d, the columns of F",
        "refinement_steps": "refinement steps",
    }
    for i, (axes, (name, title)) in enumerate(zip(grid, shown.items(), strict=True)):
        for line, marker in zip(lines, MARKERS, strict=False):
            _against_mu(axes, line, name, marker, logarithmic=i < 3)
        axes.set(title=title, xscale="log", xlabel="μ / first μ" if i >= 3 else "")
        if i >= 3:
            axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    grid[0].invert_xaxis()
    return [finish(figure, "w", "W and the work of mod as μ falls, from left to right." + cut)]


def _against_mu(axes: Axes, line: Line, name: str, marker: str, logarithmic: bool) -> None:
    trace = w_trace(line)
    mus, values = np.array([(row["mu"], row.get(name, np.nan)) for row in trace]).T
    if logarithmic:
        values = np.maximum(np.abs(values), 1e-20)
        axes.set_yscale("log")
    axes.plot(
        mus / mus[0], values, color=COLOURS["mod"], marker=marker, markerfacecolor="white",
        linewidth=0.7, label=f"{short_names([line.label])[line.label]} (k = {trace[0]['k']:g})",
    )  # fmt: skip
