"""Sort records into setups. Only runs of one setup are ever compared in a table."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median, median_low

from densebench.bench.record import Outcome, Record, Row
from densebench.bench.store import Store
from densebench.errors import InputError
from densebench.instances.origin import Origin
from densebench.instances.problem import Identity
from densebench.methods import PAPER_METHODS, PEERS, STRATEGIES
from densebench.report.paper import published
from densebench.settings import Settings
from densebench.status import SOLVED, Status

# A peer's version goes with the peer, so that installing one does not start a new setup.
SHARED_LIBRARIES = ("densebench", "python", "numpy", "scipy", "scikit-sparse")
HASH_SHOWN = 8


@dataclass(frozen=True)
class Repeats:
    """One method's runs on one problem."""

    records: tuple[Record, ...]

    @property
    def outcomes(self) -> list[Outcome]:
        return [record.outcome for record in self.records]

    @property
    def status(self) -> Status:
        """A problem counts as solved only if every repeat solved it."""
        statuses = [outcome.status for outcome in self.outcomes]
        return Counter([s for s in statuses if s not in SOLVED] or statuses).most_common(1)[0][0]

    @property
    def solved(self) -> bool:
        return self.status in SOLVED

    @property
    def optimal(self) -> bool:
        return self.status is Status.OPTIMAL

    @property
    def iterations(self) -> int:
        return median_low(outcome.iterations for outcome in self.outcomes)

    @property
    def shared(self) -> bool:
        return any(record.shared for record in self.records)

    def times(self, presolve: bool) -> list[float]:
        return [o.total_seconds if presolve else o.solve_seconds for o in self.outcomes]

    def seconds(self, presolve: bool = False) -> float:
        return median(self.times(presolve))

    def spread(self, presolve: bool = False) -> float:
        return max(self.times(presolve)) - min(self.times(presolve))


@dataclass(frozen=True)
class Line:
    """One row of every table."""

    label: str
    problem: Identity | None  # None: no run has it
    runs: dict[str, Repeats]  # by method
    absent: bool = False

    @property
    def paper_name(self) -> str | None:
        own = self.problem is None or self.problem.origin is not Origin.FILE
        name = self.problem.name if self.problem else self.label
        return name if own and name in published() else None


@dataclass(frozen=True)
class Setup:
    """Runs with the same machine, libraries, limits and settings."""

    facts: Row
    lines: list[Line]
    methods: list[str]
    records: list[Record]

    @property
    def timeout(self) -> float:
        return self.records[0].run.timeout

    @property
    def measured(self) -> list[Line]:
        return [line for line in self.lines if line.runs]

    @property
    def paper_lines(self) -> list[Line]:
        return [line for line in self.measured if line.paper_name]

    def differences(self, other: "Setup") -> list[str]:
        return [
            name
            for name in self.facts | other.facts
            if self.facts.get(name) != other.facts.get(name)
        ]


def facts_of(record: Record) -> Row:
    run = record.run
    limits = {"timeout": run.timeout, "threads": run.threads, "memory": run.memory}
    versions = {name: record.versions.get(name) for name in SHARED_LIBRARIES}
    return {**run.settings, **limits, **asdict(record.machine), **versions}


def read_setups(folders: list[Path], warn: Callable[[str], None]) -> tuple[list[Setup], set[str]]:
    """The setups in these folders, and the problems that could not be had."""
    contents = [Store(folder, warn).read() for folder in folders]
    records = [record for content in contents for record in content.records]
    absent = {name for content in contents for name in content.absent}
    absent -= {record.run.problem.name for record in records if record.run.problem.source}
    if not records and not absent:
        raise InputError(f"no readable records in {', '.join(map(str, folders))}")
    return group_setups(records, absent), absent


def group_setups(records: Iterable[Record], absent: Iterable[str] = ()) -> list[Setup]:
    """The setup nearest to the paper's experiment comes first."""
    # A record that was copied into a second folder is still one run.
    distinct = {(r.run.key, r.finished, r.outcome.total_seconds, r.machine): r for r in records}
    groups = defaultdict(list)
    for record in distinct.values():
        groups[repr(sorted(facts_of(record).items()))].append(record)
    setups = [_setup(group, set(absent)) for group in groups.values()]
    return sorted(setups, key=_standing, reverse=True)


def _standing(setup: Setup) -> tuple[int, int, int, str]:
    usual = asdict(Settings(dense="paper").resolved())
    changes = sum(setup.facts.get(name) != usual[name] for name in usual if name != "backend")
    cells = sum(m in line.runs for line in setup.paper_lines for m in PAPER_METHODS)
    runs = sum(len(line.runs) for line in setup.lines)
    return cells, -changes, runs, max(record.finished for record in setup.records)


def _setup(records: list[Record], absent: set[str]) -> Setup:
    problems = _labels({_problem_key(record) for record in records}, reserved=published())
    methods = _labels({_method_key(record) for record in records}, reserved=())
    runs: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in sorted(records, key=lambda record: record.run.repeat):
        runs[problems[_problem_key(record)]][methods[_method_key(record)]].append(record)
    lines = [
        Line(
            label,
            next(iter(by_method.values()))[0].run.problem,
            {method: Repeats(tuple(repeats)) for method, repeats in by_method.items()},
        )
        for label, by_method in runs.items()
    ]
    usual = [*STRATEGIES, *PEERS]
    order = sorted(
        methods.values(), key=lambda m: (usual.index(m) if m in usual else len(usual), m)
    )
    return Setup(facts_of(records[0]), complete_lines(lines, absent), order, records)


def complete_lines(lines: list[Line], absent: set[str]) -> list[Line]:
    """With a line for each absent problem, and for all the paper's if any of them was asked for."""
    have = {
        line.problem.name
        for line in lines
        if line.problem and line.problem.origin is not Origin.FILE
    }
    wanted = absent | (set(published()) if (have | absent) & set(published()) else set())
    lines = lines + [Line(name, None, {}, name in absent) for name in wanted - have]
    rank = {name: i for i, name in enumerate(published())}
    return sorted(lines, key=lambda line: (rank.get(line.paper_name or "", len(rank)), line.label))


Key = tuple[
    str, str, bool
]  # a name, what tells two of that name apart, and whether a user chose it


def _problem_key(record: Record) -> Key:
    problem = record.run.problem
    return problem.name, problem.sha256[: HASH_SHOWN * 2], problem.origin is Origin.FILE


def _method_key(record: Record) -> Key:
    run = record.run
    if run.method in PEERS:
        return (
            run.method,
            record.versions.get("clarabel" if run.method == "clarabel" else "highspy", ""),
            False,
        )
    return run.method, run.method_sha256[:HASH_SHOWN], False


def _labels(keys: set[Key], reserved: Iterable[str]) -> dict[Key, str]:
    counts = Counter(name for name, _, _ in keys)
    return {
        (name, mark, own): name
        if counts[name] == 1 and not (own and name in reserved)
        else f"{name} ({'file ' if own else ''}{mark[:HASH_SHOWN]})"
        for name, mark, own in keys
    }
