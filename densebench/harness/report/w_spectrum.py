"""The table and the plot of W, for every method that measures it."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from densebench.harness.report.plots import first_lines
from densebench.harness.report.result_tables import PROBLEM, about, word_text
from densebench.harness.report.setups import Setup
from densebench.harness.report.style import (
    Plot,
    finish,
    log_scale,
    panels,
    pens,
    short_names,
    styled,
)
from densebench.harness.report.table import Table
from densebench.harness.report.trace_frame import w_rows

NOTE = (
    "W = I + GGᵀ − JJᵀ. The eigenvalues are the extremes of a run, and the steps are those of "
    "textbook CG from zero in its median iteration. Each is the median over all the orders."
)


def w_table(setup: Setup) -> list[Table]:
    by_run = w_rows(setup.runs).groupby(["problem", "method", "run"])
    of_runs = by_run.agg({"d": "max", "w_min": "min", "w_max": "max", "plain_cg_steps": "median"})
    medians = of_runs.groupby(["problem", "method"]).median().to_dict("index")
    forms = ("{d:g}", "{w_min:.1e}", "{w_max:.1e}", "{plain_cg_steps:g}")
    rows = [
        [line.label, method, word_text(cell), *(form.format(**figures) for form in forms)]
        for line, method, cell in setup.cells
        if (figures := medians.get((line.label, method)))
    ]
    header = [PROBLEM, "method", "status", "most d", "least eigenvalue", "largest", "CG steps"]
    return [about(Table("w", "W", header, rows, (NOTE,), 3), setup.records)] if rows else []


@styled()
def w_plot(setup: Setup) -> list[Plot]:
    rows = w_rows(setup.runs)
    rows = rows[rows["run"] == rows.groupby(["problem", "method"])["run"].transform("first")]
    problems, cut = first_lines(list(rows["problem"].unique()))
    if not problems:
        return []
    pen = pens(setup.all_methods)
    names = short_names(problems)
    figure, grid = panels(len(problems), 2, 0.5 + 1.8 * len(problems))
    for problem, eigenvalues, steps in zip(problems, grid[::2], grid[1::2], strict=True):
        for method, trace in rows[rows["problem"] == problem].groupby("method", sort=False):
            iterations = np.arange(1, len(trace) + 1)
            sizes = trace[["w_min", "w_max"]].abs().clip(lower=1e-20).to_numpy()
            eigenvalues.plot(iterations, sizes, markevery=0.2, **pen[method])
            steps.plot(iterations, trace["plain_cg_steps"], markevery=0.2, **pen[method])
        log_scale(eigenvalues, "y")
        eigenvalues.set_title(names[problem], loc="left")
        eigenvalues.set(xlabel="iteration", ylabel="eigenvalues of W")
        low, high = eigenvalues.get_ylim()
        eigenvalues.set_ylim(min(low, 0.1), max(high, 10.0))  # or W = I would show its rounding
        steps.set(xlabel="iteration", ylabel="CG steps", ylim=(0, None))
        for axis in (eigenvalues.xaxis, steps.xaxis, steps.yaxis):
            axis.set_major_locator(MaxNLocator(4, integer=True))
    caption = (
        "The least and the largest eigenvalue of W, and the steps of textbook CG from zero, in "
        "one order of each problem."
    )
    return [finish(figure, "w", caption + cut)]
