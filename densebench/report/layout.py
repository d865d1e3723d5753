"""A table as text that fits a terminal: long cells wrap, and further columns go below."""

import textwrap
from itertools import zip_longest

GAP = 2
NARROWEST = 14  # a column is not wrapped below this


def fitted(rows: list[list[str]], left: list[bool], width: int) -> str:
    """The first row is the header, and `left` tells which columns are set flush left."""
    natural = [max(map(len, column)) for column in zip(*rows, strict=True)]
    least = [
        max(1, *map(len, (*column[0].split(), *column[1:]))) for column in zip(*rows, strict=True)
    ]
    capped = ([min(size, cap) for size in least] for cap in range(width, NARROWEST - 1, -1))
    fitting = (
        sizes for sizes in (natural, *capped) if sum(sizes) + GAP * (len(sizes) - 1) <= width
    )
    sizes = next(fitting, [min(size, (width - GAP) // 2) for size in least])
    blocks = [[0]]
    for column in range(1, len(sizes)):
        if len(blocks[-1]) > 1 and sum(sizes[i] + GAP for i in blocks[-1]) + sizes[column] > width:
            blocks.append([0])
        blocks[-1].append(column)
    ruled = [rows[0], ["-" * size for size in sizes], *rows[1:]]
    return "\n\n".join(
        "\n".join(
            line for row in ruled for line in _lines([(row[i], sizes[i], left[i]) for i in block])
        )
        for block in blocks
    )


def _lines(cells: list[tuple[str, int, bool]]) -> list[str]:
    wrapped = [textwrap.wrap(text, max(size, 1), break_on_hyphens=False) for text, size, _ in cells]
    return [
        (" " * GAP)
        .join(
            part.ljust(size) if left else part.rjust(size)
            for part, (_, size, left) in zip(parts, cells, strict=True)
        )
        .rstrip()
        for parts in zip_longest(*wrapped, fillvalue="")
    ]
