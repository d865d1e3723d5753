"""The table and the plot of W, for every method that measures it."""

from statistics import median

import numpy as np
from matplotlib.ticker import MaxNLocator

from densebench.bench.record import Outcome
from densebench.report.plots import first_lines
from densebench.report.repeats import Repeats
from densebench.report.setups import Setup
from densebench.report.style import Plot, finish, panels, pens, short_names, styled
from densebench.report.table import Table
from densebench.report.tables import PROBLEM, iteration_of

NEEDED = ("mu", "d", "w_min", "w_max", "plain_cg_steps")
NOTE = (
    "W = I + GGᵀ − JJᵀ is the matrix that CG solves with. The eigenvalues are the extremes of a "
    "run, and the steps are those of textbook CG from zero, in its median iteration. Each figure "
    "is the median over the orders, whether they were solved or not."
)


def _trace(outcome: Outcome) -> dict[str, np.ndarray]:
    """The measurements of the first attempt, by name. It is empty if there are none."""
    rows = []
    for row in outcome.trace:
        if row.get("phase") != "main":
            break
        if all(row.get(name) is not None for name in NEEDED):
            rows.append([row[name] for name in NEEDED])
    return dict(zip(NEEDED, np.array(rows, dtype=float).T, strict=False))


def _traces(runs: Repeats) -> list[dict[str, np.ndarray]]:
    """One for each order."""
    traces = (_trace(outcomes[0]) for outcomes in runs.orders.values())
    return [trace for trace in traces if trace]


def measuring_w(setup: Setup) -> set[str]:
    return {method for _, method, runs in setup.cells if _traces(runs)}


def w_table(setup: Setup) -> list[Table]:
    rows = [
        [
            line.label, method, runs.word,
            f"{median(one['d'].max() for one in traces):g}",
            f"{median(one['w_min'].min() for one in traces):.1e}",
            f"{median(one['w_max'].max() for one in traces):.1e}",
            f"{median(np.median(one['plain_cg_steps']) for one in traces):g}",
        ]
        for line, method, runs in setup.cells
        if (traces := _traces(runs))
    ]  # fmt: skip
    header = [PROBLEM, "method", "status", "most d", "least eigenvalue", "largest", "CG steps"]
    table = Table("w", "W", header, rows, NOTE, 3, iteration=iteration_of(setup.records))
    return [table] if rows else []


@styled()
def w_by_method(setup: Setup) -> list[Plot]:
    lines, cut = first_lines([x for x in setup.lines if any(map(_traces, x.runs.values()))])
    if not lines:
        return []
    pen = pens(setup.methods)
    names = short_names(line.label for line in lines)
    figure, grid = panels(len(lines), 2, 0.5 + 1.8 * len(lines))
    for line, eigenvalues, steps in zip(lines, grid[::2], grid[1::2], strict=True):
        for method in (method for method in setup.methods if method in line.runs):
            for trace in _traces(line.runs[method])[:1]:
                iterations = np.arange(1, len(trace["mu"]) + 1)
                for name in ("w_min", "w_max"):
                    sizes = np.maximum(np.abs(trace[name]), 1e-20)
                    eigenvalues.semilogy(iterations, sizes, markevery=0.2, **pen[method])
                steps.plot(iterations, trace["plain_cg_steps"], markevery=0.2, **pen[method])
        eigenvalues.set_title(names[line.label], loc="left")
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
