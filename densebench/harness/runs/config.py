"""An experiment, from a TOML file and the command line."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import msgspec

from densebench.common.errors import InputError, match_name, require_number
from densebench.common.files import data_folder
from densebench.common.text import encoding_of
from densebench.harness.instances.catalogue import catalogue, suite_members
from densebench.harness.instances.origin import KINDS, Origin
from densebench.harness.instances.presets import GENERATED
from densebench.harness.instances.problem import Identity, names_or_paths
from densebench.solver.methods import PAPER_METHODS, PEERS, STRATEGIES, is_built_in, method_name
from densebench.solver.settings import MAX_SECONDS, MAX_THREADS, SETTING_NAMES, Settings

MAX_CONFIG_BYTES = 2**20
LIMIT_KEYS = ("timeout", "repeat", "shuffles", "memory", "repeat_under", "predict", "jobs", "relax")
VARIANT_KEYS = (*SETTING_NAMES, "threads", "options")
OWN_KEYS = ("methods", "shuffles", "repeat_under", "jobs")  # a variant may have its own of these
KEYS = ("description", "problems", "suites", "methods", "fallback", "source", "variants")
_NAMES = (str | list[str], "a list of names in quotes")
# The type of each value that is no number and no setting, with the same in words.
TYPES: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("problems", "suites", "methods", "fallback", "only"), _NAMES),
    **dict.fromkeys(("predict", "relax"), (bool, "true or false")),
    "label": (Annotated[str, msgspec.Meta(max_length=24)], "a text of at most 24 characters"),
    "options": (dict, "a table, as in options = { name = 1 }"),
    "variants": (list[dict], "tables of settings, each headed [[variants]]"),
}


@dataclass(frozen=True)
class Variant:
    """One way of running every method on every problem."""

    settings: Settings = field(default_factory=Settings)
    threads: int = 1
    options: dict[str, Any] = field(default_factory=dict)  # for a user's strategy or solver
    label: str = field(default="", compare=False)
    only: tuple[str, ...] = ()  # the problems and the methods that it keeps to, if it names any
    own: dict[str, Any] = field(default_factory=dict)  # its values for some of OWN_KEYS
    has_dense_rule: bool = False  # or else the rule depends on the problem
    # All the values of each setting of which it has one.
    swept: dict[str, Sequence[Any]] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        require_number("threads", self.threads, 1, MAX_THREADS, whole=True)

    def covers(self, problem: str, method: str) -> bool:
        methods = {name for name in self.only if is_built_in(name)}
        problems = set(self.only) - methods
        return method in (methods or {method}) and problem in (problems or {problem})

    def on(self, problem: Identity) -> "Variant":
        """The paper's rule is the default for Castro's tables and for the plain iteration."""
        entry = None if problem.origin is Origin.FILE else catalogue().get(problem.name)
        is_papers = self.settings.iteration == "plain" or (entry is not None and entry.is_table)
        return self.amended({"dense": "paper"}) if is_papers and not self.has_dense_rule else self

    def each_amended(self, values: dict[str, Any]) -> list["Variant"]:
        """One for each combination of the settings that are given several values."""
        swept = {
            key: values[key]
            for key in (*SETTING_NAMES, "threads")
            if isinstance(values.get(key), list | tuple)
        }
        variants = []
        for chosen in combinations(swept):
            one = self.amended(values | chosen)
            label = with_values(one.label, chosen)
            variants.append(replace(one, label=label, swept=one.swept | swept))
        return variants

    def amended(self, values: dict[str, Any]) -> "Variant":
        options = values.get("options", {})
        try:
            json.dumps(options, allow_nan=False)
        except (TypeError, ValueError):
            raise InputError("options are stored as JSON, so hold no date, inf or nan") from None
        known = [*catalogue(), *GENERATED, *STRATEGIES, *PEERS]
        return Variant(
            replace(self.settings, **{key: values[key] for key in SETTING_NAMES if key in values}),
            values.get("threads", self.threads),
            self.options | options,
            values.get("label", self.label),
            self.only + tuple(match_name("name", name, known) for name in _texts(values, "only")),
            {key: value for key, value in self.own.items() if key not in values},
            self.has_dense_rule or "dense" in values,
            {key: value for key, value in self.swept.items() if key not in values},
        )


@dataclass(frozen=True)
class Experiment:
    """Every method on every problem, in each variant and each order, `repeat` times."""

    problems: tuple[str | Path, ...] = tuple(suite_members("paper"))
    methods: tuple[str, ...] = PAPER_METHODS
    variants: tuple[Variant, ...] = (Variant(),)
    fallback: tuple[str | Path, ...] = ()  # run when none of the problems is available
    timeout: float = 600.0
    repeat: int = 1
    shuffles: int = 0  # seeded orders, beside the one given
    memory: float | None = None  # GiB
    description: str = ""
    repeat_under: float | None = None  # seconds; a longer run gets no repeat and no shuffle
    predict: bool = False  # whether a run that cannot finish in time is left unstarted
    jobs: int = 1  # runs at once, where the machine has the cores
    relax: bool = False  # whether a file may have integer columns
    source: str | None = None  # the one kind of Castro's LPs that will do

    def __post_init__(self) -> None:
        require_number("timeout", self.timeout, 1e-6, MAX_SECONDS)
        require_number("repeat", self.repeat, 1, 1000, whole=True)
        require_number("shuffles", self.shuffles, 0, 1000, whole=True)
        require_number("jobs", self.jobs, 1, 10_000, whole=True)
        if self.repeat_under is not None:
            require_number("repeat_under", self.repeat_under, 1e-6, MAX_SECONDS)
        if self.memory is not None:
            require_number("memory", self.memory, 0.01, 1e6)

    def for_variant(self, variant: Variant) -> "Experiment":
        return replace(self, **variant.own)


def combinations(swept: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    for name, values in swept.items():
        if not values:
            raise InputError(f"the list of values for {name} is empty")
    distinct = [[v for i, v in enumerate(some) if v not in some[:i]] for some in swept.values()]
    return [dict(zip(swept, chosen, strict=True)) for chosen in product(*distinct)]


def with_values(label: str, values: Mapping[str, Any]) -> str:
    """The label of one variant of a sweep, if the sweep as a whole has one."""
    return label and " ".join([label, *(f"{name}={value}" for name, value in values.items())])


def shipped_configs() -> dict[str, Path]:
    return {path.stem: path for path in sorted(data_folder("configs").glob("*.toml"))}


def load_config(given: str) -> Experiment:
    """`given` is the name of a shipped config, or a TOML file."""
    path, shipped = Path(given), shipped_configs()
    if given.lower() in shipped or not (path.is_file() or path.suffix or path.name != given):
        path = shipped[match_name("config", given, shipped)]
    elif not path.exists() and given.lower().removesuffix(".toml") in shipped:
        path = shipped[given.lower().removesuffix(".toml")]
    try:
        if not (table := _read_toml(path)):
            raise InputError("the config is empty")
        return amend(Experiment(), table, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def amend(experiment: Experiment, given: dict[str, Any], base: Path = Path()) -> Experiment:
    """The experiment with what is `given` in place of its own. Paths are found from `base`."""
    values = _checked(given, (*KEYS, *LIMIT_KEYS, *VARIANT_KEYS))
    changes = {key: values[key] for key in LIMIT_KEYS if key in values}
    if "problems" in values or "suites" in values:
        named = names_or_paths(_texts(values, "problems"), base)
        members = [name for suite in _texts(values, "suites") for name in suite_members(suite)]
        if not named + members:
            raise InputError("problems is empty")
        changes.update(problems=tuple(dict.fromkeys([*members, *named])), fallback=())
    if "fallback" in values:
        changes["fallback"] = tuple(names_or_paths(_texts(values, "fallback"), base))
    if "methods" in values:
        methods = [method_name(name, base) for name in _texts(values, "methods")]
        if not methods:
            raise InputError("methods is empty")
        changes["methods"] = tuple(dict.fromkeys(methods))
    if "source" in values:
        changes["source"] = match_name("source", str(values["source"]), KINDS)
    if "description" in values:
        changes["description"] = str(values["description"])
    return replace(experiment, variants=_variants(experiment.variants, values, base), **changes)


def _variants(
    earlier: tuple[Variant, ...], values: dict[str, Any], base: Path
) -> tuple[Variant, ...]:
    tables = values.get("variants") or [{}]
    shared = [one for before in earlier for one in before.each_amended(values)]
    every = [one for before in shared for table in tables for one in _of_table(before, table, base)]
    labels = [variant.label for variant in every if variant.label]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"two variants have the label {twice[0]!r}")
    # Where an option has made variants equal, the label of none of them fits.
    return tuple(
        variant if every.count(variant) == 1 else replace(variant, label="")
        for i, variant in enumerate(every)
        if variant not in every[:i]
    )


def _of_table(before: Variant, table: dict[str, Any], base: Path) -> list[Variant]:
    values = _checked(table, (*VARIANT_KEYS, *OWN_KEYS, "label", "only"))
    if "label" in values:
        shared = {name: getattr(before.settings, name, before.threads) for name in before.swept}
        values["label"] = with_values(values["label"], shared)
    given = {key: values[key] for key in OWN_KEYS if key in values}
    checked = amend(Experiment(), given, base) if given else None
    own = {key: getattr(checked, key) for key in given}
    return [replace(one, own=one.own | own) for one in before.each_amended(values)]


def _checked(table: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    values = {}
    for given, value in table.items():
        key = match_name("key", given, keys)
        if key in values:
            raise InputError(f"{key} is given twice")
        kind, words = TYPES.get(key, (Any, ""))
        try:
            values[key] = msgspec.convert(value, kind)
        except msgspec.ValidationError:
            raise InputError(f"{key} must be {words}, not {value!r}") from None
    return values


def _texts(values: dict[str, Any], key: str) -> list[str]:
    value = values.get(key, [])
    return [value] if isinstance(value, str) else value


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_CONFIG_BYTES + 1)
        if len(data) > MAX_CONFIG_BYTES:
            raise InputError(f"too large for a config (over {MAX_CONFIG_BYTES:,} bytes)")
        text = data.decode(encoding_of(data))
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    except OSError as error:
        raise InputError(error.strerror or str(error)) from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from error
