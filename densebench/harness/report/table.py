"""A table, and its forms as CSV, Markdown and terminal text."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from tabulate import tabulate

from densebench.common.text import (
    csv_text,
    limit_text,
    markdown_text,
    printable,
    wrapped,
)
from densebench.harness.report.terminal import terminal_table
from densebench.solver.check.optimum import PLAIN_TOLERANCE, TOLERANCE

NOT_RUN, NOT_AVAILABLE = "not run", "not available"
BEST = "* the best of those compared"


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
        f"† rests on a run with an error of {limit_text(TOLERANCE)} to "
        f"{limit_text(PLAIN_TOLERANCE)}, which only a plain run may have."
    )


class BestButRough(Best, Rough):
    pass


class Unproved(Footnoted):
    footnote = (
        "INFEASIBLE is the plain iteration's own word for a failure, as in the paper. The run has "
        "no certificate, so its stored status is UNKNOWN."
    )


class Late(Footnoted):
    footnote = '"-" is a run that does not finish in time.'


class Renamed(str):
    """A name that the CSV file keeps, and that a reader sees spelt out."""

    shown = ""


def renamed(name: str, shown: str) -> Renamed:
    cell = Renamed(name)
    cell.shown = shown
    return cell


def in_bold(cell: str) -> Best:
    return BestButRough(cell) if isinstance(cell, Rough) else Best(cell)


def _marked(cell: str) -> str:
    if isinstance(cell, Renamed):
        return cell.shown
    if not isinstance(cell, Footnoted):
        return cell
    return Best(cell + cell.mark) if isinstance(cell, Best) else cell + cell.mark


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: tuple[str, ...] = ()
    text_columns: int = 1  # these come first, and are set flush left
    csv_only: int = 0  # so many of the last columns are left out of every other form
    iteration: str = ""  # that its runs were made under, in words
    made_from: str = ""  # the kind of Castro's LPs that it has, in words
    footnotes: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        return f"{self.title}, on {self.made_from}" if self.title and self.made_from else self.title

    @property
    def all_notes(self) -> tuple[str, ...]:
        iteration = [f"The strategies ran under {self.iteration}."] if self.iteration else []
        return (*iteration, *self.notes, *self.footnotes)

    @property
    def caption(self) -> str:
        return " ".join(self.all_notes)

    def with_column(self, title: str, cells: list[str], note: str) -> "Table":
        """Itself, if the cells are all empty."""
        if not any(cells):
            return self
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, header=[*self.header, title], rows=rows, notes=(*self.notes, note))

    @property
    def shown(self) -> "Table":
        """With the marks and the footnotes, and without the columns that only the CSV file has."""
        width = len(self.header) - self.csv_only
        header, *rows = (
            [_marked(cell) for cell in row[:width]] for row in (self.header, *self.rows)
        )
        wanted = [cell.footnote for row in self.rows for cell in row if isinstance(cell, Footnoted)]
        footnotes = tuple(dict.fromkeys([*self.footnotes, *wanted]))
        return replace(self, header=header, rows=rows, csv_only=0, footnotes=footnotes)

    @property
    def on_its_own(self) -> "Table":
        """As it is shown in a file, where no heading names the kind of LPs."""
        shown = self.shown
        made_from = [f"The table is made from {self.made_from}."] if self.made_from else []
        return replace(shown, footnotes=(*shown.footnotes, *made_from))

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
        title = f"{self.heading}, under {self.iteration}" if self.iteration else self.heading
        lines = [wrapped(printable(title)), self.body()]
        if self.has_best:
            is_tested = any("interval" in note for note in self.notes)
            lines.append(BEST + (", or not different from it" if is_tested else ""))
        return "\n".join([*lines, *map(wrapped, self.footnotes)]) + "\n"

    def body(self) -> str:
        """As plain text for the terminal."""
        return terminal_table(self._cells(printable, "*{}"), self._alignment())

    @property
    def has_best(self) -> bool:
        return any(isinstance(cell, Best) for row in self.rows for cell in row)

    def _alignment(self) -> list[Literal["left", "right"]]:
        return ["left" if i < self.text_columns else "right" for i in range(len(self.header))]

    def _cells(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [bold.format(escape(cell)) if isinstance(cell, Best) else escape(cell) for cell in row]
            for row in (self.header, *self.quiet_rows)
        ]


def seconds_text(seconds: float) -> str:
    decimals = 2 if seconds >= 1 else 3 if seconds >= 0.01 else 4
    return f"{seconds:.{decimals}f}"
