"""tests/format1 holds what a release stored. It is never rewritten: new formats get new folders."""

import json
import shutil

import msgspec

from densebench import solve
from densebench.bench.config import load_config
from densebench.bench.store import Store
from densebench.instances.cache import Cache
from densebench.report.write import write_report
from tests.support import ROOT

SAMPLE = ROOT / "tests" / "format1"


def test_the_record_opens_whole_and_keeps_its_key():
    store = Store(SAMPLE / "results", print)
    contents = store.read()
    (record,) = contents.records
    assert json.loads(msgspec.json.encode(record)) == json.loads(store.path(record.run).read_text())
    assert contents.absent == ["Linf_bts4"]


def test_the_results_make_a_report(tmp_path):
    write_report([SAMPLE / "results"], tmp_path, print)
    assert "gen_tiny,48,107,33,1,265" in (tmp_path / "table1.csv").read_text()


def test_the_cache_opens(tmp_path):
    cache = Cache(shutil.copytree(SAMPLE / "cache", tmp_path / "cache"))
    assert cache.note("gen_tiny").origin == "generated"
    assert round(solve(cache.path("gen_tiny")).objective, 6) == 0.260191


def test_the_config_opens():
    experiment = load_config(str(SAMPLE / "config.toml"))
    assert (experiment.timeout, experiment.settings[0].refinement) == (60, 2)
