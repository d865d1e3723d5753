"""tests/format6 holds what a release stored. It is never rewritten: new formats get new folders."""

import json

import msgspec

from densebench.harness.runs.store import Store
from tests.support import ROOT


def test_the_record_opens_whole_and_keeps_its_key():
    store = Store(ROOT / "tests" / "format6" / "results", print)
    (record,) = store.read().records
    assert json.loads(msgspec.json.encode(record)) == json.loads(store.path(record.run).read_text())
    assert (record.format, len(record.solver_sha256)) == (6, 64)
    assert (record.run.settings["refinement"], record.run.settings["regularization"]) == (None, 0)
