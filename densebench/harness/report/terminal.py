"""A table as plain text, laid out by rich."""

import io
from collections.abc import Sequence

from rich.box import Box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from densebench.common.text import terminal_width

RULE_UNDER_HEADER = Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
GAP = 2


def terminal_table(rows: list[list[str]], sides: Sequence[JustifyMethod]) -> str:
    """The first row is the header. A table with too many columns is wider than the terminal."""
    width, columns = terminal_width(), list(zip(*rows, strict=True))
    is_too_wide = sum(max(map(len, column)) + GAP for column in columns) - GAP > width
    # Shares by the longest word let cells wrap between words. Only a very long name is broken.
    words = [max(map(len, " ".join(column).split()), default=1) for column in columns]
    shares = [min(word, width // 3) + GAP for word in words]

    table = Table(box=RULE_UNDER_HEADER, show_edge=False, padding=(0, 1, 0, 0), expand=is_too_wide)
    for title, side, share in zip(rows[0], sides, shares, strict=True):
        table.add_column(Text(title), justify=side, overflow="fold", ratio=share)
    for row in rows[1:]:
        table.add_row(*map(Text, row))
    out = io.StringIO()
    width = max(width, sum(shares))
    Console(file=out, width=width, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in out.getvalue().splitlines())
