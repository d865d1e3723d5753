"""Our speed over the peers, as Markdown: python -m benchmarks.speed FOLDER

FOLDER has the records of each experiment, in a folder or an archive of its name.
"""

import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

from densebench.methods import PEERS
from densebench.report.repeats import TOTAL_TIME
from densebench.report.setups import Line, read_setups
from densebench.report.table import Table, seconds_text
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
    "Speed is the time of the fastest peer whose answer passes the check, divided by {}'s. A run "
    'with no optimum costs its time limit, so "over" marks an LP that no peer solved. The last '
    "column also counts the answers that a peer calls optimal and the check refuses. In the tables "
    'below, times are in seconds and include presolve, and "-" is a run that reached its limit.'
)
NODES = "Under augmented, the columns are not split off but kept as nodes."
REFUSED = "A refused answer is shown where it came sooner than any peer's that passed."


def lines_of(folder: Path) -> dict[str, Line]:
    """Empty if the experiment was not run, or none of its problems was available."""
    source = folder if (folder / "records").is_dir() else Path(f"{folder}.tar.xz")
    setups = read_setups([source], print)[0] if source.exists() else []
    # A mean that lacks some peer's runs would flatter us.
    if len(setups) > 1 or any(len(x.runs) < len(s.methods) for s in setups for x in s.measured):
        raise SystemExit(f"{source} is unfinished, or holds the runs of several setups")
    return {line.label: line for setup in setups for line in setup.measured}


def seconds(line: Line, method: str) -> float:
    """With presolve. A failure costs the time limit."""
    runs = line.runs[method]
    return runs.seconds(presolve=True) if runs.optimal else runs.records[0].run.timeout


def _fastest(line: Line, peers: Iterable[str] = PEERS) -> float:
    return min(seconds(line, peer) for peer in peers if peer in line.runs)


def _ours(line: Line) -> str:
    """The method whose speed is given. Records that lack `auto` have `mod`."""
    return "auto" if "auto" in line.runs else "mod"


def lead(line: Line, peers: Iterable[str] = PEERS) -> float:
    """How many times faster we are than the fastest of these peers."""
    return _fastest(line, peers) / seconds(line, _ours(line))


def _refused(line: Line) -> list[tuple[float, str]]:
    """The time and the name of a peer that was first to claim an optimum, and failed the check."""
    runs = {peer: line.runs[peer] for peer in PEERS if peer in line.runs}
    wrong = [(r.seconds(presolve=True), p) for p, r in runs.items() if r.status is Status.WRONG]
    return sorted(one for one in wrong if one[0] < _fastest(line))[:1]


def _lead_over_claims(line: Line) -> float:
    return min([lead(line), *(time / seconds(line, _ours(line)) for time, _ in _refused(line))])


def _row(line: Line) -> list[str]:
    solved = [peer for peer in PEERS if peer in line.runs and line.runs[peer].optimal]
    best = min(set(solved) - {SIMPLEX}, key=lambda peer: seconds(line, peer), default=None)
    runs = line.runs[_ours(line)]
    first = runs.outcomes[0]
    over = runs.optimal and not solved
    timed = (_ours(line), best, SIMPLEX)
    return [
        line.label, str(first.form), best or "none", str(first.ndense), str(first.iterations),
        *(cell(line.runs[one], TOTAL_TIME) if one else "" for one in timed),
        f"{'over ' * over}{lead(line):.2f}",
    ]  # fmt: skip


def _summary(title: str, lines: list[Line]) -> list[str]:
    leads = [[lead(line, peers) for line in lines] for peers in (PEERS, INTERIOR)]
    leads.append(list(map(_lead_over_claims, lines)))
    count = sum(line.runs[_ours(line)].optimal for line in lines)
    means = (f"{geometric_mean(one):.2f} ({min(one):.2f}–{max(one):.1f})" for one in leads)
    return [title, f"{count} of {len(lines)}", *means]


def page(folder: Path) -> str:
    groups = {
        title: lines
        for title, names in GROUPS.items()
        if (lines := [line for name in names for line in lines_of(folder / name).values()])
    }
    ours = next((_ours(lines[0]) for lines in groups.values()), "auto")
    header = ["LPs", f"solved by {ours}", "speed: geometric mean (range)", "without simplex"]
    header.append("with refused answers")
    means = [_summary(*group) for group in groups.items()]
    summary = Table("", "", header, means, NOTE.format(ours))
    parts = [f"# Speed over the peers\n\n{summary.markdown()}"]
    header = [
        PROBLEM, "form", "fastest interior-point peer", "columns split off", "iterations", ours,
        "that peer", "simplex", "speed",
    ]  # fmt: skip
    for title, lines in groups.items():
        limit = lines[0].runs[ours].records[0].run.timeout
        table = Table("", "", header, list(map(_row, lines)), f"The limit is {limit:g} s.", 3)
        if ours == "auto":
            choices = [line.runs[ours].outcomes[0].strategy or "" for line in lines]
            table = table.with_column("auto's choice", choices, NODES)
            table = table.with_column("mod", [cell(x.runs["mod"], TOTAL_TIME) for x in lines], "")
        refused = ["".join(f"{p}, {seconds_text(t)}" for t, p in _refused(x)) for x in lines]
        table = table.with_column("refused answer", refused, REFUSED)
        parts.append(f"## {title}\n\n{table.markdown()}")
    return "\n".join(parts)


if __name__ == "__main__":
    print(page(Path(sys.argv[1])), end="")
