"""Sort records into setups. Only runs of one setup are ever compared in a table."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from densebench.common.errors import InputError
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import Identity
from densebench.harness.report.cells import KEYS, Cell, cells_of
from densebench.harness.report.grouping import STAND_INS, Group, groups
from densebench.harness.report.run_frame import tidy
from densebench.harness.report.selection import EVERYTHING, Selection
from densebench.harness.runs.archive import ENDING
from densebench.harness.runs.labels import Choices, choices, method_labels, problem_labels
from densebench.harness.runs.record import Record, Row
from densebench.harness.runs.store import Store
from densebench.harness.runs.versions import ages
from densebench.solver.methods import PEERS, STRATEGIES, is_built_in


@dataclass(frozen=True)
class Line:
    """One row of every table."""

    label: str
    problem: Identity | None  # None: no run has it
    cells: dict[str, Cell]  # by method
    absent: bool = False


@dataclass(frozen=True, eq=False)
class Setup:
    """Runs with the same machine, libraries, limits and settings."""

    facts: Row
    # With the runs that were stopped at a shorter limit, and that a longer run has outrun.
    every_run: pd.DataFrame
    problems: dict[str, Identity | None]  # by label, in the order of the tables' rows
    absent: frozenset[str]
    # Those of all the setups that it was read with, so that each keeps one marker in every plot.
    all_methods: tuple[str, ...] = ()

    @cached_property
    def runs(self) -> pd.DataFrame:
        return self.every_run[~self.every_run["outrun"]]

    @cached_property
    def records(self) -> list[Record]:
        return self.runs["record"].tolist()

    @cached_property
    def methods(self) -> list[str]:
        return sorted(self.runs["method"].unique(), key=method_rank)

    @cached_property
    def lines(self) -> list[Line]:
        cells: dict[str, dict[str, Cell]] = defaultdict(dict)
        for (label, method), cell in cells_of(self.runs).items():
            cells[label][method] = cell
        return [
            Line(label, problem, cells[label], label in self.absent)
            for label, problem in self.problems.items()
        ]

    @property
    def timeout(self) -> float:
        return float(self.facts["timeout"] or 0)

    @property
    def plain(self) -> bool:
        return self.facts.get("iteration") == "plain"

    @property
    def has_own_method(self) -> bool:
        """A user's strategy or solver."""
        return not all(map(is_built_in, self.runs["method_name"].unique()))

    @property
    def measured(self) -> list[Line]:
        return [line for line in self.lines if line.cells]

    @property
    def cells(self) -> list[tuple[Line, str, Cell]]:
        return [(line, *named) for line in self.lines for named in line.cells.items()]

    @property
    def cell_count(self) -> int:
        return len(self.runs.drop_duplicates(list(KEYS)))

    @property
    def shuffled(self) -> bool:
        return bool(self.runs["shuffle"].any())

    @property
    def chosen(self) -> Choices:
        return choices(self.records[0].run, options=False)

    def name_of(self, label: str) -> str | None:
        """In the catalogue or among the presets; None for a user's file."""
        if (problem := self.problems[label]) is None:
            return label
        return None if problem.origin is Origin.FILE else problem.name

    def differences(self, other: "Setup") -> list[str]:
        return [
            name
            for name in self.facts | other.facts
            if self.facts.get(name) != other.facts.get(name)
        ]

    def with_runs(self, runs: pd.DataFrame) -> "Setup":
        return replace(self, every_run=runs)

    def with_rows(self, labels: Iterable[str]) -> "Setup":
        """With just these problems, in this order. One that it lacks gets an empty row."""
        problems = {label: self.problems.get(label) for label in labels}
        runs = self.every_run[self.every_run["problem"].isin(problems)]
        places = {"problem": list(problems), "method": self.methods}

        def rank(column: pd.Series) -> pd.Series:
            if column.name not in places:
                return column
            return column.map({label: place for place, label in enumerate(places[column.name])})

        order = [*KEYS, "outrun", "shuffle", "repeat"]
        return replace(self, every_run=runs.sort_values(order, key=rank), problems=problems)


def read_setups(
    folders: list[Path], warn: Callable[[str], None], selection: Selection = EVERYTHING
) -> tuple[list[Setup], set[str]]:
    """The setups in these folders, and the problems that are not available."""
    contents = [Store(folder, warn).read() for folder in folders]
    records = [record for content in contents for record in content.records]
    noted = {name for content in contents for name in content.absent}
    if not records and not noted:
        archives = [str(path) for folder in folders for path in sorted(folder.glob(f"*{ENDING}"))]
        hint = f". To read an archive, name it: {', '.join(archives)}" if archives else ""
        raise InputError(f"no readable records in {', '.join(map(str, folders))}{hint}")
    absent = set(filter(selection.has, _still_absent(noted, records)))
    return group_setups(selection.records(records), filter(selection.has, noted)), absent


def group_setups(records: Iterable[Record], noted_absent: Iterable[str] = ()) -> list[Setup]:
    """The largest comes first, then the nearest to the defaults, then the newest.

    Stand-ins come last.
    """
    # A record that was copied into a second folder is still one run.
    distinct = {(r.run.key, r.finished, r.outcome.total_seconds, r.machine): r for r in records}
    every = list(distinct.values())
    noted = set(noted_absent)
    older = {record.run.key for record, age in zip(every, ages(every), strict=True) if age}
    setups = [_setup(group, _still_absent(noted, every), older) for group in groups(every, noted)]
    return _together(sorted(setups, key=_standing, reverse=True))


def without_older_versions(setups: list[Setup]) -> list[Setup]:
    """With only the newest version of each of a user's methods."""
    kept = []
    for setup in setups:
        is_older = setup.every_run["older"]
        if not is_older.any():
            kept.append(setup)
            continue
        runs = setup.every_run[~is_older]
        records = runs["record"][~runs["outrun"]].tolist()
        outrun = runs["record"][runs["outrun"]].tolist()
        if records:
            kept.append(_setup(Group(setup.facts, records, outrun), set(setup.absent), set()))
    return _together(kept)


def _together(setups: list[Setup]) -> list[Setup]:
    """A curve names a method without its options, so that name is among them too."""
    bare = {name for setup in setups for name in method_labels(setup.records, options=False)}
    methods = sorted(bare.union(*(setup.methods for setup in setups)), key=method_rank)
    return [replace(setup, all_methods=tuple(methods)) for setup in setups]


def _still_absent(noted: set[str], records: list[Record]) -> set[str]:
    problems = (record.run.problem for record in records)
    return noted - {problem.name for problem in problems if problem.origin is not Origin.FILE}


def _standing(setup: Setup) -> tuple[bool, bool, int, int, str]:
    cells = len(setup.runs[~setup.runs["older"]].drop_duplicates(list(KEYS)))
    newest = max(record.finished for record in setup.records)
    return cells > 0, STAND_INS not in setup.facts, cells, -len(setup.chosen), newest


def _setup(group: Group, absent: set[str], older: set[str]) -> Setup:
    """`older` has the keys of the runs whose method has been edited since."""
    records = [*group.records, *group.outrun]
    labels = problem_labels(records)
    runs = tidy(records, labels, method_labels(records))
    runs["outrun"] = runs.index >= len(group.records)
    runs["older"] = runs["key"].isin(older)
    problems: dict[str, Identity | None] = {
        label: record.run.problem for label, record in zip(labels, records, strict=True)
    }
    return Setup(group.facts, runs, problems, frozenset(absent)).with_rows(
        sorted({*labels, *absent})
    )


def method_rank(label: str) -> tuple[int, str]:
    """The built-in methods come first, in their usual order."""
    known, name = [*STRATEGIES, *PEERS], label.partition(" ")[0]
    return known.index(name) if name in known else len(known), label
