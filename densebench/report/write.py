"""Write a whole report into a folder."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from densebench.errors import InputError
from densebench.files import replacing, write_text
from densebench.report.claims import stress
from densebench.report.document import Document, compose, setup_tables
from densebench.report.render import as_html, as_markdown
from densebench.report.scores import profile_table
from densebench.report.setups import complete_lines, read_setups
from densebench.report.table import Table
from densebench.report.tidy import runs_csv

FORMS = {"csv": Table.csv, "md": Table.markdown, "tex": Table.latex}
# What only some reports have. A copy from an earlier report would pass for this one's.
OPTIONAL_TABLES = ("other_seconds", "other_iterations", "peers", "stress", "summary")
ALL_TABLES = ("table1", "table2", "table3", *OPTIONAL_TABLES)
PLOTS = ("profile", "against_paper", "convergence", "phases", "w")


def write_report(
    folders: list[Path], output: Path, warn: Callable[[str], None], first: int = 1
) -> Document:
    """`first` is the number of the setup to put first."""
    setups, absent = read_setups(folders, warn)
    if not 1 <= first <= max(len(setups), 1):
        raise InputError(f"there is no setup {first}: the records hold {len(setups)}")
    setups = setups[first - 1 : first] + setups[: first - 1] + setups[first:]
    document = compose(setups, setups[0].lines if setups else complete_lines([], absent))

    _clear(output)
    _write_tables(output, [*document.results[0].tables, document.overview, *stress(setups)])
    for number, setup in enumerate(setups[1:], 2):
        _write_tables(output / f"setup-{number}", setup_tables(setup))
    if setups:
        write_text(output / "profile.csv", profile_table(setups[0]).csv())
    for plot in document.plots:
        with replacing(output / "plots" / f"{plot.name}.png") as scratch:
            scratch.write_bytes(plot.png)
    write_text(output / "runs.csv", runs_csv(setups))
    write_text(output / "report.md", as_markdown(document))
    write_text(output / "report.html", as_html(document))
    return document


def _write_tables(folder: Path, tables: list[Table]) -> None:
    for table in tables:
        for ending, form in FORMS.items():
            write_text(folder / f"{table.name}.{ending}", form(table))


def _clear(output: Path) -> None:
    """Remove only what an earlier report wrote."""
    if not (output / "report.md").exists():
        return
    folders = list(output.glob("setup-[0-9]*"))
    stale = [output / "plots" / f"{name}.png" for name in PLOTS]
    stale += [output / f"{name}.{ending}" for name in OPTIONAL_TABLES for ending in FORMS]
    stale += [f / f"{name}.{ending}" for f in folders for name in ALL_TABLES for ending in FORMS]
    for path in (*stale, *folders):
        with suppress(OSError):  # if the folder is read-only, the first write says so
            path.rmdir() if path in folders else path.unlink()
