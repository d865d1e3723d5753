"""Commands about problems: fetch, list, generate and inspect."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from densebench.cli import completion, options
from densebench.cli.output import say, show, show_prose, warn
from densebench.common.errors import InputError, match_name

if TYPE_CHECKING:
    from densebench.harness.instances.problem import Problem


def gather(
    supply: options.Supply, wanted: Iterable[str | Path], source: str | None
) -> tuple[list["Problem"], list[str]]:
    """The problems that are available, and the names of the rest, with the reasons told."""
    from densebench.harness.instances.fetch import HOW_TO_SUPPLY, NotAvailable

    found, absent = [], []
    with supply.fetcher(source) as fetcher:
        for one in wanted:
            try:
                found.append(fetcher.get(one))
            except NotAvailable as failure:
                say(str(failure))
                absent.append(str(one))
    if absent:
        say(HOW_TO_SUPPLY)
    return found, absent


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...", shell_complete=completion.problems)
@click.option(
    "--problem",
    multiple=True,
    metavar="NAME",
    shell_complete=completion.problems,
    help="The same as an argument. Repeatable.",
)
@options.suite
@options.source
@options.supplied
def fetch(
    names: tuple[str, ...],
    problem: tuple[str, ...],
    suite: tuple[str, ...],
    source: str | None,
    supply: options.Supply,
) -> None:
    """Put problems in the cache, as plain MPS files.

    By default, the paper's eight. Exits with 1 if any is not available.
    """
    from densebench.harness.instances.catalogue import problem_name, suite_members

    named = [problem_name(name) for name in (*names, *problem)]
    members = [name for one in suite or ([] if named else ["paper"]) for name in suite_members(one)]
    found, absent = gather(supply, dict.fromkeys([*members, *named]), source)
    for one in found:
        show(f"{one.identity.name}: {one.path} ({one.identity.origin.in_words})")
    if absent:
        raise SystemExit(1)


@click.command("list")
@options.cache
def list_all(cache: Path | None) -> None:
    """Show problems, suites, methods, configs and the cache."""
    from densebench.harness import versioned_json
    from densebench.harness.instances.cache import Cache
    from densebench.harness.instances.catalogue import catalogue, suites
    from densebench.harness.instances.presets import GENERATED
    from densebench.harness.runs.config import load_config, shipped_configs
    from densebench.solver.methods import PEERS, STRATEGIES, plugins

    kept = Cache(cache)

    def state(name: str) -> str:
        try:
            note = kept.note(name)
        except (versioned_json.Damaged, versioned_json.NewerFormat) as error:
            return "damaged" if isinstance(error, versioned_json.Damaged) else "in a newer format"
        return f"cached ({note.origin})" if note else ""

    entries = [(e.name, " ".join(e.suites), state(e.name)) for e in catalogue().values()]
    entries += [(name, "generated", state(name)) for name in GENERATED]
    methods = STRATEGIES | PEERS | {name: point.value for name, point in plugins().items()}
    parts: dict[str, Any] = {
        f"Problems (cache: {kept.folder})": entries,
        "Suites": [(name, f"{len(members)} problems") for name, members in suites().items()],
        "Methods": methods.items(),
        "Configs": [(name, load_config(name).description) for name in shipped_configs()],
    }
    for title, rows in parts.items():
        sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
        show_prose(title)
        for row in rows:
            cells = "  ".join(cell.ljust(size) for cell, size in zip(row, sizes, strict=True))
            show_prose(f"  {cells.rstrip()}", " " * (sizes[0] + 4))
        show()


@click.command()
@click.argument("preset", required=False)
@click.option("--preset", "preset_option", metavar="NAME", help="The same as the argument.")
@click.option("--shape", metavar="20x4:5x8", help="Sizes of the dimensions; 4:5 is 4 groups of 5.")
@click.option(
    "--empty", type=float, help="Share of innermost cells that are empty.  [default: 0.2]"
)
@click.option(
    "--sensitive", type=float, help="Share of the others that must change.  [default: 0.1]"
)
@click.option("--skew", type=float, help="Standard deviation of a value's log.  [default: 1.5]")
@click.option("--seed", type=int, help="[default: 1]")
@click.option("-o", "--output", type=options.PATH, metavar="FILE", help="[default: NAME.mps]")
def generate(
    preset: str | None,
    preset_option: str | None,
    shape: str | None,
    output: Path | None,
    **changes: Any,
) -> None:
    """Write a seeded LP as MPS.

    Start from a PRESET (gen_*: see `densebench list`), or from the --shape of a table to protect.
    """
    from densebench.common.files import plain_ending, replacing
    from densebench.formats.mps_writer import write_mps
    from densebench.harness.instances import generator
    from densebench.harness.instances.presets import GENERATED, Recipe, parse_shape

    preset = preset or preset_option
    if bool(preset) == bool(shape):
        raise InputError(f"give either --shape or a preset: {', '.join(GENERATED)}")
    name = match_name("preset", preset, GENERATED) if preset else f"gen_{shape}".replace(":", "-")
    base = GENERATED[name] if preset else Recipe(parse_shape(str(shape)))
    if unknown := options.given(changes).keys() - vars(base).keys():
        raise InputError(f"--{min(unknown)} is for tables, and {name} takes only --seed")
    recipe = replace(base, **options.given(changes))
    # Only the preset itself goes under the preset's name.
    name += "".join(f"_{k}{v}" for k, v in vars(recipe).items() if v != getattr(base, k))
    output = output or Path()
    output = output / f"{name}.mps" if output.is_dir() else output
    if plain_ending(output) == ".lp":
        raise InputError(f"cannot write {output}: generate writes MPS, and not the LP format")
    lp = generator.generate(recipe, name)
    with replacing(output, warn) as scratch:
        write_mps(lp, scratch)
    say(f"Wrote {output}: {lp.m} rows, {lp.n} columns, {lp.A.nnz} nonzeros")


@click.command()
@click.argument("problem", metavar="FILE|NAME", shell_complete=completion.problems_or_files)
@click.option(
    "--plot",
    type=options.PATH,
    is_flag=False,
    flag_value="sparsity.png",
    default=None,
    metavar="[FILE]",
    help="Draw the sparsity of A, AA' and SS' as a PNG.  [default: sparsity.png]",
)
@click.option(
    "--dense",
    type=click.Choice(["auto", "paper"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="The rule that picks the columns which the plot leaves out.",
)
@options.supplied
def inspect(problem: str, plot: Path | None, dense: str, supply: options.Supply) -> None:
    """Show an LP's dense columns and what splitting would save."""
    from densebench.common.files import replacing
    from densebench.formats.mps_reader import read_mps
    from densebench.harness.inspection.anatomy import examine
    from densebench.solver.factor.backend import choose_backend

    if plot and plot.suffix.lower() != ".png":
        raise InputError(f"the plot is a PNG, so its name must end in .png, not {plot.name!r}")
    lp = read_mps(supply.one(problem).path, relax=True)
    for warning in lp.warnings:
        warn(warning)
    anatomy = examine(lp, choose_backend())
    for table in anatomy.tables:
        show(table.terminal())
    if anatomy.folded:
        show_prose(anatomy.folded)
    show_prose(f"Recommendation: {anatomy.advice}")
    if plot and not anatomy.A.nnz:
        warn("there is no matrix left to plot")
    elif plot:
        from densebench.harness.inspection.sparsity import sparsity_plot

        with replacing(plot, warn) as scratch:
            scratch.write_bytes(sparsity_plot(anatomy, dense).png)
        say(f"Wrote {plot}")
