"""Write a report's files into a folder."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from densebench.files import replacing, write_text
from densebench.report.document import Document
from densebench.report.latex import latex
from densebench.report.render import as_html, as_markdown
from densebench.report.scores import profile_table
from densebench.report.setups import Setup
from densebench.report.table import Table
from densebench.report.tidy import runs_csv

FORMS = {"csv": Table.csv, "md": Table.markdown, "tex": latex}
TABLES = ("summary", "results", "seconds", "ranges", "sweep")
PLOTS = ("profile", "convergence", "phases", "orders", "sweep")


def write_files(
    output: Path, document: Document, setups: list[Setup], tables: list[list[Table]]
) -> None:
    """`tables` has those of each setup."""
    for number, some in enumerate(tables, 1):
        folder = output if number == 1 else output / f"setup-{number}"
        for table in {table.name: table for table in some if table.name}.values():
            for ending, form in FORMS.items():
                write_text(folder / f"{table.name}.{ending}", form(table))
    if setups:
        write_text(output / "profile.csv", profile_table(setups[0]).csv())
    for plot in document.plots:
        with replacing(output / "plots" / f"{plot.name}.png") as scratch:
            scratch.write_bytes(plot.png)
    write_text(output / "runs.csv", runs_csv(setups))
    write_text(output / "report.md", as_markdown(document))
    write_text(output / "report.html", as_html(document))


def clear(output: Path, tables: Iterable[str], plots: Iterable[str]) -> None:
    """Remove what an earlier report wrote under these names. It would pass for this one's."""
    if not (output / "report.md").exists():
        return
    folders = list(output.glob("setup-[0-9]*"))
    stale = [output / "plots" / f"{name}.png" for name in plots]
    stale += [f / f"{name}.{end}" for name in tables for f in (output, *folders) for end in FORMS]
    for path in (*stale, *folders):
        with suppress(OSError):  # if the folder is read-only, the first write says so
            path.rmdir() if path in folders else path.unlink()
