"""A table for LaTeX that fits an `article` page, and needs only booktabs."""

from densebench.common.text import latex_text, printable, without_foreign
from densebench.harness.report.layout import MAX_KEYS, layout, wrap
from densebench.harness.report.table import Best, Table

DIGITS_ACROSS = {"small": 73, "footnotesize": 79, "scriptsize": 85}  # in the 345 pt of a line
PAGE_LINES = 42
# In digits. Other characters are no wider than one.
WIDER = dict.fromkeys("MW", 2.1) | dict.fromkeys("mw%→+=<>@&#", 1.7)
CAPITAL, BOLD = 1.5, 1.15


def latex(table: Table) -> str:
    cells = [table.header, *table.quiet_rows]
    fits = {size: _fit(cells, table.text_columns, digits) for size, digits in DIGITS_ACROSS.items()}
    size = min(fits, key=lambda size: len(fits[size][1]))  # the largest type that splits it least
    wrapped, blocks = fits[size]
    sides = "".join("l" if i < table.text_columns else "r" for i in range(len(table.header)))

    def row(number: int, block: list[int]) -> str:
        place = "t" if number else "b"
        parts = (_cell(wrapped[number][i], cells[number][i], place, sides[i]) for i in block)
        return " & ".join(parts) + r" \\"

    tabulars = [
        "\n".join(
            [
                rf"\noindent\begin{{tabular}}{{@{{}}{''.join(sides[i] for i in block)}@{{}}}}",
                r"\toprule",
                row(0, block),
                r"\midrule",
                *(row(number, block) for number in page),
                r"\bottomrule",
                r"\end{tabular}",
            ]
        )
        for block in blocks
        for page in _pages(wrapped)
    ]
    head = rf"% {printable(table.title)}. Needs \usepackage{{booktabs}}."
    if table.caption:
        head += f"\n% Caption: {latex_text(table.caption)}"
    body = "\n\\par\\bigskip\n".join(tabulars)
    for footnote in table.footnotes:
        body += f"\n\\par\\smallskip\\noindent\\raggedright {latex_text(footnote)}\\par"
    return f"{head}\n{{\\{size}\\setlength{{\\tabcolsep}}{{4pt}}%\n{body}}}\n"


def _fit(
    cells: list[list[str]], text_columns: int, digits: int
) -> tuple[list[list[list[str]]], list[list[int]]]:
    """The lines of each cell, and the columns of each block."""
    texts = [[without_foreign(printable(cell)) for cell in row] for row in cells]
    # A layout counts characters, so it is tightened until their true widths fit.
    for across in range(digits, 18, -1):
        sizes, blocks = layout(texts, across, min(text_columns, MAX_KEYS))
        wrapped = [list(map(wrap, row, sizes)) for row in texts]
        widths = [
            max(_width(x, row[i]) for row, own in zip(cells, wrapped, strict=True) for x in own[i])
            for i in range(len(sizes))
        ]
        if all(sum(widths[i] + 2 for i in block) - 2 <= digits for block in blocks):
            break
    return wrapped, blocks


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
    heights = [max(map(len, row)) for row in wrapped]
    pages = [list[int]()]
    for number in range(1, len(wrapped)):
        if sum(heights[i] for i in (0, *pages[-1], number)) > PAGE_LINES:
            pages.append([])
        pages[-1].append(number)
    return pages
