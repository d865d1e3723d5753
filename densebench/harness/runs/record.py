"""What is stored of a run. docs/records.md describes the format."""

import hashlib
import re
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec

from densebench.harness.instances.problem import Identity
from densebench.solver.methods import is_built_in
from densebench.solver.status import Status, StoppedBy

FORMAT = 6
# What every run of format 1 did, before these were settings.
FORMAT_1_SETTINGS = {"form": "primal", "presolve": "paper"}
FORMAT_2_SETTINGS = {"crossover": "off", "phases": "all"}  # and every run of formats 1 and 2
FORMAT_3_SETTINGS = {"iteration": "guarded"}  # and every run of formats 1 to 3
# Where the guarded iteration could follow the plain one, formats 4 and 5 stored the plain one's
# default for each of these, whether it was chosen or not. It is read as not chosen.
FORMAT_5_UNCHOSEN = {"regularization": 0.0, "refinement": 0}

# A plain run is often less accurate than a guarded one, which its check and the tables' † show.
_ON_ACCURACY = re.compile(r"the (answer passes the check|plain iteration stopped)")
_ON_OPTIMUM = re.compile(r"the objective \S+ differs")
_ON_NO_DENSE_COLUMN = re.compile("the strategy was given no dense column")

Row = dict[str, int | float | str | None]


@dataclass(frozen=True)
class Run:
    """All that makes one run differ from another."""

    problem: Identity
    method: str  # for a method in a file: the file's base name and the class
    settings: Row
    timeout: float
    threads: int
    repeat: int = 1
    memory: float | None = None  # the limit in GiB, if one was asked for
    method_sha256: str = ""  # of that file and the neighbours that it imports
    shuffle: int = 0  # the seed of the order of rows and columns; 0 is the order given
    options: dict[str, Any] = field(default_factory=dict)  # for a user's method
    label: str = ""  # that a config gave the variant; it is no part of the key

    @property
    def key(self) -> str:
        """What a later format added is left out at its default, so that a run keeps its key."""
        settings = self.settings
        if self.has_both_iterations:
            for name, zero in FORMAT_5_UNCHOSEN.items():
                spelling: dict[object, float | str] = {None: zero, zero: "0 in both iterations"}
                settings = settings | {name: spelling.get(settings[name], settings[name])}
        for added in (FORMAT_1_SETTINGS, FORMAT_2_SETTINGS, FORMAT_3_SETTINGS):
            if added.items() <= settings.items():
                settings = {name: settings[name] for name in settings.keys() - added.keys()}
        parts = (
            self.problem.name,
            self.problem.sha256,
            self.method,
            self.method_sha256,
            sorted(settings.items()),
            float(self.timeout),
            self.threads,
            self.repeat,
            self.memory and float(self.memory),
            *((self.shuffle, self.options) if self.shuffle or self.options else ()),
        )
        return hashlib.sha256(msgspec.json.encode(parts, order="sorted")).hexdigest()[:16]

    @property
    def plain(self) -> bool:
        return self.settings.get("iteration") == "plain"

    @property
    def has_both_iterations(self) -> bool:
        return self.plain and self.settings.get("phases") == "all"

    @property
    def series(self) -> str:
        """The same for all the runs that can enter one median."""
        return replace(self, repeat=1, shuffle=0, timeout=0.0).key


@dataclass(frozen=True)
class Machine:
    cpu: str
    cores: int
    memory_gib: int
    system: str
    # Processors of very different speed can share a name. None where it is not known.
    cpu_family: str | None = None
    cpu_model: str | None = None


@dataclass(frozen=True)
class Outcome:
    """Its fields, but for the trace, are also what `densebench solve --json` prints."""

    status: Status
    objective: float | None = None
    iterations: int = 0
    solve_seconds: float = 0.0
    presolve_seconds: float = 0.0
    m: int | None = None
    n: int | None = None
    nonzeros: int | None = None
    ndense: int | None = None
    dense_nonzeros: int | None = None
    backend: str = ""
    message: str = ""
    warnings: tuple[str, ...] = ()
    check: dict[str, float | None] = field(default_factory=dict)
    phase_seconds: dict[str, float] = field(default_factory=dict)
    peak_memory_bytes: int = 0
    factorizations: int | None = None
    factor_nonzeros: int | None = None
    factor_flops: float | None = None
    trace: tuple[Row, ...] = ()
    form: str | None = None  # primal or dual; None for a peer
    predicted_seconds: float | None = None  # of a run that was not started: the least it would take
    crossover: bool = False  # whether it ran
    stop: Status | None = None  # the iteration's own last word
    stopped_by: StoppedBy | None = None
    strategy: str | None = None  # the method, or for `auto` its choice; None for a peer
    folded_rows: int | None = None  # that folding has removed
    folded_columns: int | None = None

    @property
    def total_seconds(self) -> float:
        return self.solve_seconds + self.presolve_seconds


@dataclass(frozen=True)
class Record:
    format: int
    run: Run
    outcome: Outcome
    machine: Machine
    versions: dict[str, str]
    finished: str  # UTC, ISO 8601
    blas: tuple[str, ...] = ()
    shared: bool = False  # other runs may have been using the machine
    worker: str = ""  # on a cluster
    method_label: str = ""  # the attribute `label` of a user's class
    solver_sha256: str = ""  # of the source that solved and checked it

    @property
    def last_wanted(self) -> str:
        """When a batch last asked for this version of the method."""
        return self.finished

    @property
    def code(self) -> str:
        """What made it. The releases before format 6 differ in nothing but their formats."""
        made_by = self.solver_sha256[:8] or f"format {self.format}"
        return f"{self.versions.get('densebench')} ({made_by})"

    @property
    def method_shown(self) -> str:
        return self.method_label or self.run.method

    @property
    def has_earlier_rules(self) -> bool:
        """Before format 5, the plain iteration's scaling and correctors were not PCx's."""
        return self.run.plain and self.format < 5

    @property
    def split_nothing(self) -> bool:
        """Whether a method that is there to handle dense columns was given none."""
        if not is_built_in(self.run.method):  # only the solver knew whether its class splits
            return any(map(_ON_NO_DENSE_COLUMN.match, self.outcome.warnings))
        return self.outcome.ndense == 0 and self.run.method not in ("auto", "full")

    @property
    def notable_warnings(self) -> tuple[str, ...]:
        """Those that call for something to be done about an experiment."""
        if not self.run.plain:
            return self.outcome.warnings
        usual = [_ON_ACCURACY, _ON_OPTIMUM] if self.run.problem.binding else [_ON_ACCURACY]
        return tuple(w for w in self.outcome.warnings if not any(one.match(w) for one in usual))


@dataclass(frozen=True)
class Reused(Record):
    """A record as it is read, when a later batch has found its version of the method stored."""

    wanted: str = ""

    @property
    def last_wanted(self) -> str:
        return self.wanted


@dataclass(frozen=True)
class Version:
    """The version of a user's method that a batch last asked for."""

    format: int
    method: str
    method_sha256: str
    wanted: str  # UTC, ISO 8601


@dataclass(frozen=True)
class Absence:
    """A problem that was asked for and was not available."""

    format: int
    problem: str
