"""Write a report's files into a folder."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from densebench.common.files import replacing, set_aside, sha256_of, write_text
from densebench.harness.report.document import Document
from densebench.harness.report.latex import latex
from densebench.harness.report.render import as_html, as_markdown
from densebench.harness.report.scores import profile_table
from densebench.harness.report.setups import Setup
from densebench.harness.report.table import Table

FORMS = {"csv": Table.csv, "md": Table.markdown, "tex": latex}
MANIFEST = ".densebench-report.json"  # the hash of each file that the last report wrote
# A manifest can come from anyone, so it is trusted with no other path.
REPORT_FILE = re.compile(r"(plots/|setup-\d+/)?[\w-]+\.(csv|md|tex|html|png|pdf)")


def contents(
    document: Document, setups: list[Setup], tables: list[list[Table]]
) -> dict[str, bytes]:
    """By the path in the report's folder. `tables` has those of each setup."""
    texts = {}
    for number, some in enumerate(tables, 1):
        folder = f"setup-{number}/" if number > 1 else ""
        for name, table in {table.name: table for table in some if table.name}.items():
            for ending, form in FORMS.items():
                texts[f"{folder}{name}.{ending}"] = form(
                    table if ending == "csv" else table.on_its_own
                )
    if setups:
        texts["profile.csv"] = profile_table(setups[0]).csv()
    texts |= {"report.md": as_markdown(document), "report.html": as_html(document)}
    files = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    for plot in document.plots:
        files |= {f"plots/{plot.name}.png": plot.png, f"plots/{plot.name}.pdf": plot.pdf}
    return files


def write_files(output: Path, files: dict[str, bytes], warn: Callable[[str], None]) -> None:
    """Also clears the other files of the last report, which would pass for this one's.

    Only a file that is still as a report wrote it is ever overwritten or removed.
    """
    written = _manifest(output)
    hashes = {name: sha256(data).hexdigest() for name, data in files.items()}
    for name in written | hashes:
        path = output / name
        if not (path.is_file() and REPORT_FILE.fullmatch(name)):
            continue
        if sha256_of(path) not in (written.get(name), hashes.get(name)):
            if name in files:
                set_aside(path, warn)
        elif name not in files:
            with suppress(OSError):  # if the folder is read-only, the first write says so
                path.unlink()
    for folder in output.glob("setup-[0-9]*"):
        with suppress(OSError):
            folder.rmdir()
    for name, data in files.items():
        with replacing(output / name) as scratch:
            scratch.write_bytes(data)
    write_text(output / MANIFEST, json.dumps(hashes, indent=0) + "\n")


def _manifest(output: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((output / MANIFEST).read_bytes()))
    return {}
