"""Whether a stored record stands for a run, so that a batch can skip it."""

from dataclasses import replace

from densebench.harness.runs.job import Job
from densebench.harness.runs.record import Record
from densebench.harness.runs.store import Store
from densebench.solver.status import Status, StoppedBy


def is_done(job: Job, store: Store) -> bool:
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
    record = store.load(job.run)
    if record is None or deserves_retry(record):
        return None
    return None if record.outcome.predicted_seconds and not job.predict else record


def deserves_retry(record: Record) -> bool:
    """Whether the surroundings may be to blame, so that the record says nothing of the method."""
    outcome = record.outcome
    return outcome.status is Status.ERROR or outcome.stopped_by is StoppedBy.OUTSIDE_KILL
