"""Do the runs that a results folder lacks."""

import random
import threading
from collections import defaultdict
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from functools import cache
from typing import Protocol

from densebench.harness.instances.problem import Problem
from densebench.harness.runs.config import Experiment, Variant
from densebench.harness.runs.isolation import Cancelled, Log, run_isolated
from densebench.harness.runs.job import Job, make_job
from densebench.harness.runs.record import Record
from densebench.harness.runs.resume import is_done, is_too_slow_to_repeat
from densebench.harness.runs.store import Store
from densebench.harness.runs.sweeps import variants_for
from densebench.solver.factor.backend import choose_backend

CLAIM_POLL_SECONDS = 0.2


class Executor(Protocol):
    def slots(self, jobs: int) -> int:
        """How many runs are under way at once, where the experiment asks for this many."""

    def backend(self, name: str) -> str:
        """The back end that this setting stands for where the runs are made."""

    def execute(self, job: Job, cancelled: Callable[[], bool], log: Log) -> Record: ...

    def close(self) -> None: ...


class LocalExecutor:
    def __init__(self, capacity: int = 1) -> None:
        self.capacity = capacity  # the most runs that the cores hold

    def slots(self, jobs: int) -> int:
        return min(jobs, self.capacity)

    def backend(self, name: str) -> str:
        return choose_backend(name).name

    def execute(self, job: Job, cancelled: Callable[[], bool], log: Log) -> Record:
        return run_isolated(replace(job, sharers=self.slots(job.jobs)), cancelled, output=log.add)

    def close(self) -> None:
        pass


def plan(experiment: Experiment, problems: list[Problem], executor: Executor) -> list[Job]:
    """Repeats and orders are outermost, so that a slow spell of the machine hits all alike.

    The methods take their turns in a seeded random order, since the first can be at a disadvantage.
    """
    variants, backend = experiment.variants, cache(executor.backend)
    owns = [experiment.for_variant(variant) for variant in variants]
    turns = [
        (own.shuffles, _jobs(problem, variant, own, backend))
        for problem in problems
        for variant, own in zip(variants, owns, strict=True)
    ]
    draw = random.Random(0)
    jobs = (
        replace(job, run=replace(job.run, repeat=repeat, shuffle=shuffle))
        for repeat in range(1, experiment.repeat + 1)
        for shuffle in range(max(own.shuffles for own in owns) + 1)
        for shuffles, methods in turns
        for job in draw.sample(methods, len(methods))
        if shuffle <= shuffles
    )
    distinct: dict[str, Job] = {}
    for job in jobs:  # a run that several variants ask for is made as the first asks
        distinct.setdefault(job.run.key, job)
    return list(distinct.values())


def _jobs(
    problem: Problem, variant: Variant, experiment: Experiment, backend: Callable[[str], str]
) -> list[Job]:
    jobs = []
    for method in experiment.methods:
        if variant.covers(problem.identity.name, method):
            for one in variants_for(method, variant, experiment.methods):
                chosen = one.amended({"backend": backend(one.settings.backend)})
                jobs.append(make_job(problem, method, chosen.on(problem.identity), experiment))
    return jobs


def run_batch(
    jobs: list[Job],
    store: Store,
    executor: Executor,
    *,
    on_start: Callable[[Job], None] = lambda job: None,
) -> Generator[Record | tuple[Job, str], None, None]:
    """Yields each record once it is stored, or the job and why it was not run.

    Closing the iterator, or an error, ends every run that is under way.
    """
    stop = threading.Event()

    def attempt(job: Job, wait: bool) -> Record | Job | tuple[Job, str]:
        """Gives the job back if another batch holds it."""
        while not stop.is_set():
            with store.claim(job.run) as claimed:
                if claimed:
                    if is_too_slow_to_repeat(job, store):
                        return job, "too long to repeat"
                    if is_done(job, store):
                        return job, "done by another batch"
                    on_start(job)
                    log = Log()
                    try:
                        record = executor.execute(job, stop.is_set, log)
                        store.add(record, log.text)
                    except BaseException:
                        stop.set()  # before this thread takes the next job
                        raise
                    return record
            if not wait:
                return job
            stop.wait(CLAIM_POLL_SECONDS)
        raise Cancelled

    # Runs that share the machine wait for those that do not. Whether a run is repeated depends on
    # its first, so it comes after that.
    stages = defaultdict[tuple[int, bool], list[Job]](list)
    for job in jobs:
        is_repeat = job.run.shuffle > 0 or job.run.repeat > 1
        stages[executor.slots(job.jobs), is_repeat and job.repeat_under is not None].append(job)
    pools = {slots: ThreadPoolExecutor(slots) for slots, _ in stages}
    try:
        for (slots, _), stage in sorted(stages.items()):
            for wait in (False, True):  # the second time, for the jobs that another batch held
                futures, stage = [pools[slots].submit(attempt, job, wait) for job in stage], []
                for future in as_completed(futures):
                    if isinstance(future.exception(), Cancelled):
                        continue  # the error that caused it is among the others
                    if isinstance(result := future.result(), Job):
                        stage.append(result)
                    else:
                        yield result
    finally:
        stop.set()
        for pool in pools.values():
            pool.shutdown(cancel_futures=True)
