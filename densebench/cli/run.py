"""`densebench run`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from densebench.cli import options
from densebench.cli.output import progress_bar, say, show, warn, warn_of_backend
from densebench.cli.problems import gather
from densebench.errors import InputError, require_number
from densebench.text import printable

if TYPE_CHECKING:
    from densebench.bench.batch import Executor
    from densebench.bench.config import Experiment
    from densebench.bench.job import Job
    from densebench.bench.record import Record
    from densebench.bench.store import Store
    from densebench.instances.problem import Problem


@click.command()
@click.option(
    "--method",
    multiple=True,
    metavar="NAME|file.py:Class",
    help="Repeatable.  [default: the paper's four]",
)
@click.option(
    "--problem",
    multiple=True,
    metavar="NAME|FILE",
    help="Repeatable.  [default: the paper's eight]",
)
@options.suite
@click.option("--config", metavar="NAME|FILE", help="An experiment. Other options override it.")
@click.option("--repeat", type=int, metavar="N", help="Runs of each.  [default: 1]")
@click.option(
    "--results",
    type=options.PATH,
    default=options.DEFAULT_RESULTS,
    show_default=True,
    metavar="DIR",
)
@click.option("--force", is_flag=True, help="Do stored runs again.")
@click.option(
    "--jobs",
    type=int,
    default=1,
    metavar="N",
    help="Runs at once; their timings are marked as shared.",
)
@click.option("--scheduler", metavar="tcp://HOST:PORT", help="Send the runs to this Dask cluster.")
@options.solving(dense="paper")
@options.supplied
def run(
    method: tuple[str, ...],
    problem: tuple[str, ...],
    suite: tuple[str, ...],
    config: str | None,
    results: Path,
    force: bool,
    jobs: int,
    scheduler: str | None,
    supply: options.Supply,
    **chosen: Any,
) -> None:
    """Run methods on problems, and store a record of each run.

    Runs that are stored already are skipped. Exits with 1 if a problem named with --problem, or
    every problem, could not be had.
    """
    from densebench.bench.batch import plan
    from densebench.bench.config import Experiment, amend, load_config
    from densebench.bench.store import Store
    from densebench.instances.problem import name_or_path

    require_number("jobs", jobs, 1, 10_000, whole=True)
    if scheduler and jobs > 1:
        raise InputError("--jobs is for one machine; on a cluster the workers decide")
    chosen |= {"methods": method, "problems": problem, "suites": suite}
    experiment = amend(load_config(config) if config else Experiment(), options.given(chosen))
    if not scheduler:
        _check_methods(experiment)
    store = Store(results, warn)
    store.prepare()
    problems, absent = _problems(experiment, supply, store)
    if not problems:
        raise SystemExit(1)

    with closing(_executor(jobs, scheduler, experiment.threads)) as executor:
        planned = plan(experiment, problems, executor)
        warn_of_backend(experiment.settings[0].backend, str(planned[0].run.settings["backend"]))
        pending = [job for job in planned if force or not store.has(job.run)]
        say(
            f"{len(pending)} of {len(planned)} runs to do; "
            f"{len(planned) - len(pending)} stored already"
        )
        _do(pending, store, executor, force)
    say(f"The records are in {results}. Next: densebench report --results {results}")
    if any(name_or_path(name) in absent for name in problem):
        raise SystemExit(1)


def _check_methods(experiment: "Experiment") -> None:
    from densebench.bench import peers
    from densebench.methods import PEERS, load_strategy

    for method in experiment.methods:
        (peers.require if method in PEERS else load_strategy)(method)


def _problems(
    experiment: "Experiment", supply: options.Supply, store: "Store"
) -> tuple[list["Problem"], list[str]]:
    from densebench.lp.mps_reader import read_mps

    for path in experiment.problems:
        if isinstance(path, Path):  # a fault in the last file should not wait for the other runs
            read_mps(path)
    problems, absent = gather(supply, experiment.problems)
    for name in absent:
        store.note_absence(name)
    if not problems and experiment.fallback:
        say(f"None could be had. Running instead: {', '.join(map(str, experiment.fallback))}")
        problems = gather(supply, experiment.fallback)[0]
    return problems, absent


def _executor(jobs: int, scheduler: str | None, threads: int) -> "Executor":
    from densebench.bench.batch import LocalExecutor
    from densebench.bench.cluster import ClusterExecutor
    from densebench.bench.provenance import usable_cores

    if scheduler:
        return ClusterExecutor(scheduler, say)
    cores = usable_cores()
    slots = max(1, min(jobs, cores // threads))
    if threads > cores:
        warn(f"{threads} threads on {cores} core(s) will slow each run down")
    if slots < jobs:
        warn(
            f"{cores} core(s) hold {slots} run(s) of {threads} thread(s), "
            f"so --jobs is cut to {slots}"
        )
    return LocalExecutor(slots)


def _do(jobs: list["Job"], store: "Store", executor: "Executor", force: bool) -> None:
    from densebench.bench.batch import run_batch

    with progress_bar() as bar:
        task = bar.add_task("", total=len(jobs))

        def started(job: "Job") -> None:
            bar.update(task, description=printable(f"{job.run.problem.name} {job.run.method}"))

        with closing(run_batch(jobs, store, executor, force=force, on_start=started)) as records:
            for count, record in enumerate(records, 1):
                bar.advance(task)
                line = (
                    f"[{count}/{len(jobs)}] {_line(record) if record else 'done by another batch'}"
                )
                (show if bar.disable else say)(line)
                for warning in record.outcome.warnings if record else ():
                    warn(f"{record and record.run.problem.name}: {warning}")


def _line(record: "Record") -> str:
    outcome = record.outcome
    ending = (
        outcome.message if outcome.status != "OPTIMAL" else f"objective {outcome.objective:.10g}"
    )
    return (
        f"{record.run.problem.name:<18} {record.run.method:<13} {outcome.status:<8}"
        f"{outcome.solve_seconds:9.3f} s {outcome.iterations:4} iterations  {ending}"
    )
