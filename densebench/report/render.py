"""The report as Markdown and as one self-contained HTML page."""

import base64
from pathlib import Path

import jinja2

from densebench.report.document import SUBJECT, TITLE, Document, Section
from densebench.report.table import Best, Table
from densebench.text import markdown_text, printable


def as_markdown(document: Document) -> str:
    parts = [f"# {TITLE}\n", f"{SUBJECT}\n"]
    parts += [f"> {markdown_text(notice)}\n" for notice in document.notices]
    parts += ["## Verdicts\n", document.overview.markdown(), *map(_section, document.results)]
    parts.append("## The claims, one by one\n")
    for number, verdict in enumerate(document.verdicts, 1):
        parts += [f"### {number}. {verdict.claim}: {verdict.word}\n", f"Rule: {verdict.rule}\n"]
        parts += [_table(table, "####") for table in verdict.figures]
    if document.plots:
        parts.append("## Plots\n")
    parts += [f"![{p.caption}](plots/{p.name}.png)\n\n{p.caption}\n" for p in document.plots]
    return "\n".join([*parts, *map(_section, document.closing)])


def _section(section: Section) -> str:
    text = [f"{markdown_text(section.text)}\n"] if section.text else []
    return "\n".join([f"## {section.title}\n", *text, *(_table(t, "###") for t in section.tables)])


def _table(table: Table, level: str) -> str:
    return (f"{level} {table.title}\n\n" if table.title else "") + table.markdown()


def as_html(document: Document) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "text": printable,
    }
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document, title=TITLE, subject=SUBJECT)
