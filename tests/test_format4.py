"""tests/format4 holds what a release stored. It is never rewritten: new formats get new folders."""

import json
from dataclasses import replace

import msgspec

from densebench import Status
from densebench.harness.runs.job import Job
from densebench.harness.runs.record import Outcome
from densebench.harness.runs.resume import is_done
from densebench.harness.runs.store import Store
from tests.support import ROOT


def test_the_record_opens_whole_and_keeps_its_key():
    store = Store(ROOT / "tests" / "format4" / "results", print)
    (record,) = store.read().records
    migrated = json.loads(store.path(record.run).read_text())
    migrated["outcome"] |= {"stopped_by": None, "strategy": None}
    migrated["outcome"] |= {"folded_rows": None, "folded_columns": None}
    migrated |= {"method_label": "", "solver_sha256": ""}
    assert json.loads(msgspec.json.encode(record)) == migrated
    assert (record.format, record.run.plain, record.outcome.stop) == (4, True, "OPTIMAL")
    assert record.machine.cpu_family and record.machine.cpu_model
    assert record.has_earlier_rules and is_done(Job(record.run, b"", "mod-literal"), store)


def test_a_run_that_was_killed_from_outside_is_still_tried_again(tmp_path):
    (record,) = Store(ROOT / "tests" / "format4" / "results", print).read().records
    message = "killed from outside, most likely for memory"
    store = Store(tmp_path, print)
    store.add(replace(record, outcome=Outcome(Status.MEMORY, message=message)))
    assert not is_done(Job(record.run, b"", "mod-literal"), store)
