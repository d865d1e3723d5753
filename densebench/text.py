"""Keep a name from a user's file as text, wherever it is written."""

import re

_LATEX = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
    "*": "{*}", "†": r"\dag{}", "×": r"$\times$", **{c: "\\" + c for c in "&%$#_{}"},
}  # fmt: skip


def printable(text: str, keep: str = "") -> str:
    """Control characters, which a terminal would obey, are spelt out."""
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def csv_text(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    text = printable(text)
    return "'" + text if text != "-" and text.lstrip().startswith(("=", "+", "-", "@")) else text


def markdown_text(text: str) -> str:
    # An underscore between two letters or digits marks nothing.
    escaped = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(c, c) for c in printable(text))
