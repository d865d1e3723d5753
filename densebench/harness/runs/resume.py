"""Whether a stored record stands for a run, so that a batch can skip it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from densebench.common.files import sha256_of
from densebench.harness.runs.job import Job
from densebench.harness.runs.record import FORMAT_1_SETTINGS, Record, Run
from densebench.harness.runs.store import Store
from densebench.solver.methods import method_file, method_files
from densebench.solver.settings import Settings
from densebench.solver.status import Status, StoppedBy


def is_done(job: Job, store: Store, force: bool = False) -> bool:
    """With `force`, a record that format 1 stored under another key does not count."""
    if force and not store.path(job.run).exists():
        return False
    return standing_record(job, store) is not None or is_too_slow_to_repeat(job, store)


def is_too_slow_to_repeat(job: Job, store: Store) -> bool:
    """By its first run, in the order given."""
    run = replace(job.run, repeat=1, shuffle=0)
    if job.repeat_under is None or run == job.run:
        return False
    first = standing_record(replace(job, run=run), store)
    return bool(
        first
        and (first.outcome.predicted_seconds or first.outcome.total_seconds > job.repeat_under)
    )


def standing_record(job: Job, store: Store) -> Record | None:
    record = store.load(job.run) or next(_in_format_1(job, store), None)
    if record is None or deserves_retry(record):
        return None
    return None if record.outcome.predicted_seconds and not job.predict else record


def deserves_retry(record: Record) -> bool:
    """Whether the surroundings may be to blame, so that the record says nothing of the method."""
    outcome = record.outcome
    if record.format == 1 and re.fullmatch(r"(?s)\w+: .* \(.+, line \d+\)", outcome.message):
        return False  # an exception of the method's own, which that format counts as done
    return outcome.status is Status.ERROR or outcome.stopped_by is StoppedBy.OUTSIDE_KILL


def _in_format_1(job: Job, store: Store) -> Iterator[Record]:
    """What the same command stored in format 1, where that has another key.

    `auto` had other defaults then, and a file's hash left out its neighbours.
    """
    run, edited = job.run, 0.0
    runs: list[Run] = [run]
    defaults = Settings(dense=str(run.settings["dense"])).resolved()
    if all(run.settings[name] == getattr(defaults, name) for name in FORMAT_1_SETTINGS):
        runs.append(replace(run, settings=run.settings | FORMAT_1_SETTINGS))
    if source := method_file(job.method):
        runs += [replace(one, method_sha256=sha256_of(source[0])) for one in runs]
        edited = max((file.stat().st_mtime for file in method_files(job.method)[1:]), default=0.0)
    for record in filter(None, map(store.load, runs[1:])):
        if record.format == 1 and edited < datetime.fromisoformat(record.finished).timestamp() + 1:
            yield record
