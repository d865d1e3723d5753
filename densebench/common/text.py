"""Text for a terminal or a file. A name from a user's file stays text, wherever it is written."""

import re
import shutil
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from math import inf

ENCODINGS = ["utf_8", "utf_16", "utf_32", "latin_1"]
_NUMBER = re.compile(r"-|-inf|[-+]([0-9][0-9,]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?%?")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "†": r"\dag{}",
    "×": r"$\times$",
    "–": "--",
    "≤": r"$\le$",
    "→": r"$\to$",
    '"': "''",
    **{c: "\\" + c for c in "&%$#_{}"},
}


def encoding_of(data: bytes) -> str:
    """Of a user's file, or of a sample of it. Latin-1 fits any bytes."""
    if data.isascii():
        return "utf_8"
    from charset_normalizer import from_bytes  # only now, as it takes longer than a small solve

    best = from_bytes(
        data, cp_isolation=ENCODINGS, threshold=inf, preemptive_behaviour=False
    ).best()
    assert best is not None
    return "utf_8_sig" if best.encoding == "utf_8" else best.encoding


def printable(text: str, keep: str = "") -> str:
    """Control characters, which a terminal would obey, are spelt out."""
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def terminal_width() -> int:
    """80 where the output is not a terminal."""
    return max(shutil.get_terminal_size().columns, 40)


def wrapped(text: str, hang: str = "") -> str:
    """Each line broken to fit the terminal. A path or a name stays whole."""
    return "\n".join(
        textwrap.fill(
            line,
            terminal_width(),
            break_long_words=False,
            break_on_hyphens=False,
            subsequent_indent=hang or " " * (len(line) - len(line.lstrip())),
        )
        for line in text.split("\n")
    )


def csv_text(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    text = printable(text)
    bare = text.lstrip("'")  # a name with apostrophes of its own must not turn into another's
    formula = bare.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(bare)
    return "'" + text if formula else text


def markdown_text(text: str) -> str:
    # An underscore between two letters or digits marks nothing.
    escaped = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _greek(letter: str) -> str:
    """A Greek letter that looks like a Latin one has no command."""
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    if twin := _LATIN_TWINS.get(letter):
        return twin
    return f"$\\{name.title() if letter.isupper() else name}$"


_LATIN_TWINS = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_LATEX |= {c: _greek(c) for c in "αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"}
_LATEX |= {"ς": r"$\varsigma$", "µ": r"$\mu$", "∞": r"$\infty$", "≥": r"$\ge$"}
# The other letters that pdflatex sets with its default fonts.
_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßāăćčďēėěğīıłńňōőœřśşšţťūůűźżž"


def without_foreign(text: str) -> str:
    """What pdflatex cannot set with its own fonts is spelt out."""
    return "".join(
        c if c <= "~" or c in _LATEX or c in _LETTERS + _LETTERS.upper() else ascii(c)[1:-1]
        for c in unicodedata.normalize("NFC", text)
    )


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(c, c) for c in printable(text))


def limit_text(limit: float) -> str:
    """As in "1e-6"."""
    return f"{limit:.0e}".replace("e-0", "e-")


def listed(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def named_or_counted(problems: Sequence[str], most: int) -> str:
    return listed(problems) if len(problems) <= most else f"{len(problems)} problems"
