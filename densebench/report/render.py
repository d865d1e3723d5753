"""A report as Markdown and as one self-contained HTML page."""

import base64
from pathlib import Path

import jinja2

from densebench.report.document import Command, Document, Part
from densebench.report.style import Plot
from densebench.report.table import Badge, Best, Table
from densebench.text import markdown_text, printable

TITLE = "densebench report"


def as_markdown(document: Document) -> str:
    parts = [f"# {TITLE}\n", *(f"{markdown_text(text)}\n" for text in document.opening)]
    for number, section in enumerate(document.sections):
        level = "###" if section.minor else "##"
        badge = f": {section.badge}" if section.badge else ""
        parts.append(f"{level} {section.title}{badge}\n")
        parts += [_part(part, level + "#", section.title) for part in section.parts]
        if not number:
            parts += [_notice(notice) for notice in document.notices]
    if not document.sections:
        parts += [f"{markdown_text(notice)}\n" for notice in document.notices]
    return "\n".join(parts)


def _notice(notice: str) -> str:
    if isinstance(notice, Command):
        return f"    {printable(notice)}\n"
    return f"> {markdown_text(notice)}\n"


def _part(part: Part, level: str, above: str) -> str:
    if isinstance(part, Plot):
        caption = markdown_text(part.caption)
        return f"![{caption}](plots/{part.name}.png)\n\n{caption}\n"
    if isinstance(part, Table):
        titled = part.title not in ("", above)
        title = f"{level} {markdown_text(part.title)}\n\n" if titled else ""
        other = f"\n{_part(part.beside, level, above)}" if part.beside else ""
        return title + part.shown.markdown() + other
    return f"{markdown_text(part)}\n"


def as_html(document: Document) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "text": printable,
    }
    environment.tests |= {
        kind.__name__: lambda value, kind=kind: isinstance(value, kind)
        for kind in (Badge, Best, Command, Plot, Table)
    }
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document, title=TITLE)
