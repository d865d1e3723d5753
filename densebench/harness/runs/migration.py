"""Bring a record of an older format to the newest form. A store does this as it opens the file.

A field that a later format added has its default, such as the shuffle, the options and the label
(2), the method's label and the strategy (5), and the hash of the solver's source (6).
"""

from dataclasses import replace

from densebench.harness.runs.record import (
    FORMAT_1_SETTINGS,
    FORMAT_2_SETTINGS,
    FORMAT_3_SETTINGS,
    FORMAT_5_UNCHOSEN,
    Outcome,
    Record,
)
from densebench.solver.status import Status, StoppedBy


def migrated(record: Record) -> Record:
    """With what its format left unsaid. `format` still tells which one it was stored in."""
    settings, outcome, machine = record.run.settings, record.outcome, record.machine
    if record.format < 2:
        settings = settings | FORMAT_1_SETTINGS
        outcome = replace(outcome, form=None if outcome.m is None else "primal")
    if record.format < 3:
        settings = settings | FORMAT_2_SETTINGS
        outcome = replace(outcome, crossover=False)
    if record.format < 4:
        settings = settings | FORMAT_3_SETTINGS
        outcome = replace(outcome, stop=None)
        machine = replace(machine, cpu_family=None, cpu_model=None)
    if record.format < 5:
        outcome = replace(outcome, stopped_by=_stopped_by(outcome))
    if record.format < 6:
        outcome = replace(outcome, folded_rows=None, folded_columns=None)
        if record.run.has_both_iterations:
            unchosen = [name for name, zero in FORMAT_5_UNCHOSEN.items() if settings[name] == zero]
            settings = settings | dict.fromkeys(unchosen)
    run = replace(record.run, settings=settings)
    return replace(record, run=run, outcome=outcome, machine=machine)


def _stopped_by(outcome: Outcome) -> StoppedBy | None:
    """Formats 1 to 4 say this only in words."""
    if outcome.status is Status.TIMEOUT:
        return StoppedBy.TIME_LIMIT
    if outcome.message.startswith("stopped at the iteration limit"):
        return StoppedBy.ITERATION_LIMIT
    if outcome.message.startswith("killed from outside"):
        return StoppedBy.OUTSIDE_KILL
    return None
