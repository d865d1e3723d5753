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
from densebench.cli.stdin import save_standard_input
from densebench.common.errors import InputError
from densebench.common.text import printable
from densebench.solver.iteration_log import IterationLog
from densebench.solver.status import SOLVED, Status, StoppedBy

if TYPE_CHECKING:
    from densebench.harness.runs.job import Job, Message
    from densebench.harness.runs.record import Outcome
    from densebench.harness.runs.solution import Awaited

STDIN = "stdin"  # the name of a problem that comes from standard input


@click.command()
@click.argument("problem", metavar="FILE|NAME|-", shell_complete=completion.problems_or_files)
@click.option(
    "--method",
    default="auto",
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
        solution = Path(scratch, "solution") if piped else solution
        with redirect_stdout(sys.stderr) if piped else nullcontext():
            source = Path(scratch, STDIN) if problem == "-" else problem
            names, outcome = _solved(source, method, as_json or quiet, solution, supply, chosen)
            if solution:
                _explain_solution(outcome, "the output" if piped else str(solution))
            if as_json:
                _as_json(names, outcome)
            else:
                _summary(outcome)
        if piped and solution and solution.exists():
            click.echo(solution.read_bytes(), nl=False)
    if outcome.stopped_by is StoppedBy.CTRL_C:
        raise KeyboardInterrupt
    raise SystemExit(0 if outcome.status is Status.OPTIMAL else 1)


def _solved(
    source: str | Path,
    method: str,
    quiet: bool,
    solution: Path | None,
    supply: options.Supply,
    chosen: dict[str, Any],
) -> tuple[dict[str, str], "Outcome"]:
    """The problem's and the method's names, and the outcome. A Path is for standard input."""
    from densebench.common.files import require_writable
    from densebench.harness.runs.config import Experiment, amend
    from densebench.harness.runs.isolation import timed_out
    from densebench.harness.runs.job import make_job
    from densebench.harness.runs.solution import Awaited
    from densebench.solver.methods import STRATEGIES

    chosen = options.given(chosen)
    for name, value in (*chosen.items(), *chosen.get("options", {}).items()):
        if isinstance(value, tuple):
            raise InputError(f"solve takes one value for {name}. To try several, use `run`")
    one = amend(Experiment(), chosen | {"methods": method})
    options.check_unused(one)
    (method,), (variant,) = one.methods, one.variants
    if solution:
        require_writable(solution)
    if isinstance(source, Path):
        try:
            waited = save_standard_input(source, one.timeout)
        except TimeoutError:
            outcome = timed_out(one.timeout, reading=True)
            if solution:
                Awaited(solution).ended(outcome.status, outcome.message, warn)
            return {"problem": STDIN, "method": method}, outcome
    else:
        waited = 0.0
    found = supply.one(str(source))
    if solution and solution.exists() and solution.samefile(found.path):
        raise InputError(f"the solution would overwrite the problem, {solution}")

    settings = variant.settings.for_one_solve(method in STRATEGIES)
    job = make_job(found, method, replace(variant, settings=settings), one)
    target = bytes(solution.absolute()) if solution else None
    job = replace(job, solution_path=target, diagnostics=False, reading_counts=True, waited=waited)
    try:
        outcome = _attended(job, quiet, Awaited(solution) if solution else None)
    except InputError as error:
        if not isinstance(source, Path):
            raise
        raise InputError(str(error).replace(str(found.path), "standard input")) from None
    warn_of_backend(settings.backend, outcome.backend)
    for warning in outcome.warnings:
        warn(warning)
    return {"problem": found.identity.name, "method": job.run.method}, outcome


def _attended(job: "Job", quiet: bool, solution: "Awaited | None") -> "Outcome":
    from densebench.harness.runs.isolation import run_isolated

    observer = None if quiet else partial(_log, IterationLog(show))
    try:
        outcome = run_isolated(job, observer=observer, output=_printed, attended=True).outcome
    except InputError:
        if solution:
            solution.never_started()
        raise
    except KeyboardInterrupt:
        if solution:
            solution.ended(Status.UNKNOWN, "stopped by Ctrl-C", say)
        raise
    if solution:
        solution.ended(outcome.status, outcome.message, say)
    return outcome


def _explain_solution(outcome: "Outcome", where: str) -> None:
    if outcome.status not in SOLVED:
        point = "the best point so far, marked as unverified"
        held = point if outcome.check else "no point from this run"
        say(f"The solve ended without a verified answer, so {where} holds {held}.")
    elif outcome.status is not Status.OPTIMAL:
        say(f"There is no optimum, so {where} holds none from this run.")


def _as_json(names: dict[str, str], outcome: "Outcome") -> None:
    import msgspec

    fields = {name: value for name, value in vars(outcome).items() if name != "trace"}
    click.echo(msgspec.json.encode(names | fields))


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
    if outcome.strategy:
        split = ", with no dense column" if outcome.ndense == 0 else ""
        show_prose(f"Strategy:   {outcome.strategy}, on the {outcome.form} form{split}", " " * 12)
