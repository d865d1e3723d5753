"""The report's plots."""

from statistics import median

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from densebench.methods import PAPER_METHODS
from densebench.report.claims_w import w_trace
from densebench.report.paper import as_number, published
from densebench.report.scores import profile
from densebench.report.setups import Line, Setup
from densebench.report.style import (
    COLOURS,
    GREYS,
    MARKERS,
    Plot,
    finish,
    panels,
    pen,
    plain,
    styled,
)

MAX_PANELS = 8
MAX_BARS = 40
PHASES = {
    "presolve": ("presolve",),
    "ordering and start": ("setup", "start"),
    "factorisation": ("factorize",),
    "directions": ("directions",),
    "the rest": ("check", "other"),
}


def all_plots(setup: Setup) -> list[Plot]:
    makers = (_profile, _against_paper, _convergence, _phases, _w)
    with styled():
        return [plot for make in makers if (plot := make(setup))]


def _profile(setup: Setup) -> Plot:
    figure, (axes,) = panels(1, 1, 3.6)
    curves = profile(setup)
    end = 2 * max(curve[-1][0] for curve in curves.values())
    for method, curve in curves.items():
        ratios, shares = zip(*curve, (end, curve[-1][1]), strict=True)
        axes.step(ratios, shares, where="post", markevery=slice(0, -1), **pen(method))
    axes.set(xscale="log", ylim=(-0.03, 1.03), ylabel="share of problems solved")
    axes.set_xlabel("within this ratio of the fastest method's time")
    return finish(figure, "profile", "Performance profile, presolve included. Higher is better.")


def _against_paper(setup: Setup) -> Plot | None:
    figure, (times, counts) = panels(1, 2, 3.9)
    for method in PAPER_METHODS:
        points = [
            (seconds, runs.seconds(), as_number(paper.iterations[method]), runs.iterations)
            for line in setup.paper_lines
            if (runs := line.runs.get(method)) and runs.optimal
            if (seconds := as_number((paper := published()[str(line.paper_name)]).seconds[method]))
        ]
        if points:
            values, marks = np.array(points).T, pen(method)
            marks.update(linestyle="", markersize=7)
            times.loglog(*values[:2], fillstyle="none", **marks)
            counts.plot(*values[2:], fillstyle="none", **marks)
    if not times.lines:
        return None
    for axes, unit in ((times, "seconds"), (counts, "iterations")):
        ends = min(*axes.get_xlim(), *axes.get_ylim()), max(*axes.get_xlim(), *axes.get_ylim())
        axes.plot(ends, ends, color=GREYS[2], linewidth=0.8, zorder=0)
        axes.set(xlim=ends, ylim=ends, xlabel=f"the paper's {unit}", ylabel=f"our {unit}")
    for axis in (counts.xaxis, counts.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    caption = (
        "Ours against the paper's, which come from another machine. On the line they are equal."
    )
    return finish(figure, "against_paper", caption)


def _first(lines: list[Line]) -> tuple[list[Line], str]:
    cut = f" The first {MAX_PANELS} of {len(lines)} problems." if len(lines) > MAX_PANELS else ""
    return lines[:MAX_PANELS], cut


def _convergence(setup: Setup) -> Plot | None:
    lines, cut = _first(
        [x for x in setup.lines if any(r.outcomes[0].trace for r in x.runs.values())]
    )
    if not lines:
        return None
    columns = min(len(lines), 3)
    rows = -(-len(lines) // columns)
    figure, grid = panels(rows, columns, 0.8 + 2.1 * rows, sharey=True)
    for axes, line in zip(grid, lines, strict=False):
        for method in (method for method in setup.methods if method in line.runs):
            errors = [
                max(float(row.get(name) or 1e-16) for name in ("primal_error", "dual_error", "gap"))
                for row in line.runs[method].outcomes[0].trace
            ]
            if errors:
                axes.semilogy(
                    range(1, len(errors) + 1), np.clip(errors, 1e-16, 1e16), **pen(method)
                )
        axes.set(title=plain(line.label), xlabel="iteration")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    for axes in grid[::columns]:
        axes.set_ylabel("relative error")
    for axes in grid[len(lines) :]:
        axes.remove()
    caption = "Convergence: the largest of the primal error, the dual error and the gap."
    return finish(figure, "convergence", caption + cut)


def _phases(setup: Setup) -> Plot | None:
    bars = [
        (f"{plain(line.label)}, {plain(method)}", runs)
        for line in setup.lines
        for method in setup.methods
        if (runs := line.runs.get(method)) and runs.optimal and runs.outcomes[0].trace
    ]
    if not bars:
        return None
    cut = f" The first {MAX_BARS} of {len(bars)} runs." if len(bars) > MAX_BARS else ""
    bars = bars[:MAX_BARS]
    seconds = np.array([
        [median(sum(o.phase_seconds.get(p, 0.0) for p in parts) for o in runs.outcomes)
         for parts in PHASES.values()]
        for _, runs in bars
    ])  # fmt: skip
    totals = np.maximum(seconds.sum(axis=1), 1e-9)
    shares, places = seconds / totals[:, None], np.arange(len(bars))
    figure, (axes,) = panels(1, 1, 1.2 + 0.2 * len(bars))
    for i, (phase, grey) in enumerate(zip(PHASES, GREYS, strict=True)):
        axes.barh(places, shares[:, i], left=shares[:, :i].sum(axis=1), color=grey, label=phase)
    for place, total in zip(places, totals, strict=True):
        axes.text(1.01, float(place), f"{total:.3g} s", va="center")
    axes.set_yticks(places, [label for label, _ in bars])
    axes.set(xlim=(0, 1), ylim=(len(bars) - 0.4, -0.6), xlabel="share of the time")
    axes.grid(False)
    return finish(figure, "phases", "Where the time goes." + cut)


def _w(setup: Setup) -> Plot | None:
    lines, cut = _first([line for line in setup.lines if w_trace(line)])
    if not lines:
        return None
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
    return finish(figure, "w", "W and the work of mod as μ falls, from left to right." + cut)


def _against_mu(axes: Axes, line: Line, name: str, marker: str, logarithmic: bool) -> None:
    trace = w_trace(line)
    mus, values = np.array([(row["mu"], row.get(name, np.nan)) for row in trace]).T
    if logarithmic:
        values = np.maximum(np.abs(values), 1e-20)
        axes.set_yscale("log")
    axes.plot(
        mus / mus[0], values, color=COLOURS["mod"], marker=marker, markerfacecolor="white",
        linewidth=0.7, label=f"{plain(line.label)} (k = {trace[0]['k']:g})",
    )  # fmt: skip
