"""What a shell offers for an option's value. Like `--help`, it loads no numerical library."""

import glob
import os
from collections.abc import Callable, Iterable
from pathlib import Path

import click

from densebench.common.files import data_folder

Completer = Callable[[click.Context, click.Parameter, str], list[str]]


def _offering(names: Callable[[], Iterable[str]], files: str = "") -> Completer:
    """The names in any letter case, and the folders and the files that match the glob `files`."""

    def complete(context: click.Context, parameter: click.Parameter, begun: str) -> list[str]:
        found = [name for name in names() if name.lower().startswith(begun.lower())]
        start = glob.escape(os.path.expanduser(begun))  # noqa: PTH111
        paths = [*glob.glob(f"{start}*/"), *glob.glob(f"{start}*")] if files else []  # noqa: PTH207
        return found + sorted(
            path
            for path in paths
            if path.endswith("/") or (Path(path).is_file() and Path(path).match(files))
        )

    return complete


def _problems() -> list[str]:
    from densebench.harness.instances.catalogue import catalogue
    from densebench.harness.instances.presets import GENERATED

    return [*catalogue(), *GENERATED]


def _methods() -> list[str]:
    from densebench.solver.methods import PEERS, STRATEGIES, plugins

    return [*STRATEGIES, *PEERS, *plugins()]


def _suites() -> Iterable[str]:
    from densebench.harness.instances.catalogue import SUITES

    return SUITES


def words(*names: str) -> Completer:
    return _offering(lambda: names)


problems, problems_or_files = _offering(_problems), _offering(_problems, "*")
methods, suites = _offering(_methods, "*.py"), _offering(_suites)
configs = _offering(lambda: sorted(p.stem for p in data_folder("configs").glob("*.toml")), "*.toml")
