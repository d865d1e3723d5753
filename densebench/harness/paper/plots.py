"""Our figures against the paper's."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from densebench.harness.paper.published import as_number, published
from densebench.harness.paper.study import Study
from densebench.harness.report.cells import ITERATIONS, SOLVE_TIME
from densebench.harness.report.result_tables import cell_text
from densebench.harness.report.style import (
    GREYS,
    Plot,
    finish,
    label_rows,
    log_scale,
    panels,
    pens,
    styled,
)


@styled()
def against_paper(study: Study) -> list[Plot]:
    if not (lines := (study.in_given_order if study.plain else study).lines):
        return []
    methods = {name: own for name, own in study.methods.items() if own in study.setup.methods}
    figure, grid = panels(2, 1, 1.8 + (0.3 + 0.25 * len(methods)) * len(lines))
    failures = []
    for axes, measure in zip(grid, (SOLVE_TIME, ITERATIONS), strict=True):
        by_method = pens(study.setup.all_methods, linestyle="", markersize=5)
        for index, method in enumerate(methods):
            pen = by_method[methods[method]]
            axes.plot([], [], **pen)
            for place, line in enumerate(lines):
                paper = published()[study.names[line.label]]
                printed = (paper.seconds if measure == SOLVE_TIME else paper.iterations)[method]
                y = place + 0.21 * (index - (len(methods) - 1) / 2)
                ours = cell_text(line.cells.get(method), measure)
                words = _pair(axes, y, ours, printed, pen)
                if words and axes is grid[-1]:
                    mark = as_number(ours) or as_number(printed) or 0.0
                    failures.append((mark, y, words, pen["color"]))
    grid[1].set_xlim(0, 1.05 * grid[1].get_xlim()[1])
    for mark, y, words, colour in failures:  # at the end of its line that is further from the mark
        x, side = (0.02, "left") if mark > np.mean(grid[1].get_xlim()) else (0.98, "right")
        edge = grid[1].get_yaxis_transform()
        grid[1].text(x, y, words, transform=edge, ha=side, va="center", size=8, c=colour)
    grid[0].set(xlabel="seconds")
    grid[1].set(xlabel="iterations")
    log_scale(grid[0], "x")
    grid[1].xaxis.set_major_locator(MaxNLocator(4, integer=True))
    for axes in grid:
        label_rows(axes, [line.label for line in lines])
    for label, face in (("ours", GREYS[1]), ("the paper's", "white")):
        grid[0].fill([], [], edgecolor=GREYS[1], facecolor=face, label=label)
    caption = "Our times and iterations against the paper's, which come from another machine."
    return [finish(figure, "against_paper", caption)]


def _pair(axes: Axes, y: float, ours: str, printed: str, pen: dict[str, Any]) -> str:
    """Marks the figures, and gives the words for a run that has none."""
    values, words = [as_number(ours), as_number(printed)], []
    axes.plot([v for v in values if v], [y for v in values if v], color=pen["color"], linewidth=0.6)
    sides = zip(values, (ours, printed), ("ours", "paper"), (pen["color"], "white"), strict=True)
    for value, text, who, face in reversed(list(sides)):
        if value is not None:
            axes.plot(value, y, markerfacecolor=face, **pen)
        else:
            words.append(f"{who}: {'time limit' if text == '-' else text}")
    return ", ".join(words)
