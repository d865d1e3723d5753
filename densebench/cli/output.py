"""Messages and progress. They go to standard error, and results to standard output."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

import click

from densebench.common.text import printable, wrapped

if TYPE_CHECKING:
    from rich.progress import Progress


def say(text: str) -> None:
    # sys.stderr is looked up each time: a progress bar replaces it, to keep lines above itself.
    text = printable(text, keep="\n")
    print(wrapped(text) if sys.stderr.isatty() else text, file=sys.stderr, flush=True)


def show(text: str = "") -> None:
    click.echo(printable(text, keep="\n"))


def show_prose(text: str, hang: str = "") -> None:
    click.echo(wrapped(printable(text, keep="\n"), hang))


@cache
def warn(text: str) -> None:
    """Each warning is given once."""
    say(f"Warning: {text}")


def warn_of_backend(asked: str, chosen: str) -> None:
    if chosen == "scipy" and asked != "scipy":
        warn(
            "CHOLMOD is not available, so SciPy orders the rows, and large factors fill more. "
            "`densebench doctor` says how to get it."
        )


def progress_bar(*, in_bytes: bool = False) -> "Progress":
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.DownloadColumn() if in_bytes else progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_terminal,
    )


@contextmanager
def download_progress() -> Iterator[Callable[[str, int, int | None], None]]:
    """A bar on a terminal, and one line for each download anywhere."""
    with progress_bar(in_bytes=True) as bar:
        task, seen = bar.add_task("", visible=False), set()

        def update(url: str, size: int, total: int | None) -> None:
            name = printable(url.rpartition("/")[2])
            if url not in seen:
                seen.add(url)
                say(f"Downloading {name}" + (f" ({total:,} bytes)" if total else ""))
            bar.update(task, description=name, completed=size, total=total, visible=size != total)

        yield update
