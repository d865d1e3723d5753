"""tests/format2 holds what a release stored. It is never rewritten: new formats get new folders."""

import json
from dataclasses import replace

import msgspec

from densebench.harness.runs.job import Job
from densebench.harness.runs.resume import is_done
from densebench.harness.runs.store import Store
from tests.support import ROOT

STORE = Store(ROOT / "tests" / "format2" / "results", print)


def test_the_record_opens_whole_and_keeps_its_key():
    (record,) = STORE.read().records
    migrated = json.loads(STORE.path(record.run).read_text())
    migrated["run"]["settings"] |= {"crossover": "off", "phases": "all", "iteration": "guarded"}
    migrated["outcome"] |= {"crossover": False, "predicted_seconds": None, "stop": None}
    migrated["outcome"] |= {"stopped_by": None, "strategy": None}
    migrated["outcome"] |= {"folded_rows": None, "folded_columns": None}
    migrated |= {"method_label": "", "solver_sha256": ""}
    migrated["machine"] |= {"cpu_family": None, "cpu_model": None}
    assert json.loads(msgspec.json.encode(record)) == migrated
    assert (record.format, record.outcome.form) == (2, "dual")


def test_its_run_is_done_unless_a_crossover_is_asked_for():
    run = STORE.read().records[0].run
    assert is_done(Job(run, b"", "mod"), STORE)
    crossing = replace(run, settings=run.settings | {"crossover": "on"})
    assert not is_done(Job(crossing, b"", "mod"), STORE)
