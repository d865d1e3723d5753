"""Sort records into setups. Only runs of one setup are ever compared in a table."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from densebench.bench.archive import ENDING
from densebench.bench.labels import Choices, choices, method_labels, problem_labels
from densebench.bench.record import Record, Row
from densebench.bench.store import Store
from densebench.errors import InputError
from densebench.instances.origin import Origin
from densebench.instances.problem import Identity
from densebench.methods import PEERS, STRATEGIES, is_built_in
from densebench.report.mixing import STAND_INS, Group, groups
from densebench.report.repeats import Repeats
from densebench.report.selection import EVERYTHING, Selection


@dataclass(frozen=True)
class Line:
    """One row of every table."""

    label: str
    problem: Identity | None  # None: no run has it
    runs: dict[str, Repeats]  # by method
    absent: bool = False

    @property
    def name(self) -> str | None:
        """In the catalogue or among the presets; None for a user's file."""
        if self.problem is None:
            return self.label
        return None if self.problem.origin is Origin.FILE else self.problem.name


@dataclass(frozen=True)
class Setup:
    """Runs with the same machine, libraries, limits and settings."""

    facts: Row
    lines: list[Line]
    methods: list[str]
    records: list[Record]
    outrun: list[Record]  # stopped at a shorter limit, and replaced here by a longer run

    @property
    def timeout(self) -> float:
        return float(self.facts["timeout"] or 0)

    @property
    def plain(self) -> bool:
        return self.facts.get("iteration") == "plain"

    @property
    def has_own_method(self) -> bool:
        """A user's strategy or solver."""
        return not all(is_built_in(record.run.method) for record in self.records)

    @property
    def measured(self) -> list[Line]:
        return [line for line in self.lines if line.runs]

    @property
    def cells(self) -> list[tuple[Line, str, Repeats]]:
        return [(x, m, x.runs[m]) for x in self.lines for m in self.methods if m in x.runs]

    @property
    def shuffled(self) -> bool:
        return any(record.run.shuffle for record in self.records)

    @property
    def chosen(self) -> Choices:
        return choices(self.records[0].run, options=False)

    def differences(self, other: "Setup") -> list[str]:
        return [
            name
            for name in self.facts | other.facts
            if self.facts.get(name) != other.facts.get(name)
        ]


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
    setups = [_setup(group, _still_absent(noted, every)) for group in groups(every, noted)]
    return sorted(setups, key=_standing, reverse=True)


def _still_absent(noted: set[str], records: list[Record]) -> set[str]:
    problems = (record.run.problem for record in records)
    return noted - {problem.name for problem in problems if problem.origin is not Origin.FILE}


def _standing(setup: Setup) -> tuple[bool, int, int, str]:
    newest = max(record.finished for record in setup.records)
    return STAND_INS not in setup.facts, len(setup.cells), -len(setup.chosen), newest


def _setup(group: Group, absent: set[str]) -> Setup:
    records = sorted(group.records, key=lambda record: (record.run.shuffle, record.run.repeat))
    methods = method_labels(records)
    runs: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record, problem, method in zip(records, problem_labels(records), methods, strict=True):
        runs[problem][method].append(record)
    lines = [
        Line(
            label,
            next(iter(by_method.values()))[0].run.problem,
            {method: Repeats(tuple(repeats)) for method, repeats in by_method.items()},
        )
        for label, by_method in runs.items()
    ]
    lines += [Line(name, None, {}, absent=True) for name in absent]
    order = sorted(set(methods), key=method_rank)
    return Setup(group.facts, sorted(lines, key=lambda x: x.label), order, records, group.outrun)


def method_rank(label: str) -> tuple[int, str]:
    """The built-in methods come first, in their usual order."""
    known, name = [*STRATEGIES, *PEERS], label.partition(" ")[0]
    return known.index(name) if name in known else len(known), label
