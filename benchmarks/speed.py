"""`mod`'s speed over the peers, as Markdown: python -m benchmarks.speed FOLDER

FOLDER has the records of each experiment, in a folder or an archive of its name.
"""

import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

from densebench.methods import PEERS
from densebench.report.repeats import TOTAL_TIME
from densebench.report.setups import Line, read_setups
from densebench.report.table import Table
from densebench.report.tables import PROBLEM, cell
from densebench.status import Status

SIMPLEX = "highs-simplex"
INTERIOR = tuple(peer for peer in PEERS if peer != SIMPLEX)
GROUPS = {
    "Castro's tables": ("five20b", "peers"),
    "Large generated tables": ("large",),
    "The applications suite": ("applications",),
    "The dense-large suite": ("dense-large", "ns930473"),
    "The planning LPs": ("planning",),
    "The unseen kinds": ("unseen",),
}
NOTE = (
    "Times are in seconds, and include presolve. Speed is the time of the fastest peer whose "
    'answer passes the check, divided by mod\'s. "-" is a run that reached its time limit. A run '
    "with no optimum costs that limit. The last column also counts the answers that a peer calls "
    "optimal and the check refuses."
)


def lines_of(folder: Path) -> dict[str, Line]:
    source = folder if (folder / "records").is_dir() else Path(f"{folder}.tar.xz")
    if source.is_dir() or source.is_file():
        return {line.label: line for line in read_setups([source], print)[0][0].measured}
    return {}


def seconds(line: Line, method: str) -> float:
    """With presolve. A failure costs the time limit."""
    runs = line.runs[method]
    return runs.seconds(presolve=True) if runs.optimal else runs.records[0].run.timeout


def lead(line: Line, peers: Iterable[str] = PEERS) -> float:
    """How many times faster mod is than the fastest of these peers."""
    return min(seconds(line, peer) for peer in peers if peer in line.runs) / seconds(line, "mod")


def _lead_over_claims(line: Line) -> float:
    peers = [line.runs[peer] for peer in PEERS if peer in line.runs]
    times = [runs.seconds(presolve=True) for runs in peers if runs.status is Status.WRONG]
    return min([lead(line), *(time / seconds(line, "mod") for time in times)])


def _row(line: Line) -> list[str]:
    solved = [peer for peer in INTERIOR if peer in line.runs and line.runs[peer].optimal]
    best = min(solved, key=lambda peer: seconds(line, peer), default=None)
    mod = line.runs["mod"].outcomes[0]
    return [
        line.label, str(mod.form), best or "none", str(mod.ndense), str(mod.iterations),
        *(cell(line.runs[one], TOTAL_TIME) if one else "" for one in ("mod", best, SIMPLEX)),
        f"{lead(line):.2f}",
    ]  # fmt: skip


def _summary(title: str, lines: list[Line]) -> list[str]:
    leads = [[lead(line, peers) for line in lines] for peers in (PEERS, INTERIOR)]
    leads.append(list(map(_lead_over_claims, lines)))
    count = sum(line.runs["mod"].optimal for line in lines)
    means = (f"{geometric_mean(one):.2f} ({min(one):.2f}–{max(one):.1f})" for one in leads)
    return [title, f"{count} of {len(lines)}", *means]


def page(folder: Path) -> str:
    groups = {
        title: lines
        for title, names in GROUPS.items()
        if (lines := [line for name in names for line in lines_of(folder / name).values()])
    }
    header = ["LPs", "solved by mod", "speed: geometric mean (range)", "without simplex"]
    header.append("with refused answers")
    summary = Table("", "", header, [_summary(*group) for group in groups.items()], NOTE)
    parts = [f"# Speed over the peers\n\n{summary.markdown()}"]
    header = [
        PROBLEM, "form", "fastest interior-point peer", "columns split off", "iterations", "mod",
        "that peer", "simplex", "speed",
    ]  # fmt: skip
    for title, lines in groups.items():
        limit = lines[0].runs["mod"].records[0].run.timeout
        table = Table("", "", header, list(map(_row, lines)), f"The limit is {limit:g} s.", 3)
        parts.append(f"## {title}\n\n{table.markdown()}")
    return "\n".join(parts)


if __name__ == "__main__":
    print(page(Path(sys.argv[1])), end="")
