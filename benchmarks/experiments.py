"""Make the runs behind the speed tables: python -m benchmarks.experiments FOLDER [STORED]

With STORED, a folder of archives from an earlier time, only what may have changed is run again.
"""

import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks import probes, reuse, unseen
from benchmarks.speed import GROUPS, lines_of
from densebench.harness.runs.config import load_config
from densebench.solver.methods import PEERS

Problems = Sequence[str | Path]


def run(folder: Path, problems: Iterable[object], *options: str) -> None:
    """A problem that is not available is only noted."""
    command = [sys.executable, "-m", "densebench", "run", f"--results={folder}", "--relax"]
    subprocess.run([*command, *(f"--problem={name}" for name in problems), *options], check=False)


def experiments(folder: Path) -> dict[str, tuple[str, Problems, Sequence[str]]]:
    """By name: the config, the problems and the peers."""

    def of_config(config: str, problems: Problems | None = None) -> tuple[str, Problems, list[str]]:
        loaded = load_config(config)
        peers = [method for method in loaded.methods if method in PEERS]
        return config, loaded.problems if problems is None else problems, peers

    outside = [probes.OUTSIDE_CATALOGUE] if probes.OUTSIDE_CATALOGUE.exists() else []
    return {
        **{name: of_config(name) for name in ("peers", "large", "applications", "dense-large")},
        "five20b": of_config("peers", ["Linf_five20b"]),
        "ns930473": of_config("dense-large", outside),
        "planning": ("dense-large", probes.PLANNING, list(PEERS)),
        "unseen": ("dense-large", unseen.written(folder / "unseen-files"), list(PEERS)),
    }


def main(folder: Path, stored: Path | None = None) -> None:
    names = [name for group in GROUPS.values() for name in group]
    earlier = {name: lines_of(stored / name) if stored else {} for name in names}
    raced = {peer for lines in earlier.values() for line in lines.values() for peer in line.cells}
    for name, (config, problems, peers) in experiments(folder).items():
        ours = [method for method in load_config(config).methods if method not in PEERS]
        if stored and earlier[name]:
            reuse.keep_peers(stored / f"{name}.tar.xz", folder / name)
        for problem in problems:
            wanted = list(peers)
            if line := earlier[name].get(Path(problem).name):
                wanted = [*reuse.peers_to_race(line), *(one for one in peers if one not in raced)]
            methods = [f"--method={method}" for method in (*ours, *wanted)]
            run(folder / name, [problem], f"--config={config}", *methods)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
