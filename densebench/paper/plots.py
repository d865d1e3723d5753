"""Our figures against the paper's, and W as μ falls."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from densebench.methods import PAPER_METHODS
from densebench.paper.claims_w import w_traces
from densebench.paper.published import as_number, published
from densebench.paper.tables import paper_lines
from densebench.report.plots import first_lines
from densebench.report.repeats import ITERATIONS, SOLVE_TIME
from densebench.report.setups import Setup
from densebench.report.style import (
    Plot,
    finish,
    label_rows,
    panels,
    pens,
    plain_numbers,
    styled,
)
from densebench.report.tables import cell

W_PANELS = {
    "w_max": "largest eigenvalue of W",
    "w_min": "least eigenvalue of W",
    "residual": "residual of the normal equations",
    "plain_cg_steps": "steps of textbook CG",
    "d": "d, the columns of F",
    "refinement_steps": "refinement steps",
}


@styled()
def against_paper(setup: Setup) -> list[Plot]:
    if not (lines := paper_lines(setup)):
        return []
    figure, grid = panels(1, 2, 1.2 + 0.62 * len(lines), sharey=True)
    for axes, measure in zip(grid, (SOLVE_TIME, ITERATIONS), strict=True):
        for index, (method, pen) in enumerate(
            pens(PAPER_METHODS, linestyle="", markersize=5).items()
        ):
            axes.plot([], [], **pen)
            for place, line in enumerate(lines):
                paper, runs = published()[str(line.name)], line.runs.get(method)
                printed = (paper.seconds if measure.timed else paper.iterations)[method]
                _pair(axes, place + 0.21 * (index - 1.5), cell(runs, measure), printed, pen)
    grid[0].set(xscale="log", xlabel="seconds")
    grid[1].set(xlabel="iterations")
    plain_numbers(grid[0].xaxis)
    grid[1].xaxis.set_major_locator(MaxNLocator(6, integer=True))
    for axes in grid:
        label_rows(axes, [line.label for line in lines])
    caption = (
        "Ours (filled) against the paper's (open), whose times come from another machine. "
        "A run with no figure is named at the right of its line."
    )
    return [finish(figure, "against_paper", caption)]


def _pair(axes: Axes, y: float, ours: str, printed: str, pen: dict[str, Any]) -> None:
    values, words = [as_number(ours), as_number(printed)], []
    axes.plot([v for v in values if v], [y for v in values if v], color=pen["color"], linewidth=0.6)
    sides = zip(values, (ours, printed), ("ours", "paper"), (pen["color"], "white"), strict=True)
    for value, text, who, face in reversed(list(sides)):
        if value is not None:
            axes.plot(value, y, markerfacecolor=face, **pen)
        else:
            words.append(f"{who}: {'time limit' if text == '-' else text}")
    at_edge = axes.get_yaxis_transform()
    axes.text(
        1.0,
        y,
        ", ".join(words),
        transform=at_edge,
        ha="right",
        va="center",
        size=7,
        color=pen["color"],
        in_layout=False,
    )


@styled()
def w_plot(setup: Setup) -> list[Plot]:
    lines, cut = first_lines([line for line in setup.lines if w_traces(line)])
    if not lines:
        return []
    figure, grid = panels(2, 3, 5.2, sharex=True)
    first = [(line.label, w_traces(line)[0]) for line in lines]
    traces = {f"{label} (k = {trace[0]['k']:g})": trace for label, trace in first}
    for i, (axes, (name, title)) in enumerate(zip(grid, W_PANELS.items(), strict=True)):
        for trace, pen in zip(traces.values(), pens(traces, linewidth=0.9).values(), strict=True):
            mus, values = np.array([(row["mu"], row.get(name, np.nan)) for row in trace]).T
            axes.plot(mus / mus[0], np.maximum(np.abs(values), 1e-20), **pen)
        axes.set(title=title, xscale="log", xlabel="μ / first μ" if i >= 3 else "")
        if i < 3:
            axes.set_yscale("log")
        else:
            axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    grid[0].invert_xaxis()
    caption = "W and the work of mod as μ falls, from left to right, in one order of each problem."
    return [finish(figure, "w", caption + cut)]
