"""`densebench run`."""

import io
import shlex
from collections import Counter
from contextlib import closing, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from densebench.cli import completion, options
from densebench.cli.output import progress_bar, say, show, warn, warn_of_backend
from densebench.cli.problems import gather
from densebench.common.errors import InputError
from densebench.common.text import listed
from densebench.solver.methods import PAPER_METHODS
from densebench.solver.settings import SETTING_NAMES

if TYPE_CHECKING:
    from densebench.harness.instances.problem import Problem
    from densebench.harness.runs.batch import Executor
    from densebench.harness.runs.config import Experiment
    from densebench.harness.runs.job import Job
    from densebench.harness.runs.store import Store


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...", shell_complete=completion.problems_or_files)
@click.option(
    "--method",
    multiple=True,
    metavar="NAME|file.py:Class",
    shell_complete=completion.methods,
    help="Repeatable.  [default: the paper's four]",
)
@click.option(
    "--problem",
    multiple=True,
    metavar="NAME|PATH",
    shell_complete=completion.problems_or_files,
    help="A name, file, folder or glob; the same as an argument. Repeatable.  "
    "[default: the paper's eight]",
)
@options.suite
@options.source
@click.option(
    "--config",
    shell_complete=completion.configs,
    metavar="NAME|FILE",
    help="An experiment. Other options override it.",
)
@click.option("--repeat", type=int, metavar="N", help="Runs of each.  [default: 1]")
@click.option(
    "--shuffles",
    type=int,
    metavar="N",
    help="Also run on N seeded orders of the rows and columns.  [default: 0]",
)
@click.option(
    "--results",
    type=options.PATH,
    default=options.DEFAULT_RESULTS,
    show_default=True,
    metavar="DIR",
)
@click.option("--force", is_flag=True, help="Do stored runs again, and set the old ones aside.")
@click.option(
    "--jobs",
    type=int,
    metavar="N",
    help="Runs at once; their timings are marked as shared.  [default: 1]",
)
@click.option("--scheduler", metavar="tcp://HOST:PORT", help="Send the runs to this Dask cluster.")
@options.solving(dense="paper for Castro's tables and the plain iteration, else auto")
@options.supplied
def run(
    files: tuple[str, ...],
    method: tuple[str, ...],
    problem: tuple[str, ...],
    suite: tuple[str, ...],
    config: str | None,
    results: Path,
    force: bool,
    scheduler: str | None,
    supply: options.Supply,
    **chosen: Any,
) -> None:
    """Run methods on problems, and store a record of each run.

    With no config and no solver setting, each of the paper's methods runs twice on each of its LPs:
    as published, under the plain iteration, and then under our own guarded iteration.

    A setting or an --option that is given several times is swept: each value is run, and several
    of them give every combination.

    Runs that are stored already are skipped, unless they crashed. Exits with 1 if a problem that
    is named here, or every problem, is not available.
    """
    from densebench.harness.instances.problem import names_or_paths
    from densebench.harness.paper.experiment import TWO_RUNS, as_published, is_papers_lp
    from densebench.harness.peers.load_method import load_method
    from densebench.harness.runs.batch import plan
    from densebench.harness.runs.config import Experiment, amend, load_config
    from densebench.harness.runs.store import Store

    if scheduler and (chosen["jobs"] or 1) > 1:
        raise InputError("--jobs is for one machine; on a cluster the workers decide")
    chosen |= {"methods": method, "problems": problem + files, "suites": suite}
    chosen = options.given(chosen)
    experiment = amend(load_config(config) if config else Experiment(), chosen)
    options.check_unused(experiment)
    for name in () if scheduler else experiment.methods:
        with redirect_stdout(io.StringIO()):  # each run's log has what a file prints as it loads
            load_method(name)
    store = Store(results, warn)
    store.prepare()
    problems, absent = _problems(experiment, supply, store)
    if not problems:
        raise SystemExit(1)
    papers_lps = [one for one in problems if is_papers_lp(one.identity)]
    rules = {one.on(lp.identity).settings.dense for one in experiment.variants for lp in papers_lps}
    if "paper" in rules:
        _note_unfetched(supply, store)
    has_settings = config or chosen.keys() & set(SETTING_NAMES)
    twice = papers_lps and not has_settings and set(experiment.methods) <= set(PAPER_METHODS)

    threads = max(one.threads for one in experiment.variants)
    first = experiment.variants[0]
    with closing(_executor(experiment.jobs, scheduler, threads)) as executor:
        with redirect_stdout(io.StringIO()):
            planned = plan(experiment, problems, executor)
        if not planned:
            raise InputError("no variant covers any of these problems and methods")
        if twice:
            say(TWO_RUNS)
            planned = plan(as_published(experiment), papers_lps, executor) + planned
        warn_of_backend(first.settings.backend, str(planned[0].run.settings["backend"]))
        last_words = _do(planned, store, executor, force)
    say(f"The records are stored. Next: densebench report {shlex.quote(str(results))}")
    for text in last_words:
        say(text)
    if any(name in absent for name in names_or_paths(problem + files)):
        raise SystemExit(1)


def _problems(
    experiment: "Experiment", supply: options.Supply, store: "Store"
) -> tuple[list["Problem"], list[str]]:
    from densebench.formats.mps_reader import read_mps

    for path in experiment.problems:
        if isinstance(path, Path):  # a fault in the last file should not wait for the other runs
            read_mps(path, relax=experiment.relax)
    problems, absent = gather(supply, experiment.problems, experiment.source)
    for name in absent:
        store.note_absence(name)
    if not problems and experiment.fallback:
        say(f"None is available. Running instead: {', '.join(map(str, experiment.fallback))}")
        problems = gather(supply, experiment.fallback, experiment.source)[0]
    return problems, absent


def _note_unfetched(supply: options.Supply, store: "Store") -> None:
    """The paper's tables have a row for each of its LPs, and must say which `fetch` did not get."""
    from densebench.harness.instances.cache import Cache
    from densebench.harness.paper.published import published

    for name in filter(Cache(supply.cache).is_missing, published()):
        store.note_absence(name)


def _executor(jobs: int, scheduler: str | None, threads: int) -> "Executor":
    from densebench.harness.runs.batch import LocalExecutor
    from densebench.harness.runs.cluster import ClusterExecutor
    from densebench.harness.runs.machine import usable_cores

    if scheduler:
        return ClusterExecutor(scheduler, say)
    cores = usable_cores()
    slots = max(1, int(cores // threads))
    if threads > cores:
        warn(f"{threads} thread(s) on {cores:g} core(s) will slow each run down")
    if slots < jobs:
        warn(
            f"{cores:g} core(s) hold {slots} run(s) of {threads} thread(s), "
            f"so --jobs is cut to {slots}"
        )
    return LocalExecutor(slots)


def _do(planned: list["Job"], store: "Store", executor: "Executor", force: bool) -> list[str]:
    """Gives what is left to say at the end."""
    from densebench.cli.progress import Lines
    from densebench.harness.runs.batch import run_batch
    from densebench.harness.runs.machine import solver_sha256
    from densebench.harness.runs.resume import is_too_slow_to_repeat, standing_record
    from densebench.harness.runs.versions import keep_sources

    runs = [job.run for job in planned]
    store.note_versions(runs)
    keep_sources(store, planned)
    if force:
        store.begin_forcing(runs)
    jobs, skipped = [], []
    for job in planned:
        if stored := standing_record(job, store):
            skipped.append(stored)
        elif not is_too_slow_to_repeat(job, store):
            jobs.append(job)
    say(f"{len(jobs)} of {len(planned)} runs to do; {len(planned) - len(jobs)} stored already")
    ours = solver_sha256()
    others = Counter(one.code for one in skipped if one.solver_sha256 != ours)
    if others and not force:
        warn(
            f"{others.total()} of the stored runs are from another version of densebench, "
            f"{listed(others)}. A report keeps them apart from this version's. To do them again, "
            "add --force, or name a new folder with --results"
        )
    lines, done = Lines(planned, len(jobs)), []
    with progress_bar() as bar:
        task = bar.add_task("", total=len(jobs))

        def started(job: "Job") -> None:
            bar.update(task, description=lines.name(job.run))

        with closing(run_batch(jobs, store, executor, on_start=started)) as records:
            for count, record in enumerate(records, 1):
                bar.advance(task)
                (show if bar.disable else say)(lines.line(count, record))
                if not isinstance(record, tuple):
                    done.append(record)
                    for warning in record.notable_warnings:
                        warn(f"{record.run.problem.name}, {record.method_shown}: {warning}")
    store.end_forcing()
    return lines.closing(done, store)
