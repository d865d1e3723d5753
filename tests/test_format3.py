"""tests/format3 holds what a release stored. It is never rewritten: new formats get new folders."""

import json
from dataclasses import replace

import msgspec

from densebench.harness.runs.job import Job
from densebench.harness.runs.resume import is_done
from densebench.harness.runs.store import Store
from tests.support import ROOT

STORE = Store(ROOT / "tests" / "format3" / "results", print)


def test_the_record_opens_whole_and_keeps_its_key():
    (record,) = STORE.read().records
    migrated = json.loads(STORE.path(record.run).read_text())
    migrated["run"]["settings"]["iteration"] = "guarded"
    migrated["outcome"] |= {"stop": None, "stopped_by": None, "strategy": None}
    migrated["outcome"] |= {"folded_rows": None, "folded_columns": None}
    migrated |= {"method_label": "", "solver_sha256": ""}
    migrated["machine"] |= {"cpu_family": None, "cpu_model": None}
    assert json.loads(msgspec.json.encode(record)) == migrated
    assert (record.format, record.outcome.crossover) == (3, True)


def test_its_run_is_done_unless_the_plain_iteration_is_asked_for():
    run = STORE.read().records[0].run
    assert is_done(Job(run, b"", "mod"), STORE)
    plain = replace(run, settings=run.settings | {"iteration": "plain"})
    assert not is_done(Job(plain, b"", "mod"), STORE)
