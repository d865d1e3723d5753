"""tests/format1 holds what a release stored. It is never rewritten: new formats get new folders."""

import json
import shutil

import msgspec
import pytest

from densebench import read_mps, solve, write_mps
from densebench.common.files import sha256_of
from densebench.formats.mps_stamp import add_stamp
from densebench.harness.instances.cache import Cache
from densebench.harness.instances.problem import file_problem
from densebench.harness.paper.report import write_report
from densebench.harness.runs.config import load_config
from densebench.harness.runs.store import Store
from densebench.solver.factor.backend import backend_problem
from tests.support import ROOT, densebench

SAMPLE = ROOT / "tests" / "format1"


def test_the_record_opens_whole_and_keeps_its_key():
    store = Store(SAMPLE / "results", print)
    contents = store.read()
    (record,) = contents.records
    migrated = json.loads(store.path(record.run).read_text())
    migrated["run"]["settings"] |= {"form": "primal", "presolve": "paper", "crossover": "off"}
    migrated["run"]["settings"] |= {"phases": "all", "iteration": "guarded"}
    migrated["outcome"] |= {"stop": None, "stopped_by": None, "strategy": None}
    migrated["outcome"] |= {"folded_rows": None, "folded_columns": None}
    migrated |= {"method_label": "", "solver_sha256": ""}
    migrated["machine"] |= {"cpu_family": None, "cpu_model": None}
    migrated["run"] |= {"shuffle": 0, "options": {}, "label": ""}
    migrated["outcome"] |= {"form": "primal", "predicted_seconds": None, "crossover": False}
    assert json.loads(msgspec.json.encode(record)) == migrated
    assert contents.absent == ["Linf_bts4"]


@pytest.fixture
def record():
    return Store(SAMPLE / "results", print).read().records[0]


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
        "run",
        "--problem=gen_tiny",
        "--method=mod",
        "--refinement=2",
        "--timeout=60",
        "--backend=cholmod",
        "--dense=paper",
        f"--cache={copy / 'cache'}",
        f"--results={copy / 'results'}",
    )
    assert done.stderr.startswith("0 of 1 runs to do")
    assert (copy / "cache" / "gen_tiny.mps").read_text().splitlines()[0].endswith(" FREE")
    assert Cache(copy / "cache").note("gen_tiny").origin == "generated"


def test_the_config_opens():
    experiment = load_config(str(SAMPLE / "config.toml"))
    assert (experiment.timeout, experiment.variants[0].settings.refinement) == (60, 2)
