"""One setup's runs as the paper's experiment: its problems, and its names for the methods."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from densebench.bench.record import Outcome, Record
from densebench.methods import LITERAL_METHODS, PAPER_METHODS
from densebench.paper.published import published
from densebench.report.repeats import Repeats
from densebench.report.setups import Line, Setup
from densebench.status import Status

PLAIN_METHODS = (*LITERAL_METHODS, "full")


@dataclass(frozen=True)
class Study:
    setup: Setup

    @property
    def plain(self) -> bool:
        return self.setup.facts.get("iteration") == "plain"

    @property
    def methods(self) -> dict[str, str]:
        """The method that stands for each of the paper's."""
        literal = self.plain and set(self.setup.methods) & set(LITERAL_METHODS)
        return dict(zip(PAPER_METHODS, PLAIN_METHODS if literal else PAPER_METHODS, strict=True))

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

    def scored(self) -> Setup:
        """For the summary and the profile, which then show the very runs of Table 2."""
        if not self.plain:
            return self.setup
        lines = [
            replace(line, runs={self.methods[name]: runs for name, runs in line.runs.items()})
            for line in self.rows(first_order)
        ]
        methods = [method for method in self.methods.values() if method in self.setup.methods]
        records = [
            record for line in lines for runs in line.runs.values() for record in runs.records
        ]
        return (
            replace(self.setup, lines=lines, methods=methods, records=records)
            if records
            else self.setup
        )


def first_order(runs: Repeats) -> list[Record]:
    """The order given, where that was run."""
    return [record for record in runs.records if record.run.shuffle == min(runs.orders)]


def timed(runs: Repeats) -> list[Record]:
    """The runs that had the machine to themselves, unless none had."""
    return [record for record in runs.records if not record.shared] or list(runs.records)


def last_word(outcome: Outcome) -> str:
    """The paper prints what its solver says of a failure, where our status has only UNKNOWN."""
    said = outcome.status is Status.UNKNOWN and outcome.stop is Status.INFEASIBLE
    return Status.INFEASIBLE if said else outcome.status
