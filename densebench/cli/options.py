"""Options that several commands share."""

import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from densebench.cli import completion
from densebench.cli.output import download_progress, warn
from densebench.errors import InputError
from densebench.settings import (
    BACKENDS,
    CROSSOVERS,
    DENSE_RULES,
    FORMS,
    ITERATIONS,
    LIFTS,
    PHASES,
    PRESOLVES,
)

if TYPE_CHECKING:
    from densebench.bench.config import Experiment
    from densebench.instances.fetch import Fetcher
    from densebench.instances.problem import Problem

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


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def solving(dense: str) -> Callable[[Command], Command]:
    """Limits and settings. What is left out arrives as None, so that a config's value holds."""
    return _together(
        click.option(
            "--dense",
            shell_complete=completion.words(*DENSE_RULES),
            metavar="RULE",
            help="Which columns are dense: auto, paper, none, "
            f"or those over a share of the rows or a count of nonzeros.  [default: {dense}]",
        ),
        click.option(
            "--iteration",
            shell_complete=completion.words(*ITERATIONS),
            metavar="NAME",
            help="guarded, or plain: the paper's, with PCx's rules and no safeguard unless you ask "
            "for one.  [default: guarded]",
        ),
        click.option(
            "--form",
            shell_complete=completion.words(*FORMS),
            metavar="NAME",
            help="Solve the primal, the dual, or the cheaper (auto).  "
            "[default: auto with --dense auto, else primal]",
        ),
        click.option(
            "--presolve",
            shell_complete=completion.words(*PRESOLVES),
            metavar="LEVEL",
            help="full, paper or none.  [default: full with --dense auto, else paper]",
        ),
        click.option(
            "--crossover",
            shell_complete=completion.words(*CROSSOVERS),
            metavar="WHEN",
            help="End at a vertex, by HiGHS: on, off, or auto for a missing or doubtful answer.  "
            "[default: auto in solve with --dense auto and a built-in method, else off]",
        ),
        click.option("--timeout", type=float, metavar="S", help="Seconds a run.  [default: 600]"),
        click.option("--threads", type=int, metavar="N", help="Threads a run.  [default: 1]"),
        click.option(
            "--memory", type=float, metavar="GIB", help="Memory a run.  [default: what is free]"
        ),
        click.option(
            "--backend",
            shell_complete=completion.words(*BACKENDS),
            metavar="NAME",
            help="cholmod, cvxopt, scipy or auto.  [default: auto]",
        ),
        click.option(
            "--tolerance",
            type=float,
            metavar="X",
            help="Stop at errors this small.  [default: 1e-8]",
        ),
        click.option(
            "--max-iterations",
            type=int,
            metavar="N",
            help="For each phase.  [default: 200; plain: 100]",
        ),
        click.option(
            "--correctors",
            type=int,
            metavar="N",
            help="Most Gondzio correctors an iteration.  [default: 2; plain: by the factor]",
        ),
        click.option(
            "--regularization",
            type=float,
            metavar="X",
            help="Scales all regularisation; 0 turns it off.  [default: 1; plain: 0]",
        ),
        click.option(
            "--refinement",
            type=int,
            metavar="N",
            help="Limit on refinement steps in a solve.  [default: 8; plain: 0]",
        ),
        click.option(
            "--phases",
            shell_complete=completion.words(*PHASES),
            metavar="WHICH",
            help="all, or main: no restart and no search for a certificate.  "
            "[default: all; plain: main]",
        ),
        click.option(
            "--lift",
            shell_complete=completion.words(*LIFTS),
            metavar="RULE",
            help="F has d <= k columns (paper), or one for every "
            "small pivot (all).  [default: paper]",
        ),
        click.option(
            "--option",
            "options",
            multiple=True,
            callback=lambda context, parameter, pairs: dict(map(_option, pairs)) or None,
            metavar="NAME=VALUE",
            help="For a strategy or solver of your own. Repeatable.",
        ),
    )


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
    from densebench.methods import PEERS, is_built_in

    for one in experiment.variants:
        methods = experiment.for_variant(one).methods
        if one.settings.iteration == "plain" and set(methods) <= PEERS.keys():
            raise InputError(
                f"iteration = plain is a setting of densebench's own solver, and has no meaning "
                f"for {', '.join(methods)}. Add a strategy, such as --method mod"
            )
    if any(one.options for one in experiment.variants) and all(
        map(is_built_in, experiment.methods)
    ):
        warn("options go only to a strategy or solver of your own, and none is being run")


@dataclass(frozen=True)
class Supply:
    """Where problems are looked for."""

    cache: Path | None
    mirror: str | None
    offline: bool

    @contextmanager
    def fetcher(self) -> Iterator["Fetcher"]:
        from densebench.instances.cache import Cache
        from densebench.instances.download import Downloader
        from densebench.instances.fetch import Fetcher
        from densebench.instances.sources import Sources

        with download_progress() as progress:
            downloader = Downloader(progress=progress)
            yield Fetcher(Sources(Cache(self.cache), self.mirror, self.offline, downloader), warn)

    def one(self, file_or_name: str) -> "Problem":
        from densebench.instances.problem import file_problem, name_or_path

        if isinstance(wanted := name_or_path(file_or_name), Path):
            return file_problem(wanted)
        from densebench.instances.fetch import HOW_TO_SUPPLY, NotAvailable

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
