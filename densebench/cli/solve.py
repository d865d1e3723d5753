"""`densebench solve`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from densebench.cli import options
from densebench.cli.output import say, show, warn, warn_of_backend
from densebench.errors import InputError

if TYPE_CHECKING:
    from densebench.bench.job import Message
    from densebench.bench.record import Outcome

LOG_COLUMNS = (
    ("iter", "iteration", 4, "d"),
    ("objective", "objective", 17, ".9e"),
    ("primal", "primal_error", 8, ".1e"),
    ("dual", "dual_error", 8, ".1e"),
    ("gap", "gap", 8, ".1e"),
    ("step p", "primal_step", 7, ".3f"),
    ("step d", "dual_step", 7, ".3f"),
    ("d", "d", 3, "d"),
    ("cg", "cg_steps", 4, "d"),
    ("refine", "refinement_steps", 6, "d"),
)


@click.command()
@click.argument("problem", metavar="FILE|NAME")
@click.option("--method", default="mod", show_default=True, help="A name, or file.py:Class.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and no log.")
@click.option(
    "--solution",
    type=options.PATH,
    metavar="FILE",
    help="Write primal and dual values by name: JSON, or CSV for FILE.csv.",
)
@options.solving(dense="auto")
@options.supplied
def solve(
    problem: str,
    method: str,
    as_json: bool,
    solution: Path | None,
    supply: options.Supply,
    **chosen: Any,
) -> None:
    """Solve one LP.

    Exits with 0 when the answer is optimal, 1 when it is not, and 2 on bad input.
    """
    import msgspec

    from densebench.bench.config import Experiment, amend
    from densebench.bench.isolation import run_isolated
    from densebench.bench.job import make_job
    from densebench.files import require_writable
    from densebench.settings import Settings
    from densebench.status import Status

    one = amend(Experiment(settings=(Settings(),)), options.given(chosen) | {"methods": method})
    found = supply.one(problem)
    if solution:
        require_writable(solution)
        if solution.exists() and solution.samefile(found.path):
            raise InputError(f"the solution would overwrite the problem, {solution}")
    job = make_job(
        found, one.methods[0], one.settings[0], one.timeout, one.threads, memory=one.memory
    )
    target = bytes(solution.absolute()) if solution else None
    job = replace(job, solution_path=target, diagnostics=False)
    record = run_isolated(job, observer=None if as_json else _log, strict=True)

    outcome = record.outcome
    warn_of_backend(one.settings[0].backend, outcome.backend)
    for warning in outcome.warnings:
        warn(warning)
    if solution and outcome.status is not Status.OPTIMAL:
        say(f"There is no optimum, so {solution} holds none from this run.")
    if as_json:
        fields = {name: value for name, value in vars(outcome).items() if name != "trace"}
        named = {"problem": found.identity.name, "method": job.run.method}
        click.echo(msgspec.json.encode(named | fields))
    else:
        _summary(outcome)
    raise SystemExit(0 if outcome.status is Status.OPTIMAL else 1)


def _log(message: "Message") -> None:
    if message.dimensions:
        show(
            "After presolve, in the {form} form: {m} rows, {n} columns, {nonzeros} nonzeros; "
            "{ndense} dense column(s) hold {dense_nonzeros}".format(**message.dimensions)
        )
    if row := message.iteration:
        if row["iteration"] == 1:
            show(" ".join(f"{title:>{width}}" for title, _, width, _ in LOG_COLUMNS))
        cells = [
            ("nan" if row[name] is None else format(row[name], style)).rjust(width)
            for _, name, width, style in LOG_COLUMNS
        ]
        show(" ".join(cells) + ("" if row["phase"] == "main" else f"  {row['phase']}"))


def _summary(outcome: "Outcome") -> None:
    show(f"Status:     {outcome.status}" + (f" ({outcome.message})" if outcome.message else ""))
    if outcome.objective is not None:
        show(f"Objective:  {outcome.objective:.12g}")
    if errors := [f"{name} {e:.1e}" for name, e in outcome.check.items() if e is not None]:
        show(f"Check:      {', '.join(errors)}")
    show(f"Iterations: {outcome.iterations}")
    seconds = f"{outcome.solve_seconds:.3f}, and {outcome.presolve_seconds:.3f} of presolve"
    show(f"Seconds:    {seconds}, on {outcome.backend}")
