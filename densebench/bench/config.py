"""An experiment, from a TOML file and the command line."""

import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from densebench.errors import InputError, match_name, require_number
from densebench.files import data_folder, marked_encoding
from densebench.instances.catalogue import suite_members
from densebench.instances.problem import name_or_path
from densebench.methods import PAPER_METHODS, method_name
from densebench.settings import MAX_SECONDS, MAX_THREADS, SETTING_NAMES, Settings

MAX_CONFIG_BYTES = 2**20
LIMIT_KEYS = ("timeout", "threads", "repeat", "memory")
KEYS = ("description", "problems", "suites", "methods", "fallback", "variants")


@dataclass(frozen=True)
class Experiment:
    """Every method on every problem, under each of the settings, `repeat` times."""

    problems: tuple[str | Path, ...] = tuple(suite_members("paper"))
    methods: tuple[str, ...] = PAPER_METHODS
    settings: tuple[Settings, ...] = (Settings(dense="paper"),)
    fallback: tuple[str | Path, ...] = ()  # run when none of the problems can be had
    timeout: float = 600.0
    threads: int = 1
    repeat: int = 1
    memory: float | None = None  # GiB
    description: str = ""

    def __post_init__(self) -> None:
        require_number("timeout", self.timeout, 1e-6, MAX_SECONDS)
        require_number("threads", self.threads, 1, MAX_THREADS, whole=True)
        require_number("repeat", self.repeat, 1, 1000, whole=True)
        if self.memory is not None:
            require_number("memory", self.memory, 0.01, 1e6)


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
    values = _spelt_right(given, (*KEYS, *LIMIT_KEYS, *SETTING_NAMES))
    changes = {key: values[key] for key in LIMIT_KEYS if key in values}
    if "problems" in values or "suites" in values:
        named = [name_or_path(name, base) for name in _texts(values, "problems")]
        members = [name for suite in _texts(values, "suites") for name in suite_members(suite)]
        if not named + members:
            raise InputError("problems is empty")
        changes.update(problems=tuple(dict.fromkeys([*members, *named])), fallback=())
    if "fallback" in values:
        changes["fallback"] = tuple(name_or_path(name, base) for name in _texts(values, "fallback"))
    if "methods" in values:
        methods = [method_name(name, base) for name in _texts(values, "methods")]
        if not methods:
            raise InputError("methods is empty")
        changes["methods"] = tuple(dict.fromkeys(methods))
    if "description" in values:
        changes["description"] = str(values["description"])

    variants = values.get("variants") or [{}]
    if not isinstance(variants, list) or not all(isinstance(item, dict) for item in variants):
        raise InputError("variants must be tables of settings, each headed [[variants]]")
    common = {key: values[key] for key in SETTING_NAMES if key in values}
    settings = [
        replace(before, **(common | _spelt_right(variant, SETTING_NAMES)))
        for before in experiment.settings
        for variant in variants
    ]
    return replace(experiment, settings=tuple(dict.fromkeys(settings)), **changes)


def _spelt_right(table: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    values = {}
    for given, value in table.items():
        key = match_name("key", given, keys)
        if key in values:
            raise InputError(f"{key} is given twice")
        values[key] = value
    return values


def _texts(values: dict[str, Any], key: str) -> list[str]:
    value = values.get(key, [])
    items = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"{key} must be a list of names in quotes, not {value!r}")
    return items


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_CONFIG_BYTES + 1)
        if len(data) > MAX_CONFIG_BYTES:
            raise InputError(f"too large for a config (over {MAX_CONFIG_BYTES:,} bytes)")
        try:
            text = data.decode(marked_encoding(data) or "utf-8-sig")
        except UnicodeError:
            text = data.decode("latin-1")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    except OSError as error:
        raise InputError(error.strerror or str(error)) from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from error
