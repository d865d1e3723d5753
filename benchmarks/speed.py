"""Our speed over the peers, as Markdown: python -m benchmarks.speed FOLDER

FOLDER has the records of each experiment, in a folder or an archive of its name.
"""

import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from densebench.harness.report.cells import TOTAL_TIME
from densebench.harness.report.result_tables import PROBLEM, cell_text
from densebench.harness.report.setups import Line, group_setups
from densebench.harness.report.table import Table, seconds_text
from densebench.harness.runs.record import Record
from densebench.harness.runs.store import Store
from densebench.solver.methods import PEERS
from densebench.solver.status import Status

SIMPLEX = tuple(peer for peer in PEERS if peer.endswith("simplex"))
INTERIOR = tuple(peer for peer in PEERS if peer not in SIMPLEX)
GROUPS = {
    "Castro's tables": ("five20b", "peers"),
    "Large generated tables": ("large",),
    "The applications suite": ("applications",),
    "The dense-large suite": ("dense-large", "ns930473"),
    "The planning LPs": ("planning",),
    "The unseen kinds": ("unseen",),
}
NOTE = (
    "Speed is the time of the fastest peer whose answer passes the check, divided by auto's. A run "
    'with no optimum costs its time limit, so "over" marks an LP that no peer solved. The last two '
    "columns also count the answers that a peer calls optimal and the check refuses. In the tables "
    'below, times are in seconds and include presolve, and "-" is a run that reached its limit.'
)
NODES = "Under augmented, the columns are not split off but kept as nodes."
REFUSED = "A refused answer is shown where it came sooner than any peer's that passed."


def lines_of(folder: Path) -> dict[str, Line]:
    """Empty if the experiment was not run, or none of its problems was available."""
    source = folder if (folder / "records").is_dir() else Path(f"{folder}.tar.xz")
    records = Store(source, print).read().records if source.exists() else []
    setups = group_setups(_as_of_one_release(records))
    # A mean that lacks some peer's runs would flatter us.
    if len(setups) > 1 or not all(_is_whole(x, s.methods) for s in setups for x in s.measured):
        raise SystemExit(f"{source} is unfinished, or holds the runs of several setups")
    return {line.label: line for setup in setups for line in setup.measured}


def _as_of_one_release(records: list[Record]) -> list[Record]:
    """A peer's time depends on the machine, and not on the densebench that took it."""
    ours = next((record for record in records if record.run.method not in PEERS), None)
    if ours is None:
        return records
    return [
        replace(one, format=ours.format, versions=ours.versions, solver_sha256=ours.solver_sha256)
        if one.run.method in PEERS
        else one
        for one in records
    ]


def _is_whole(line: Line, methods: list[str]) -> bool:
    """A remake on a new machine races only each LP's two fastest peers."""
    peers = PEERS.keys() & set(methods)
    has_ours = set(methods) - peers <= line.cells.keys()
    return has_ours and len(peers & line.cells.keys()) >= min(len(peers), 2)


def seconds(line: Line, method: str) -> float:
    """With presolve. A failure costs the time limit."""
    runs = line.cells[method]
    return runs.total_seconds if runs.optimal else runs.records[0].run.timeout


def _fastest(line: Line, peers: Iterable[str] = PEERS) -> float:
    return min(seconds(line, peer) for peer in peers if peer in line.cells)


def lead(line: Line, peers: Iterable[str] = PEERS) -> float:
    """How many times faster `auto` is than the fastest of these peers."""
    return _fastest(line, peers) / seconds(line, "auto")


def refused_first(line: Line) -> list[tuple[float, str]]:
    """The time and the name of a peer that was first to claim an optimum, and failed the check."""
    runs = {peer: line.cells[peer] for peer in PEERS if peer in line.cells}
    wrong = [(r.total_seconds, p) for p, r in runs.items() if r.status is Status.WRONG]
    return sorted(one for one in wrong if one[0] < _fastest(line))[:1]


def _lead_over_claims(line: Line, method: str) -> float:
    """How many times faster the method is than the first peer to claim an optimum."""
    first = min([_fastest(line), *(time for time, _ in refused_first(line))])
    return first / seconds(line, method)


def _row(line: Line) -> list[str]:
    solved = [peer for peer in PEERS if peer in line.cells and line.cells[peer].optimal]
    time_of = partial(seconds, line)
    best = min((peer for peer in solved if peer in INTERIOR), key=time_of, default=None)
    simplex = min((peer for peer in SIMPLEX if peer in line.cells), key=time_of, default=None)
    auto = line.cells["auto"]
    first = auto.records[0].outcome
    timed = ("auto", "mod", best, simplex)
    times = [cell_text(line.cells[method], TOTAL_TIME) if method else "" for method in timed]
    over = "over " if auto.optimal and not solved else ""
    return [
        line.label,
        str(first.form),
        first.strategy or "",
        best or "none",
        str(first.ndense),
        str(first.iterations),
        *times,
        f"{over}{lead(line):.2f}",
    ]


def _group_table(lines: list[Line]) -> Table:
    header = [
        PROBLEM,
        "form",
        "auto's choice",
        "fastest interior-point peer",
        "columns split off",
        "iterations",
        "auto",
        "mod",
        "that peer",
        "simplex",
        "speed",
    ]
    limit = lines[0].cells["auto"].records[0].run.timeout
    note = f"The limit is {limit:g} s. {NODES}"
    table = Table("", "", header, list(map(_row, lines)), (note,), text_columns=4)
    refused = [
        "".join(f"{peer}, {seconds_text(time)}" for time, peer in refused_first(line))
        for line in lines
    ]
    return table.with_column("refused answer", refused, REFUSED)


def _summary(title: str, lines: list[Line]) -> list[str]:
    columns = (
        [lead(line) for line in lines],
        [lead(line, INTERIOR) for line in lines],
        [_lead_over_claims(line, "auto") for line in lines],
        [_lead_over_claims(line, "mod") for line in lines],
    )
    solved = sum(line.cells["auto"].optimal for line in lines)
    means = (f"{geometric_mean(one):.2f} ({min(one):.2f}–{max(one):.1f})" for one in columns)
    return [title, f"{solved} of {len(lines)}", *means]


def page(folder: Path) -> str:
    groups = {
        title: lines
        for title, names in GROUPS.items()
        if (lines := [line for name in names for line in lines_of(folder / name).values()])
    }
    header = [
        "LPs",
        "solved by auto",
        "speed: geometric mean (range)",
        "without simplex",
        "with refused answers",
        "the same for mod",
    ]
    summary = Table("", "", header, [_summary(*group) for group in groups.items()], (NOTE,))
    parts = [f"# Speed over the peers\n\n{summary.markdown()}"]
    for title, lines in groups.items():
        parts.append(f"## {title}\n\n{_group_table(lines).markdown()}")
    return "\n".join(parts)


if __name__ == "__main__":
    print(page(Path(sys.argv[1])), end="")
