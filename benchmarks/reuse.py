"""Which stored runs a remake of results/reference can keep.

python -m benchmarks.reuse ARCHIVE FOLDER copies the archive's plain runs into the folder, if the
solver still takes the same steps.
"""

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.speed import INTERIOR, refused_first, seconds
from densebench import LP, Settings, solve
from densebench.harness.instances.cache import Cache
from densebench.harness.peers.load_method import peer
from densebench.harness.report.setups import Line
from densebench.harness.runs.archive import read_archive
from densebench.harness.runs.machine import this_machine
from densebench.harness.runs.record import Record
from densebench.harness.runs.store import Store
from densebench.solver.methods import PEERS
from densebench.solver.status import Status

QUICK_SECONDS = 2.0  # the solved runs that took less are made again, to compare their steps
# Another processor rounds otherwise, and the last iterations magnify that.
COMPARED_ITERATIONS, AGREEMENT = 10, 1e-6


def peers_to_race(line: Line) -> list[str]:
    """On the same machine, all that the LP has. On another, those that can set the time to beat."""
    peers = sorted(line.cells.keys() & PEERS.keys(), key=lambda name: (seconds(line, name), name))
    interior = [name for name in peers if name in INTERIOR]
    # Peers that all ran out of time have no order, and a faster machine may let any finish.
    is_ranked = any(line.cells[name].optimal for name in interior)
    if not is_ranked or line.cells["auto"].records[0].machine == this_machine():
        return peers
    refused = [name for _, name in refused_first(line)]
    return list(dict.fromkeys([*peers[:2], *interior[:1], *refused]))


def keep_peers(archive: Path, folder: Path) -> None:
    """Copies the runs that were made on this machine, by a peer's present version."""
    records = Store(archive, print).read().records
    # A run that was killed names no version, so a peer is judged by those that it finished.
    named = {(record.run.method, record.outcome.backend) for record in records}
    unchanged = {name for name, version in named if name in PEERS and version == _version(name)}
    here = [record for record in records if record.machine == this_machine()]
    _copy(archive, folder, (record for record in here if record.run.method in unchanged))


def keep_plain_runs(archive: Path, folder: Path) -> bool:
    """All of them or none, so that a table never sets times from two machines side by side."""
    plain = [record for record in Store(archive, print).read().records if record.run.plain]
    sample = [
        record
        for record in plain
        if record.outcome.status is Status.OPTIMAL
        and not record.run.shuffle
        and record.outcome.total_seconds < QUICK_SECONDS
    ]
    is_unchanged = bool(sample) and all(map(_takes_the_same_steps, sample))
    if is_unchanged:
        _copy(archive, folder, plain)
    return is_unchanged


def _takes_the_same_steps(record: Record) -> bool:
    run = record.run
    settings = Settings(**run.settings)  # type: ignore[arg-type]
    trace = solve(Cache().path(run.problem.name), run.method, settings=settings).trace
    before = np.array([row["mu"] for row in record.outcome.trace[:COMPARED_ITERATIONS]])
    now = np.array([step.mu for step in trace[:COMPARED_ITERATIONS]])
    return before.shape == now.shape and np.allclose(before, now, rtol=AGREEMENT, atol=0.0)


def _version(name: str) -> str | None:
    if peer(name).missing():
        return None
    one, infinite = np.ones(1), np.full(1, np.inf)
    return peer(name)().solve(LP(np.ones((1, 1)), one, one, infinite, 0 * one, infinite)).solver


def _copy(archive: Path, folder: Path, records: Iterable[Record]) -> None:
    """Byte for byte, so that each keeps its format."""
    store = Store(folder, print)
    wanted = {store.path(record.run).name: store.path(record.run) for record in records}
    store.prepare()
    for path, data in read_archive(archive, "records"):
        if path.name in wanted:
            wanted[path.name].write_bytes(data)


if __name__ == "__main__":
    is_kept = keep_plain_runs(*map(Path, sys.argv[1:]))
    print(
        "The plain runs are kept" if is_kept else "The plain runs have changed, and are made anew"
    )
