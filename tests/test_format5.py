"""tests/format5 holds what a release stored. It is never rewritten: new formats get new folders."""

import json

import msgspec

from densebench.harness.runs.store import Store
from tests.support import ROOT


def test_the_record_opens_whole_and_keeps_its_key():
    store = Store(ROOT / "tests" / "format5" / "results", print)
    (record,) = store.read().records
    migrated = json.loads(store.path(record.run).read_text()) | {"solver_sha256": ""}
    migrated["outcome"] |= {"folded_rows": None, "folded_columns": None}
    assert json.loads(msgspec.json.encode(record)) == migrated
    assert (record.format, record.run.plain, record.has_earlier_rules) == (5, True, False)


def test_a_plain_run_with_all_phases_is_read_as_having_chosen_no_safeguard_and_keeps_its_key():
    store = Store(ROOT / "tests" / "format5" / "all-phases", print)
    (record,) = store.read().records
    assert (record.run.settings["refinement"], record.run.settings["regularization"]) == (
        None,
        None,
    )
    assert store.path(record.run).exists()
