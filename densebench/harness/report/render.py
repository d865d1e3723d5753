"""A report as Markdown and as one self-contained HTML page."""

import base64
from pathlib import Path

import jinja2

from densebench.common.text import markdown_text, printable
from densebench.harness.report.document import Command, Document, Part, Section
from densebench.harness.report.style import Plot
from densebench.harness.report.table import Badge, Best, Table

TITLE = "densebench report"


def as_markdown(document: Document) -> str:
    document = document.for_a_reader()
    parts = [f"# {TITLE}\n", *(f"{markdown_text(text)}\n" for text in document.opening)]
    parts += [_part(section, "##") for section in document.sections[:1]]
    parts += map(_notice, document.notices)
    parts += [_part(section, "##") for section in document.sections[1:]]
    return "\n".join(parts)


def _notice(notice: str) -> str:
    if isinstance(notice, Command):
        return f"    {printable(notice)}\n"
    return f"> {markdown_text(notice)}\n"


def _part(part: Part, level: str, above: str = "") -> str:
    if isinstance(part, Section):
        inner = (_part(one, f"{level}#", part.title) for one in part.parts)
        return "\n".join([f"{level} {part.title}\n", *inner])
    if isinstance(part, Plot):
        return f"![{part.name}](plots/{part.name}.png)\n\n{markdown_text(part.caption)}\n"
    if isinstance(part, Table):
        is_titled = part.heading not in ("", above)
        return (f"{level} {markdown_text(part.heading)}\n\n" if is_titled else "") + part.markdown()
    return f"{markdown_text(part)}\n"


def as_html(document: Document) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "text": printable,
    }
    environment.tests |= {
        kind.__name__: lambda value, kind=kind: isinstance(value, kind)
        for kind in (Badge, Best, Command, Plot, Section, Table)
    }
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document.for_a_reader(), title=TITLE)
