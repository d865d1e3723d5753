"""The iteration log that `densebench solve` and `solve(log=True)` print."""

from collections.abc import Callable, Mapping
from typing import Any

COLUMNS = (
    ("iter", "iteration", 4, "d"),
    ("objective", "objective", 15, ".8e"),
    ("primal", "primal_error", 7, ".1e"),
    ("dual", "dual_error", 7, ".1e"),
    ("gap", "gap", 7, ".1e"),
    ("step p", "primal_step", 6, ".3f"),
    ("step d", "dual_step", 6, ".3f"),
    ("d", "d", 2, "d"),
    ("cg", "cg_steps", 4, "d"),
    ("ref", "refinement_steps", 3, "d"),
    ("seconds", "seconds", 8, ".2f"),
)


def what_was_folded(rows: int, columns: int) -> str:
    """A sentence, unless nothing was."""
    if not (rows or columns):
        return ""
    return f"The LP is symmetric: folding removes {rows} rows and {columns} columns."


class IterationLog:
    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._phase = show, "main"

    def dimensions(self, sizes: Mapping[str, Any]) -> None:
        if folded := what_was_folded(sizes["folded_rows"], sizes["folded_columns"]):
            self._show(folded)
        text = "After presolve, in the {form} form: {m} rows, {n} columns, {nonzeros} nonzeros;"
        self._show(text.format(**sizes))
        text = "{ndense} dense column(s) hold {dense_nonzeros}. The strategy is {strategy}"
        self._show(text.format(**sizes))

    def iteration(self, row: Mapping[str, Any]) -> None:
        if row["iteration"] == 1:
            self._show(" ".join(f"{title:>{width}}" for title, _, width, _ in COLUMNS))
        if row["phase"] != self._phase:
            self._phase = row["phase"]
            self._show(f"Phase: {self._phase}")
        cells = [
            ("nan" if row[name] is None else format(row[name], style)).rjust(width)
            for _, name, width, style in COLUMNS
        ]
        self._show(" ".join(cells))
