"""A table for LaTeX that fits an `article` page, and needs only booktabs."""

from densebench.report.layout import MAX_KEYS, layout, wrap
from densebench.report.table import Best, Table
from densebench.text import latex_text, printable, without_foreign

DIGITS_ACROSS = 73  # in \small type, of the 345 pt of a line
PAGE_LINES = 42
# In digits. Other characters are no wider than one.
WIDER = dict.fromkeys("MW", 2.1) | dict.fromkeys("mw%→+=<>@&#", 1.7)
CAPITAL, BOLD = 1.5, 1.15


def latex(table: Table) -> str:
    cells = [table.header, *table.quiet_rows]
    texts = [[without_foreign(printable(cell)) for cell in row] for row in cells]
    across = DIGITS_ACROSS
    while True:  # a layout counts characters, so it is tightened until their true widths fit
        sizes, blocks = layout(texts, across, min(table.text_columns, MAX_KEYS))
        wrapped = [
            [wrap(text, size) for text, size in zip(row, sizes, strict=True)] for row in texts
        ]
        widths = [
            max(
                _width(part, row[i])
                for row, own in zip(cells, wrapped, strict=True)
                for part in own[i]
            )
            for i in range(len(sizes))
        ]
        if across < 20 or all(sum(widths[i] + 2 for i in b) - 2 <= DIGITS_ACROSS for b in blocks):
            break
        across -= 1
    sides = "".join("l" if i < table.text_columns else "r" for i in range(len(sizes)))

    def row(number: int, block: list[int]) -> str:
        place = "t" if number else "b"
        parts = (_cell(wrapped[number][i], cells[number][i], place, sides[i]) for i in block)
        return " & ".join(parts) + r" \\"

    tabulars = [
        "\n".join([
            rf"\noindent\begin{{tabular}}{{@{{}}{''.join(sides[i] for i in block)}@{{}}}}",
            r"\toprule", row(0, block), r"\midrule", *(row(number, block) for number in page),
            r"\bottomrule", r"\end{tabular}",
        ])
        for block in blocks
        for page in _pages(wrapped)
    ]  # fmt: skip
    head = rf"% {printable(table.title)}. Needs \usepackage{{booktabs}}."
    body = "\n\\par\\bigskip\n".join(tabulars)
    return f"{head}\n{{\\small\\setlength{{\\tabcolsep}}{{4pt}}%\n{body}}}\n"


def _width(text: str, cell: str) -> float:
    digits = sum(WIDER.get(c, CAPITAL if c.isupper() else 1.0) for c in text)
    return digits * (BOLD if isinstance(cell, Best) else 1.0)


def _cell(lines: list[str], cell: str, place: str, side: str) -> str:
    parts = [
        (r"\textbf{{{}}}" if isinstance(cell, Best) else "{}").format(latex_text(x)) for x in lines
    ]
    if len(parts) == 1:
        return parts[0]
    return rf"\begin{{tabular}}[{place}]{{@{{}}{side}@{{}}}}" + r"\\".join(parts) + r"\end{tabular}"


def _pages(wrapped: list[list[list[str]]]) -> list[list[int]]:
    """The numbers of the rows on each."""
    heights, pages = [max(map(len, row)) for row in wrapped], [list[int]()]
    for number in range(1, len(wrapped)):
        if sum(heights[i] for i in (0, *pages[-1], number)) > PAGE_LINES:
            pages.append([])
        pages[-1].append(number)
    return pages
