"""Fit a table into a width: long cells wrap, and the columns that are left over go below."""

import textwrap
from itertools import zip_longest

GAP = 2
MAX_KEYS = 2
NARROWEST = 12  # a column is not wrapped below this
NEVER_SPLIT = 4  # with so few columns, it is better to break long words than the table


def layout(rows: list[list[str]], width: int, keys: int) -> tuple[list[int], list[list[int]]]:
    """The size of each column, and the columns of each block. The first row is the header.

    The first `keys` columns name a row, and stand in every block.
    """
    natural = [max(map(len, column)) for column in zip(*rows, strict=True)]
    least = [
        max(1, *map(len, ("", *column[0].split(), *column[1:])))
        for column in zip(*rows, strict=True)
    ]
    words = [
        min(width // 3, max(len(w) for cell in ("-", *column) for w in cell.split()))
        for column in zip(*rows, strict=True)
    ]
    choices = [natural] + [
        [max(min(size, cap), word) for size, word in zip(least, words, strict=True)]
        for cap in range(max(width, NARROWEST), NARROWEST - 1, -1)
    ]
    across = len(natural) if len(natural) <= NEVER_SPLIT else keys + 1  # the fewest in a block
    narrowest = [min(size, (width + GAP) // across - GAP) for size in choices[-1]]
    sizes = next((s for s in choices if sum(s) + GAP * (len(s) - 1) <= width), narrowest)
    blocks = [list(range(keys))]
    for column in range(keys, len(sizes)):
        if (
            len(blocks[-1]) > keys
            and sum(sizes[i] + GAP for i in blocks[-1]) + sizes[column] > width
        ):
            blocks.append(list(range(keys)))
        blocks[-1].append(column)
    return sizes, blocks


def wrap(text: str, size: int) -> list[str]:
    return textwrap.wrap(text, max(size, 1), break_on_hyphens=False) or [""]


def fitted(rows: list[list[str]], left: list[bool], width: int) -> str:
    """As plain text. `left` tells which columns are set flush left."""
    sizes, blocks = layout(rows, width, min(sum(left), MAX_KEYS))

    def padded(text: str, column: int) -> str:
        return text.ljust(sizes[column]) if left[column] else text.rjust(sizes[column])

    def lines(row: list[str], block: list[int]) -> list[str]:
        cells = [wrap(row[column], sizes[column]) for column in block]
        return [
            (" " * GAP).join(map(padded, parts, block)).rstrip()
            for parts in zip_longest(*cells, fillvalue="")
        ]

    ruled = [rows[0], ["-" * size for size in sizes], *rows[1:]]
    return "\n\n".join("\n".join(x for row in ruled for x in lines(row, b)) for b in blocks)
