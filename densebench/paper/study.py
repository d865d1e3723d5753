"""One setup's runs as the paper's experiment: its problems, and its names for the methods."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from densebench.bench.record import Record
from densebench.methods import AS_PUBLISHED, LITERAL_METHODS, PAPER_METHODS
from densebench.paper.published import published
from densebench.report.repeats import Repeats
from densebench.report.setups import Line, Setup
from densebench.report.tables import iteration_of


@dataclass(frozen=True)
class Study:
    setup: Setup

    @property
    def plain(self) -> bool:
        return self.setup.plain

    @property
    def iteration(self) -> str:
        return iteration_of(self.setup.records)

    @property
    def methods(self) -> dict[str, str]:
        """The method that stands for each of the paper's."""
        if self.plain and set(self.setup.methods) & set(LITERAL_METHODS):
            return AS_PUBLISHED
        return {method: method for method in PAPER_METHODS}

    @property
    def cells(self) -> int:
        """Of the paper's Table 3, that it has a run for."""
        return sum(len(line.runs) for line in self.lines())

    def lines(self, keep: Callable[[Repeats], list[Record]] | None = None) -> list[Line]:
        """The paper's problems that were run. `keep` chooses among the runs of each method."""
        return [x for x in self.rows(keep) if x.runs and x.name in published()]

    def rows(self, keep: Callable[[Repeats], list[Record]] | None = None) -> list[Line]:
        """The same for every problem, whether it was run or not."""
        return [
            replace(line, runs={
                name: Repeats(tuple(keep(line.runs[method]))) if keep else line.runs[method]
                for name, method in self.methods.items()
                if method in line.runs
            })
            for line in self.setup.lines
        ]  # fmt: skip

    def held_to(self, limit: float) -> "Study":
        """As it would be if a plain run were solved only up to this error."""
        lines = [
            replace(line, runs={method: runs.held_to(limit) for method, runs in line.runs.items()})
            for line in self.setup.lines
        ]
        return Study(replace(self.setup, lines=lines))


def first_order(runs: Repeats) -> list[Record]:
    """The order given, where that was run."""
    return [record for record in runs.records if record.run.shuffle == min(runs.orders)]


def timed(runs: Repeats) -> list[Record]:
    """The runs that had the machine to themselves, unless none had."""
    return [record for record in runs.records if not record.shared] or list(runs.records)
