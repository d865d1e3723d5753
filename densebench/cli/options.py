"""Options that several commands share."""

import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import Field, dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from densebench.cli import completion
from densebench.cli.output import download_progress, warn
from densebench.common.errors import InputError
from densebench.harness.instances.origin import KINDS
from densebench.solver.settings import USUAL, Settings

if TYPE_CHECKING:
    from densebench.harness.instances.fetch import Fetcher
    from densebench.harness.instances.problem import Problem
    from densebench.harness.runs.config import Experiment

PATH = click.Path(path_type=Path)
DEFAULT_RESULTS = Path("results")
Command = Callable[..., Any]

cache = click.option(
    "--cache",
    type=PATH,
    metavar="DIR",
    help="Where problems are kept.  [default: DENSEBENCH_CACHE, else the user's cache folder]",
)
suite = click.option(
    "--suite",
    multiple=True,
    metavar="NAME",
    shell_complete=completion.suites,
    help="paper, castro, netlib, dense, dense-large or applications. Repeatable.",
)

source = click.option(
    "--source",
    type=click.Choice(KINDS, case_sensitive=False),
    help="Insist on UPC's own files of Castro's LPs, or on those rebuilt from public tables. A "
    "cached LP of the other kind is replaced.  [default: the cached one, or else UPC's]",
)


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _setting(setting: Field[Any], default: object) -> Callable[[Command], Command]:
    facts = setting.metadata
    names = facts.get("names", ())
    plain = ""
    if setting.name in USUAL["plain"]:
        default, of_plain = (USUAL[iteration][setting.name] for iteration in ("guarded", "plain"))
        plain = "; plain: by PCx's rule" if of_plain is None else f"; plain: {of_plain}"
    return click.option(
        f"--{setting.name.replace('_', '-')}",
        type=facts["type"],
        multiple=True,
        callback=lambda context, parameter, values: _one_or_several(values),
        metavar="|".join(names) or ("N" if facts["type"] is int else "X"),
        shell_complete=completion.words(*names),
        help=facts["help"] + ("" if default is None else f"  [default: {default}{plain}]"),
    )


def solving(dense: str) -> Callable[[Command], Command]:
    """Limits and settings. What is left out arrives as None, so that a config's value holds."""
    return _together(
        click.option("--timeout", type=float, metavar="S", help="Seconds a run.  [default: 600]"),
        click.option(
            "--threads",
            type=int,
            multiple=True,
            callback=lambda context, parameter, values: _one_or_several(values),
            metavar="N",
            help="Threads a run.  [default: 1]",
        ),
        click.option(
            "--memory", type=float, metavar="GIB", help="Memory a run.  [default: what is free]"
        ),
        click.option(
            "--relax",
            is_flag=True,
            default=None,
            help="Take a file's integer columns as continuous, and solve that relaxation.",
        ),
        *(_setting(one, dense if one.name == "dense" else one.default) for one in fields(Settings)),
        click.option(
            "--option",
            "options",
            multiple=True,
            callback=lambda context, parameter, pairs: _options(pairs),
            metavar="NAME=VALUE",
            help="For a strategy or solver of your own. Repeatable.",
        ),
    )


def _one_or_several(values: tuple[Any, ...]) -> Any:
    return values[0] if len(values) == 1 else values


def _options(pairs: tuple[str, ...]) -> dict[str, Any] | None:
    """A name that is given several times gets a tuple of its values."""
    values: dict[str, tuple[Any, ...]] = defaultdict(tuple)
    for name, value in map(_option, pairs):
        values[name] += (value,)
    return {name: _one_or_several(some) for name, some in values.items()} or None


def _option(pair: str) -> tuple[str, Any]:
    """The value is read as in a config, and is a text if it cannot be."""
    name, sign, value = pair.partition("=")
    if not (name.strip() and sign):
        raise InputError(f"--option takes NAME=VALUE, not {pair!r}")
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return name.strip(), value


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, ())}


def check_unused(experiment: "Experiment") -> None:
    from densebench.solver.methods import PEERS, is_built_in

    for one in experiment.variants:
        methods = experiment.for_variant(one).methods
        if one.settings.iteration == "plain" and set(methods) <= PEERS.keys():
            raise InputError(
                f"iteration = plain is a setting of densebench's own solver, and has no meaning "
                f"for {', '.join(methods)}. Add a strategy, such as --method mod"
            )
    has_options = any(one.options for one in experiment.variants)
    if has_options and all(map(is_built_in, experiment.methods)):
        warn("options go only to a strategy or solver of your own, and none is being run")


@dataclass(frozen=True)
class Supply:
    """Where problems are looked for."""

    cache: Path | None
    mirror: str | None
    offline: bool

    @contextmanager
    def fetcher(self, source: str | None = None) -> Iterator["Fetcher"]:
        from densebench.harness.instances.cache import Cache
        from densebench.harness.instances.download import Downloader
        from densebench.harness.instances.fetch import Fetcher
        from densebench.harness.instances.sources import Sources

        with download_progress() as progress:
            downloader = Downloader(progress=progress)
            sources = Sources(Cache(self.cache), self.mirror, self.offline, downloader, kind=source)
            with Fetcher(sources, warn) as fetcher:
                yield fetcher

    def one(self, file_or_name: str) -> "Problem":
        from densebench.harness.instances.problem import file_problem, name_or_path

        if isinstance(wanted := name_or_path(file_or_name), Path):
            return file_problem(wanted)
        from densebench.harness.instances.fetch import HOW_TO_SUPPLY, NotAvailable

        with self.fetcher() as fetcher:
            try:
                return fetcher.get(wanted)
            except NotAvailable as failure:
                raise InputError(f"{failure}\n{HOW_TO_SUPPLY}") from None


def supplied(command: Command) -> Command:
    """Adds --cache, --mirror and --offline, and passes them on as `supply`."""

    @wraps(command)
    def call(cache: Path | None, mirror: str | None, offline: bool, **others: Any) -> Any:
        return command(supply=Supply(cache, mirror, offline), **others)

    return _together(
        cache,
        click.option(
            "--mirror",
            envvar="DENSEBENCH_MIRROR",
            show_envvar=True,
            metavar="DIR|URL|ZIP",
            help="Look here before the public sources.",
        ),
        click.option(
            "--offline",
            envvar="DENSEBENCH_OFFLINE",
            show_envvar=True,
            is_flag=True,
            help="Use nothing beyond this machine.",
        ),
    )(call)
