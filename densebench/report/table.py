"""A table, and its forms as CSV, Markdown, LaTeX and terminal text."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass

from tabulate import tabulate

from densebench.text import csv_text, latex_text, markdown_text, printable

NOT_RUN, NOT_AVAILABLE = "not run", "not available"


class Best(str):
    """A cell that is set in bold."""


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1  # these come first, and are set flush left

    def csv(self) -> str:
        out = io.StringIO()
        cells = [[csv_text(cell) for cell in row] for row in (self.header, *self.rows)]
        csv.writer(out, lineterminator="\n").writerows(cells)
        return out.getvalue()

    def markdown(self) -> str:
        note = f"\n{markdown_text(self.note)}\n" if self.note else ""
        return self._laid_out("pipe", markdown_text, "**{}**") + "\n" + note

    def terminal(self) -> str:
        return f"{self.title}\n{self._laid_out('simple', printable, '*{}')}\n"

    def latex(self) -> str:
        header, *rows = [
            " & ".join(row) + r" \\" for row in self._cells(latex_text, r"\textbf{{{}}}")
        ]
        columns = "".join(side[0] for side in self._alignment())
        lines = [
            rf"% {printable(self.title)}. Needs \usepackage{{booktabs}}.",
            rf"\begin{{tabular}}{{{columns}}}",
            *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"),
        ]
        return "\n".join(lines) + "\n"

    def _alignment(self) -> list[str]:
        return ["left" if i < self.text_columns else "right" for i in range(len(self.header))]

    def _cells(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [bold.format(escape(cell)) if isinstance(cell, Best) else escape(cell) for cell in row]
            for row in (self.header, *self.rows)
        ]

    def _laid_out(self, style: str, escape: Callable[[str], str], bold: str) -> str:
        header, *rows = self._cells(escape, bold)
        align = self._alignment() if rows else None
        return tabulate(rows, header, tablefmt=style, disable_numparse=True, colalign=align)


def seconds_text(seconds: float) -> str:
    return (
        f"{seconds:.2f}"
        if seconds >= 1
        else f"{seconds:.3f}"
        if seconds >= 0.01
        else f"{seconds:.4f}"
    )


def with_best(cells: list[str]) -> list[str]:
    """The least number in bold. As in the paper, nothing is bold when all the runs are equal."""
    numbers = [float(cell) for cell in cells if cell[:1].isdigit()]
    if len(set(cells) - {NOT_RUN}) < 2:
        return cells
    return [Best(c) if c[:1].isdigit() and float(c) == min(numbers) else c for c in cells]
