"""Scores over all the problems of a setup: solved counts, mean times and performance profiles."""

import math
from statistics import fmean

from densebench.report.setups import Line, Setup
from densebench.report.table import Table, seconds_text
from densebench.text import listed

MOST_NAMED = 5
SHIFT_SECONDS = 1.0
RESOLUTION = 1e-6  # seconds; keeps a ratio finite


def shifted_geometric_mean(seconds: list[float], shift: float = SHIFT_SECONDS) -> float:
    return math.exp(fmean(math.log(value + shift) for value in seconds)) - shift


def _time(line: Line, method: str) -> float:
    runs = line.runs.get(method)
    return max(runs.seconds(presolve=True), RESOLUTION) if runs and runs.solved else math.inf


def _started(line: Line, method: str) -> bool:
    return method in line.runs and not line.runs[method].predicted


def scored_lines(setup: Setup) -> list[Line]:
    """A run that was never started has no time, so its problem counts for no method."""
    return [x for x in setup.measured if all(_started(x, method) for method in setup.methods)]


def left_out(setup: Setup) -> str:
    """A sentence for a caption, if any problem is."""
    scored = {line.label for line in scored_lines(setup)}
    if not (labels := [line.label for line in setup.measured if line.label not in scored]):
        return ""
    which = listed(labels) if len(labels) <= MOST_NAMED else f"{len(labels)} problems"
    return f" This leaves out {which}, on which some method was never started."


def summary(setup: Setup) -> Table:
    lines, rows = scored_lines(setup), []
    for method in setup.methods:
        times = [_time(line, method) for line in lines]
        charged = [min(time, setup.timeout) for time in times]
        mean = seconds_text(shifted_geometric_mean(charged)) if lines else ""
        solved = sum(map(math.isfinite, times))
        skipped = sum(not _started(line, method) for line in setup.measured)
        rows.append([method, str(solved), str(len(lines)), str(skipped), mean])
    note = (
        f"Solved means that the answer passed the check. The mean is over {len(lines)} problems, "
        f"presolve included, shifted by {SHIFT_SECONDS:g} s. A problem that a method failed costs "
        f"the time limit, {setup.timeout:g} s.{left_out(setup)}"
    )
    if any(record.shared for record in setup.records):
        note += " Some timings are shared: other runs could use the same machine."
    header = ["method", "solved", "problems", "not run", "shifted geometric mean (s)"]
    runs = [[x.runs[m] for x in lines if m in x.runs] for m in setup.methods]
    shares = [
        f"{sum(len(r.solved_orders) for r in own)} of {sum(len(r.orders) for r in own)}"
        * setup.shuffled
        for own in runs
    ]
    more = "A problem is solved if over half of its orders are."
    return Table("summary", "Summary", header, rows, note).with_column(
        "orders solved", shares, more
    )


def profile(setup: Setup) -> dict[str, list[tuple[float, float]]]:
    """Dolan and Moré: the share of problems that a method solves within a ratio of the fastest."""
    lines, curves = scored_lines(setup), {}
    fastest = [min(_time(line, method) for method in setup.methods) for line in lines]
    for method in setup.methods if lines else ():
        pairs = zip((_time(line, method) for line in lines), fastest, strict=True)
        ratios = [time / best for time, best in pairs if math.isfinite(time)]
        curves[method] = [
            (step, sum(ratio <= step for ratio in ratios) / len(lines))
            for step in sorted({1.0, *ratios})
        ]
    return curves


def profile_table(setup: Setup) -> Table:
    rows = [[m, repr(x), repr(y)] for m, curve in profile(setup).items() for x, y in curve]
    return Table("profile", "Performance profile", ["method", "ratio", "share"], rows)
