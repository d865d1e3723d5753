"""tests/format1 holds what a release stored. It is never rewritten: new formats get new folders."""

import json
import shutil
from dataclasses import replace

import msgspec
import pytest

from densebench import read_mps, solve, write_mps
from densebench.bench.config import load_config
from densebench.bench.store import Store
from densebench.files import sha256_of
from densebench.instances.cache import Cache
from densebench.instances.problem import file_problem
from densebench.linalg.choice import backend_problem
from densebench.lp.mps_stamp import add_stamp
from densebench.report.write import write_report
from tests.support import ROOT, densebench

SAMPLE = ROOT / "tests" / "format1"


def test_the_record_opens_whole_and_keeps_its_key():
    store = Store(SAMPLE / "results", print)
    contents = store.read()
    (record,) = contents.records
    migrated = json.loads(store.path(record.run).read_text())
    migrated["run"]["settings"] |= {"form": "primal", "presolve": "paper"}
    migrated["outcome"]["form"] = "primal"
    assert json.loads(msgspec.json.encode(record)) == migrated
    assert contents.absent == ["Linf_bts4"]


def test_a_run_under_auto_stays_done_although_the_defaults_differ(tmp_path):
    (record,) = Store(SAMPLE / "results", print).read().records
    run = replace(record.run, settings=record.run.settings | {"dense": "auto"})

    def asked(**settings):
        return replace(run, settings=run.settings | settings)

    store = Store(tmp_path, print)
    store.add(replace(record, run=run))
    assert store.has(asked(form="auto", presolve="full"))
    assert not store.has(asked(form="dual", presolve="full"))
    store.add(replace(record, run=run, format=2))  # now it was asked for by name
    assert not store.has(asked(form="auto", presolve="full"))


def test_the_results_make_a_report(tmp_path):
    write_report([SAMPLE / "results"], tmp_path, print)
    assert "gen_tiny,48,107,33,1,265" in (tmp_path / "table1.csv").read_text()


def test_the_cache_opens(tmp_path):
    cache = Cache(shutil.copytree(SAMPLE / "cache", tmp_path / "cache"))
    assert cache.note("gen_tiny").origin == "generated"
    assert round(solve(cache.path("gen_tiny")).objective, 6) == 0.260191


def test_a_table_from_todays_writer_is_the_stored_problem(tmp_path):
    (record,) = Store(SAMPLE / "results", print).read().records
    write_mps(read_mps(SAMPLE / "cache" / "gen_tiny.mps"), tmp_path / "gen_tiny.mps")
    assert file_problem(tmp_path / "gen_tiny.mps").identity.sha256 == record.run.problem.sha256
    (tmp_path / "theirs.mps").write_text("NAME T FREE\n")
    assert file_problem(tmp_path / "theirs.mps").identity.sha256 == sha256_of(
        tmp_path / "theirs.mps"
    )


@pytest.mark.parametrize("interrupted", [False, True])
@pytest.mark.skipif(bool(backend_problem("cholmod")), reason="the stored run used CHOLMOD")
def test_a_cached_table_gets_its_stamp_and_its_run_stays_done(tmp_path, interrupted):
    copy = shutil.copytree(SAMPLE, tmp_path / "copy")
    if interrupted:
        add_stamp(copy / "cache" / "gen_tiny.mps")
    done = densebench(
        "run", "--problem=gen_tiny", "--method=mod", "--refinement=2", "--timeout=60",
        "--backend=cholmod", f"--cache={copy / 'cache'}",
        f"--results={copy / 'results'}",
    )  # fmt: skip
    assert done.stderr.startswith("0 of 1 runs to do")
    assert (copy / "cache" / "gen_tiny.mps").read_text().splitlines()[0].endswith(" FREE")
    assert Cache(copy / "cache").note("gen_tiny").origin == "generated"


def test_the_config_opens():
    experiment = load_config(str(SAMPLE / "config.toml"))
    assert (experiment.timeout, experiment.settings[0].refinement) == (60, 2)
