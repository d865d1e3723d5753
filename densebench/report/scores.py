"""Scores over all the problems of a setup: solved counts, mean times and performance profiles."""

import math
from statistics import fmean

from densebench.check.optimum import PLAIN_TOLERANCE, TOLERANCE
from densebench.report.setups import Line, Setup
from densebench.report.table import Rough, Table, seconds_text
from densebench.report.tables import iteration_of
from densebench.text import limit_text, listed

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


def solved_means(setup: Setup) -> str:
    usual, wider = limit_text(TOLERANCE), limit_text(PLAIN_TOLERANCE)
    if setup.plain:
        return (
            f"A plain run counts as solved if its error on the original LP is at most {wider}, "
            f"which is looser than the check's limit of {usual}."
        )
    return (
        f"Solved means that the answer passed the check on the original LP, whose limit is "
        f"{usual}. Only a plain run is allowed {wider}."
    )


def summary(setup: Setup) -> Table:
    lines, rows = scored_lines(setup), []
    for method in setup.methods:
        times = [_time(line, method) for line in lines]
        charged = [min(time, setup.timeout) for time in times]
        mean = seconds_text(shifted_geometric_mean(charged)) if lines else ""
        solved = sum(map(math.isfinite, times))
        skipped = sum(not _started(line, method) for line in setup.measured)
        kind = Rough if any(x.runs[method].solved and x.runs[method].rough for x in lines) else str
        rows.append([method, kind(solved), str(len(lines)), str(skipped), kind(mean)])
    note = (
        f"{solved_means(setup)} The mean is over {len(lines)} problems, "
        f"presolve included, shifted by {SHIFT_SECONDS:g} s. A problem that a method failed costs "
        f"the time limit, {setup.timeout:g} s.{left_out(setup)}"
    )
    if any(record.shared for record in setup.records):
        note += " Some timings are shared: other runs could use the same machine."
    header = ["method", "solved", "problems", "not run", "shifted geometric mean (s)"]
    runs = [[x.runs[m] for x in lines if m in x.runs] for m in setup.methods]
    shares = [
        f"{sum(len(r.solved_orders) for r in own)} of {sum(len(r.orders) for r in own)}"
        for own in runs
    ]
    more = "A problem is solved if over half of its orders are."
    table = Table("summary", "Summary", header, rows, note, iteration=iteration_of(setup.records))
    return table.with_column("orders solved", shares, more) if setup.shuffled else table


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
