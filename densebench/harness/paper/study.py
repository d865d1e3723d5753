"""One setup's runs as the paper's experiment: its problems, and its names for the methods."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from densebench.harness.paper.published import published
from densebench.harness.report.cells import KEYS, held_to
from densebench.harness.report.setups import Line, Setup
from densebench.solver.methods import AS_PUBLISHED, LITERAL_METHODS, PAPER_METHODS


@dataclass(frozen=True)
class Study:
    setup: Setup

    @property
    def plain(self) -> bool:
        return self.setup.plain

    @cached_property
    def methods(self) -> dict[str, str]:
        """The method that stands for each of the paper's."""
        if self.plain and set(self.setup.methods) & set(LITERAL_METHODS):
            return AS_PUBLISHED
        return {method: method for method in PAPER_METHODS}

    @cached_property
    def names(self) -> dict[str, str]:
        """By label, the paper's LPs that were run. An LP that is here in two kinds counts once.

        That is the kind on which more methods ran, and UPC's where they are as many.
        """
        runs = self.setup.runs
        ran = (
            runs[runs["method"].isin(self.methods.values())].groupby("problem")["method"].nunique()
        )

        def standing(label: str) -> tuple[int, bool]:
            problem = self.setup.problems[label]
            return ran[label], not (problem and problem.origin.is_l2)

        chosen = {self.setup.name_of(label): label for label in sorted(ran.index, key=standing)}
        return {chosen[name]: name for name in published() if name in chosen}

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Of the paper's methods, on its LPs."""
        runs = self.setup.runs
        return runs[runs["problem"].isin(self.names) & runs["method"].isin(self.methods.values())]

    @property
    def cell_count(self) -> int:
        """Of the paper's Table 3, that it has a run for."""
        return len(self.runs.drop_duplicates(list(KEYS)))

    @property
    def rows(self) -> list[Line]:
        """For every problem, whether it was run or not. The cells go by the paper's names."""
        pairs = self.methods.items()
        return [
            replace(line, cells={name: line.cells[own] for name, own in pairs if own in line.cells})
            for line in self.setup.lines
        ]

    @property
    def lines(self) -> list[Line]:
        """Those of the paper's LPs that were run."""
        return [line for line in self.rows if line.label in self.names]

    @cached_property
    def in_given_order(self) -> "Study":
        """With only the order given, where that was run."""
        runs = self.setup.runs
        return self._with(
            runs[runs["shuffle"] == runs.groupby(list(KEYS))["shuffle"].transform("min")]
        )

    @cached_property
    def timed(self) -> "Study":
        """With the runs that had the machine to themselves, in each cell that has any."""
        runs = self.setup.runs
        return self._with(
            runs[~runs["shared"] | runs.groupby(list(KEYS))["shared"].transform("all")]
        )

    def held_to(self, limit: float) -> "Study":
        """As it would be if a plain run were solved only up to this error."""
        runs = self.setup.runs
        return (
            Study(self.setup.with_runs(held_to(runs, limit)))
            if (runs["error"] > limit).any()
            else self
        )

    def _with(self, some: pd.DataFrame) -> "Study":
        return self if len(some) == len(self.setup.runs) else Study(self.setup.with_runs(some))
