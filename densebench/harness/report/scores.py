"""Scores over all the problems of a setup: solved counts, mean times and performance profiles."""

from collections import Counter

import numpy as np
import pandas as pd

from densebench.common.text import limit_text, listed, named_or_counted
from densebench.harness.report.result_tables import SHARED, about
from densebench.harness.report.setups import Setup
from densebench.harness.report.table import Rough, Table, seconds_text
from densebench.solver.check.optimum import PLAIN_TOLERANCE, TOLERANCE

MOST_NAMED = 5
SHIFT_SECONDS = 1.0
RESOLUTION = 1e-6  # seconds; keeps a ratio finite


def _times(setup: Setup) -> pd.DataFrame:
    """By problem and method. A failure is infinite, and so is a run that is predicted to time out.

    A run that the records lack is missing.
    """
    times = {
        line.label: {
            method: max(cell.total_seconds, RESOLUTION) if cell.solved else np.inf
            for method, cell in line.cells.items()
        }
        for line in setup.measured
    }
    return pd.DataFrame.from_dict(times, orient="index", columns=setup.methods)


def left_out(setup: Setup) -> list[str]:
    """A sentence for a caption, if any problem is left out of the scores."""
    labels = [line.label for line in setup.measured if len(line.cells) < len(setup.methods)]
    if not labels:
        return []
    which = named_or_counted(labels, MOST_NAMED)
    return [f"This leaves out {which}, which some method has not run."]


def solved_means(setup: Setup) -> str:
    limit = limit_text(PLAIN_TOLERANCE if setup.plain else TOLERANCE)
    return f"A run counts as solved if its error on the original LP is at most {limit}."


def summary(setup: Setup) -> Table:
    every = _times(setup)
    times = every.dropna()
    charged = times.clip(upper=setup.timeout)
    means = np.exp(np.log(charged + SHIFT_SECONDS).mean()) - SHIFT_SECONDS
    solved, not_run = np.isfinite(times).sum(), every.isna().sum()
    rows, shares = [], []
    for method in setup.methods:
        cells = [line.cells[method] for line in setup.measured if line.label in times.index]
        kind = Rough if any(cell.solved and cell.rough for cell in cells) else str
        mean = seconds_text(means[method]) if cells else ""
        counts = str(len(cells)), str(not_run[method])
        rows.append([method, kind(solved[method]), *counts, kind(mean)])
        shares.append(f"{sum(c.solved_orders for c in cells)} of {sum(c.orders for c in cells)}")
    notes = [
        solved_means(setup),
        f"The mean includes presolve, and is shifted by {SHIFT_SECONDS:g} s. A failure, or a run "
        f"that is predicted to pass the limit, costs that limit of {setup.timeout:g} s.",
        *left_out(setup),
    ]
    if setup.runs["shared"].any():
        notes.append(SHARED)
    unsplit = Counter(method for _, method, cell in setup.cells if cell.split_nothing)
    if unsplit:
        counted = listed(f"{method} on {count} problem(s)" for method, count in unsplit.items())
        notes.append(f"There was no dense column for {counted}.")
    header = ["method", "solved", "problems", "not run", "shifted geometric mean (s)"]
    table = about(Table("summary", "Summary", header, rows, tuple(notes)), setup.records)
    more = "A problem is solved if over half of its orders are."
    return table.with_column("orders solved", shares, more) if setup.shuffled else table


def profile(setup: Setup) -> dict[str, list[tuple[float, float]]]:
    """Dolan and Moré: the share of problems that a method solves within a ratio of the fastest."""
    times = _times(setup).dropna()
    ratios = times.div(times.min(axis="columns"), axis="index")
    curves = {}
    for method in setup.methods if len(times) else ():
        finite = ratios[method][np.isfinite(ratios[method])].tolist()
        curves[method] = [
            (step, sum(ratio <= step for ratio in finite) / len(times))
            for step in sorted({1.0, *finite})
        ]
    return curves


def profile_table(setup: Setup) -> Table:
    rows = [[m, repr(x), repr(y)] for m, curve in profile(setup).items() for x, y in curve]
    return Table("profile", "Performance profile", ["method", "ratio", "share"], rows)
