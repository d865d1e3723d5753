"""A table for LaTeX. It needs booktabs, and with graphicx a wide one shrinks to fit the line."""

from densebench.common.text import latex_text, printable, without_foreign
from densebench.harness.report.table import Best, Table

PAGE_ROWS = 40
PROSE_WORDS = 6  # a column with a cell of more words is set as paragraphs
PREAMBLE = r"\small\setlength{\tabcolsep}{4pt}\providecommand{\resizebox}[3]{#3}%"
SHRINK = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def latex(table: Table) -> str:
    rows = table.quiet_rows
    pages = [rows[first : first + PAGE_ROWS] for first in range(0, max(len(rows), 1), PAGE_ROWS)]
    lines = [rf"% {printable(table.title)}. Use \usepackage{{booktabs,graphicx}}."]
    if table.caption:
        lines.append(f"% Caption: {latex_text(table.caption)}")
    lines.append("{" + PREAMBLE)
    lines.append("\n\\par\\bigskip\n".join(_tabular(table, page) for page in pages))
    for footnote in table.footnotes:
        lines.append(rf"\par\smallskip\noindent\raggedright {latex_text(footnote)}\par")
    return "\n".join(lines) + "}\n"


def _tabular(table: Table, rows: list[list[str]]) -> str:
    columns = "".join(_column(table, index) for index in range(len(table.header)))
    lines = [
        SHRINK,
        rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        r"\toprule",
        _row(table.header),
        r"\midrule",
        *map(_row, rows),
        r"\bottomrule",
        r"\end{tabular}}",
    ]
    return "\n".join(lines)


def _column(table: Table, index: int) -> str:
    if any(len(row[index].split()) > PROSE_WORDS for row in table.rows):
        return r"p{0.45\linewidth}"
    return "l" if index < table.text_columns else "r"


def _row(cells: list[str]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(cell: str) -> str:
    text = latex_text(without_foreign(printable(cell)))
    return rf"\textbf{{{text}}}" if isinstance(cell, Best) else text
