"""Commands that read records: report and compare."""

import atexit
import gc
from pathlib import Path

import click

from densebench.cli import completion, options
from densebench.cli.output import show, show_prose, warn
from densebench.common.errors import require_number

RARELY = 10**6  # new objects between two searches for garbage


@click.command()
@click.argument("folders", nargs=-1, type=options.PATH, metavar="[DIR|ARCHIVE]...")
@click.option(
    "--results",
    multiple=True,
    type=options.PATH,
    metavar="DIR",
    help=f"The same as an argument. Repeatable.  [default: {options.DEFAULT_RESULTS}]",
)
@click.option(
    "--output",
    type=options.PATH,
    metavar="DIR",
    help="[default: the first folder, or results/NAME for an archive]",
)
@click.option(
    "--setup", type=int, default=1, metavar="N", help="Put this setup first, and plot it."
)
@click.option(
    "--method",
    multiple=True,
    metavar="NAME",
    shell_complete=completion.methods,
    help="Show only this one: a name, a label or a glob. Repeatable.",
)
@click.option(
    "--problem",
    multiple=True,
    metavar="NAME",
    shell_complete=completion.problems,
    help="Show only this one: a name or a glob. Repeatable.",
)
@click.option(
    "--all-versions", is_flag=True, help="Also show the older versions of your own methods."
)
def report(
    folders: tuple[Path, ...],
    results: tuple[Path, ...],
    output: Path | None,
    setup: int,
    method: tuple[str, ...],
    problem: tuple[str, ...],
    all_versions: bool,
) -> None:
    """Write tables, plots and a page from stored records."""
    # Imports, records and plots make many objects that stay. To search them for garbage, on the way
    # and at the exit, would add a third to the time.
    gc.set_threshold(RARELY)
    atexit.register(gc.freeze)
    from densebench.harness.paper.report import write_report
    from densebench.harness.report.document import Command
    from densebench.harness.report.selection import Selection

    sources = [*results, *folders] or [options.DEFAULT_RESULTS]
    named = options.DEFAULT_RESULTS / sources[0].name.partition(".")[0]
    output = output or (named if sources[0].is_file() else sources[0])
    document = write_report(sources, output, warn, setup, Selection(method, problem), all_versions)
    for block in document.screen:
        show(block)
    for notice in document.notices:
        if isinstance(notice, Command):
            show(f"  {notice}")
        else:
            show_prose(f"Note: {notice}", "  ")
    show(f"For the whole report, open {output / 'report.html'}")


@click.command()
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH, required=False)
@click.option(
    "--threshold",
    default=0.2,
    show_default=True,
    metavar="SHARE",
    help="A slowdown must exceed this share of the old time.",
)
@click.option(
    "--min-seconds", default=0.01, show_default=True, metavar="S", help="And this many seconds."
)
def compare(old: Path, new: Path | None, threshold: float, min_seconds: float) -> None:
    """Show what changed between two results folders or archives.

    With one folder, it sets the newest version of each of your methods against the one before.

    Exits with 1 on a lost solve, a changed optimum, or a slowdown beyond noise and the threshold.
    """
    from densebench.harness.report import compare as comparing
    from densebench.harness.report.setups import read_setups

    require_number("threshold", threshold, 0, 1e6)
    require_number("min-seconds", min_seconds, 0, 1e6)
    before = read_setups([old], warn)[0]
    if new is None:
        comparison = comparing.compare_versions(before, threshold, min_seconds)
    else:
        comparison = comparing.compare(before, read_setups([new], warn)[0], threshold, min_seconds)
    show_prose(f"{comparison.opening}\n")
    for table in comparison.tables:
        show(table.terminal())
    for notice in comparison.notices:
        show_prose(f"Note: {notice}", "  ")
    show_prose(comparison.overall)
    show(f"{comparison.regressions} regression(s)")
    raise SystemExit(1 if comparison.regressions else 0)
