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
LONGEST_WHOLE_WORD = 20  # a longer one is a file's name, and may be broken
NARROWEST = 12  # for a column with such a word


def terminal_table(rows: list[list[str]], sides: Sequence[JustifyMethod]) -> str:
    """The first row is the header. A table with too many columns is wider than the terminal."""
    width, columns = terminal_width(), list(zip(*rows, strict=True))
    is_too_wide = sum(max(map(len, column)) + GAP for column in columns) - GAP > width
    least_widths = list(map(_least_width, columns))

    table = Table(box=RULE_UNDER_HEADER, show_edge=False, padding=(0, 1, 0, 0), expand=is_too_wide)
    for (title, *cells), side, least in zip(columns, sides, least_widths, strict=True):
        table.add_column(Text(title), justify=side, overflow="fold")
        if is_too_wide:  # the columns that must wrap share the room that the others leave
            longest = max(map(len, cells), default=0)
            table.columns[-1].width = least
            table.columns[-1].ratio = longest if longest > least else None
    for row in rows[1:]:
        table.add_row(*map(Text, row))
    out = io.StringIO()
    width = max(width, sum(least_widths) + GAP * len(columns))
    Console(file=out, width=width, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in out.getvalue().splitlines())


def _least_width(column: Sequence[str]) -> int:
    word = max(map(len, " ".join(column).split()), default=1)
    return word if word <= LONGEST_WHOLE_WORD else NARROWEST
