"""`densebench solve`."""

import sys
from contextlib import nullcontext, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import click

from densebench.cli import completion, options
from densebench.cli.output import say, show, show_prose, warn, warn_of_backend
from densebench.errors import InputError
from densebench.limits import Limits
from densebench.log import IterationLog
from densebench.status import INTERRUPTED, SOLVED, Status
from densebench.text import printable

if TYPE_CHECKING:
    from densebench.bench.job import Message
    from densebench.bench.record import Outcome

CHUNK_BYTES = 2**20


@click.command()
@click.argument("problem", metavar="FILE|NAME|-", shell_complete=completion.problems_or_files)
@click.option(
    "--method",
    default="mod",
    show_default=True,
    shell_complete=completion.methods,
    help="A name, or file.py:Class.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and no log.")
@click.option("--quiet", "-q", is_flag=True, help="Print the result and no log.")
@click.option(
    "--solution",
    type=options.PATH,
    metavar="FILE",
    help="Write primal and dual values by name: JSON, or CSV for FILE.csv. "
    "With -, the JSON goes to standard output, and all else to standard error.",
)
@options.solving(dense="auto")
@options.supplied
def solve(
    problem: str,
    method: str,
    as_json: bool,
    quiet: bool,
    solution: Path | None,
    supply: options.Supply,
    **chosen: Any,
) -> None:
    """Solve one LP. With -, it is read from standard input.

    Exits with 0 when the answer is optimal, 1 when it is not, and 2 on bad input.
    """
    piped = solution == Path("-")
    if piped and as_json:
        raise InputError("--json and --solution - both need standard output: give one a file")
    with TemporaryDirectory(prefix="densebench-") as scratch:
        problem = _standard_input(Path(scratch, "stdin")) if problem == "-" else problem
        solution = Path(scratch, "solution") if piped else solution
        with redirect_stdout(sys.stderr) if piped else nullcontext():
            outcome = _solved(problem, method, as_json, quiet, solution, supply, chosen, piped)
        if piped and solution and solution.exists():
            click.echo(solution.read_bytes(), nl=False)
    if outcome.message == INTERRUPTED:
        raise KeyboardInterrupt
    raise SystemExit(0 if outcome.status is Status.OPTIMAL else 1)


def _standard_input(copy: Path) -> str:
    """The readers go over a file more than once, so the stream is saved first."""
    limits, stream = Limits.from_environment(), sys.stdin.buffer
    with copy.open("wb") as out:
        while chunk := stream.read(CHUNK_BYTES):
            if out.tell() + len(chunk) > limits.file_bytes:
                raise InputError(f"standard input is longer than {limits.describe('file_bytes')}")
            out.write(chunk)
    return str(copy)


def _solved(
    problem: str, method: str, as_json: bool, quiet: bool, solution: Path | None,
    supply: options.Supply, chosen: dict[str, Any], piped: bool,
) -> "Outcome":  # fmt: skip
    import msgspec

    from densebench.bench.config import Experiment, Variant, amend
    from densebench.bench.isolation import run_isolated
    from densebench.bench.job import make_job
    from densebench.files import require_writable
    from densebench.methods import STRATEGIES
    from densebench.settings import Settings

    defaults = Experiment(variants=(Variant(Settings()),))
    one = amend(defaults, options.given(chosen) | {"methods": method})
    found = supply.one(problem)
    if solution:
        require_writable(solution)
        if solution.exists() and solution.samefile(found.path):
            raise InputError(f"the solution would overwrite the problem, {solution}")
    options.check_unused(one)
    (method,), (variant,) = one.methods, one.variants
    settings = variant.settings.for_one_solve(method in STRATEGIES)
    job = make_job(found, method, replace(variant, settings=settings), one)
    target = bytes(solution.absolute()) if solution else None
    job = replace(job, solution_path=target, diagnostics=False, reading_counts=True)
    observer = None if as_json or quiet else partial(_log, IterationLog(show))
    try:
        outcome = run_isolated(job, observer=observer, output=_printed, attended=True).outcome
    except InputError as error:
        if found.path.name != "stdin":
            raise
        raise InputError(str(error).replace(str(found.path), "standard input")) from None

    warn_of_backend(settings.backend, outcome.backend)
    for warning in outcome.warnings:
        warn(warning)
    where = "the output" if piped else solution
    if solution and outcome.status not in SOLVED:
        held = (
            "the best point so far, marked as unverified"
            if outcome.check
            else "no point from this run"
        )
        say(f"The solve ended without a verified answer, so {where} holds {held}.")
    elif solution and outcome.status is not Status.OPTIMAL:
        say(f"There is no optimum, so {where} holds none from this run.")
    if as_json:
        fields = {name: value for name, value in vars(outcome).items() if name != "trace"}
        named = {"problem": found.identity.name, "method": job.run.method}
        click.echo(msgspec.json.encode(named | fields))
    else:
        _summary(outcome)
    return outcome


def _log(log: IterationLog, message: "Message") -> None:
    if message.dimensions:
        log.dimensions(message.dimensions)
    elif message.iteration:
        log.iteration(message.iteration | {"seconds": message.seconds})
    elif message.note:
        show(message.note)


def _printed(line: bytes) -> None:
    """What the method itself prints or warns goes to standard error, so --json stays whole."""
    text = printable(line.decode(errors="replace").replace("\r\n", "\n"), keep="\n\t")
    click.echo(text, nl=False, err=True)


def _summary(outcome: "Outcome") -> None:
    reason = f" ({outcome.message})" if outcome.message else ""
    show_prose(f"Status:     {outcome.status}{reason}", " " * 12)
    if outcome.stop and outcome.stop is not outcome.status:
        show(f"Stop:       {outcome.stop}, by the iteration's own rules")
    if outcome.objective is not None:
        show(f"Objective:  {outcome.objective:.12g}")
    if errors := [f"{name} {e:.1e}" for name, e in outcome.check.items() if e is not None]:
        title = "Check:     " if outcome.status in SOLVED else "Best point: unverified, with errors"
        show_prose(f"{title} {', '.join(errors)}", " " * 12)
    show(f"Iterations: {outcome.iterations}{', and a crossover' if outcome.crossover else ''}")
    seconds = f"{outcome.solve_seconds:.3f}, and {outcome.presolve_seconds:.3f} of presolve"
    show(f"Seconds:    {seconds}, on {outcome.backend}")
