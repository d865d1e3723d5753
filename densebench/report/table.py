"""A table, and its forms as CSV, Markdown and terminal text."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass, replace

from tabulate import tabulate

from densebench.check.optimum import PLAIN_TOLERANCE, TOLERANCE
from densebench.report.layout import fitted
from densebench.text import csv_text, limit_text, markdown_text, printable, terminal_width, wrapped

NOT_RUN, NOT_AVAILABLE = "not run", "not available"


class Best(str):
    """A cell that is set in bold."""


class Badge(str):
    """A cell that the page sets as a coloured label."""


class Footnoted(str):
    """A cell that gets a mark and a footnote in every form but CSV."""

    mark = footnote = ""


class Rough(Footnoted):
    mark = "†"
    footnote = (
        f"† This rests on a run whose error is above the check's limit of {limit_text(TOLERANCE)}. "
        f"A plain run counts as solved up to {limit_text(PLAIN_TOLERANCE)}."
    )


class BestButRough(Best, Rough):
    pass


class Unproved(Footnoted):
    footnote = (
        "INFEASIBLE can be the plain iteration's own word for a failure, as in the paper. Such a "
        "run has no certificate, so its stored status is UNKNOWN."
    )


def in_bold(cell: str) -> Best:
    return BestButRough(cell) if isinstance(cell, Rough) else Best(cell)


def _marked(cell: str) -> str:
    if not isinstance(cell, Footnoted):
        return cell
    return Best(cell + cell.mark) if isinstance(cell, Best) else cell + cell.mark


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1  # these come first, and are set flush left
    csv_only: int = 0  # so many of the last columns are left out of every other form
    beside: "Table | None" = None  # a report shows this one next to it
    iteration: str = ""  # that its runs were made under, in words
    footnotes: tuple[str, ...] = ()

    @property
    def caption(self) -> str:
        iteration = f"The strategies ran under {self.iteration}." if self.iteration else ""
        return " ".join(filter(None, (iteration, self.note.strip(), *self.footnotes)))

    def with_column(self, title: str, cells: list[str], note: str) -> "Table":
        """Itself, if the cells are all empty."""
        if not any(cells):
            return self
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, header=[*self.header, title], rows=rows, note=f"{self.note} {note}")

    @property
    def shown(self) -> "Table":
        """With the marks and the footnotes, and without the columns that only the CSV file has."""
        width = len(self.header) - self.csv_only
        rows = [[_marked(cell) for cell in row[:width]] for row in self.rows]
        wanted = [cell.footnote for row in self.rows for cell in row if isinstance(cell, Footnoted)]
        footnotes = (*self.footnotes, *dict.fromkeys(wanted))
        return replace(self, header=self.header[:width], rows=rows, csv_only=0, footnotes=footnotes)

    @property
    def quiet_rows(self) -> list[list[str]]:
        """For a reader: a row with nothing to show says so once."""
        return [
            [*row[:2], *[""] * len(row[2:])]
            if set(row[1:]) - {""} in ({NOT_AVAILABLE}, {NOT_RUN})
            else row
            for row in self.rows
        ]

    def csv(self) -> str:
        out = io.StringIO()
        cells = [[csv_text(cell) for cell in row] for row in (self.header, *self.rows)]
        csv.writer(out, lineterminator="\n").writerows(cells)
        return out.getvalue()

    def markdown(self) -> str:
        header, *rows = self._cells(markdown_text, "**{}**")
        align = self._alignment() if rows else None
        text = tabulate(rows, header, tablefmt="pipe", disable_numparse=True, colalign=align)
        return f"{text}\n" + (f"\n{markdown_text(self.caption)}\n" if self.caption else "")

    def terminal(self) -> str:
        title = f"{self.title}, under {self.iteration}" if self.iteration else self.title
        left = [side == "left" for side in self._alignment()]
        body = fitted(self._cells(printable, "*{}"), left, terminal_width())
        lines = [wrapped(printable(title)), body]
        if any(isinstance(cell, Best) for row in self.rows for cell in row):
            lines.append(
                "* the best of its row" + ", or not different from it" * ("interval" in self.note)
            )
        return "\n".join([*lines, *map(wrapped, self.footnotes)]) + "\n"

    def _alignment(self) -> list[str]:
        return ["left" if i < self.text_columns else "right" for i in range(len(self.header))]

    def _cells(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [bold.format(escape(cell)) if isinstance(cell, Best) else escape(cell) for cell in row]
            for row in (self.header, *self.quiet_rows)
        ]


def seconds_text(seconds: float) -> str:
    decimals = 2 if seconds >= 1 else 3 if seconds >= 0.01 else 4
    return f"{seconds:.{decimals}f}"
