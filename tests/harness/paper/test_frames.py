"""The results as DataFrames."""

import csv
import subprocess
import sys

import pandas as pd
import pytest

import densebench
from densebench import InputError, paper_tables, read_runs, read_traces
from densebench.harness.instances.origin import Origin
from densebench.harness.paper.report import write_report
from densebench.harness.runs.store import Store
from tests.harness.report.records import record, stored, trace
from tests.support import ROOT

P, PLAIN = "Linf_table3", {"settings": {"iteration": "plain"}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    numbered = tuple(row | {"iteration": i} for i, row in enumerate(trace([1.0, 5.0, None]), 1))
    records = [
        record(P, "mod-literal", 2.5, trace=numbered, check={"gap": 2e-5}, objective=0.2, **PLAIN),
        record(P, "mod-literal", 9.0, iterations=40, shuffle=1, **PLAIN),
        record(P, "orig-literal", status="UNKNOWN", stop="INFEASIBLE", **PLAIN),
        record(P, "full", status="TIMEOUT", **PLAIN),
        record(P, "mod", trace=numbered[:1]),
        record("=1+1", "clarabel", origin=Origin.FILE, m=None),
    ]
    folder = stored(tmp_path_factory.mktemp("frames"), records)
    Store(folder, print).note_absence("Linf_bts4")
    return folder


def test_the_runs_are_those_of_runs_csv_with_real_types(folder):
    write_report([folder], folder, print)
    with (folder / "runs.csv").open(encoding="utf-8") as stream:
        header, *rows = csv.reader(stream)
    runs = read_runs(str(folder))
    assert list(runs) == header
    assert [[str(number), key] for number, key in runs[["setup", "key"]].to_numpy()] == [
        [row[0], row[header.index("key")]] for row in rows
    ]
    assert not (runs.dtypes == "object").any()
    kinds = runs.dtypes[["m", "iterations", "objective", "memory", "shared", "finished"]]
    assert "".join(dtype.kind for dtype in kinds) == "iiffbM"
    peer = runs.iloc[-1]
    assert (peer["problem"], rows[-1][1]) == ("=1+1", "'=1+1")
    assert peer[["m", "objective", "message", "check_gap"]].isna().all()
    assert runs["solve_seconds"][runs["method"] == "mod-literal"].tolist() == [2.5, 9.0]


def test_a_trace_has_an_iteration_a_row_and_leads_to_its_run(folder):
    traces = read_traces(folder)
    assert traces[["method", "iteration_setting", "iteration"]].to_numpy().tolist() == [
        *(["mod-literal", "plain", number] for number in (1, 2, 3)),
        ["mod", "guarded", 1],
    ]
    assert traces["w_max"].isna().tolist() == [False, False, True, False]
    assert not (traces.dtypes == "object").any()
    joined = traces.merge(read_runs(folder), on=["setup", "key"])
    assert joined["solve_seconds"].tolist() == [2.5, 2.5, 2.5, 1.0]


def test_the_papers_tables_have_numbers_and_the_statuses_apart(folder):
    tables = paper_tables(folder)
    assert tables.table1.loc[P].tolist() == [3477, 6453, 1875, 1, 21431]
    assert (tables.table2.at[P, "mod"], tables.table3.at[P, "mod"]) == (2.5, 27)
    assert tables.table2.count().sum() == tables.table3.count().sum() == 1
    assert tables.status.loc[P].tolist() == ["OPTIMAL", "INFEASIBLE", "not run", "TIMEOUT"]
    assert tables.status.at["Linf_bts4", "full"] == "not available"
    assert tables.rough.loc[P].tolist() == [True, False, False, False]


def test_the_reference_archive_gives_the_stored_table_3():
    if not (reference := ROOT / "results" / "reference").is_dir():
        pytest.skip("the reference results are absent")
    stored_table = pd.read_csv(reference / "table3.csv", index_col=0)
    numbers = stored_table.apply(pd.to_numeric, errors="coerce").astype("Int64")
    table3 = paper_tables(reference / "records" / "paper.tar.xz").table3
    pd.testing.assert_frame_equal(table3, numbers, check_names=False)


@pytest.mark.parametrize("read", [read_runs, read_traces, paper_tables])
def test_bad_input_is_an_input_error(read, tmp_path):
    (tmp_path / "junk.tar.xz").write_text("junk")
    for source in (tmp_path, tmp_path / "none", tmp_path / "junk.tar.xz", None, 3, "a\0b"):
        with pytest.raises(InputError):
            read(source)


def test_other_runs_are_not_the_papers_tables(tmp_path):
    with pytest.raises(InputError, match="no run of the paper's methods"):
        paper_tables(stored(tmp_path, [record("afiro", "mod")]))


def test_a_damaged_record_is_skipped_with_a_warning(tmp_path):
    (stored(tmp_path, [record("afiro", "mod")]) / "records" / "cut.json").write_text("{")
    with pytest.warns(UserWarning, match="cut.json"):
        assert len(densebench.read_runs(tmp_path)) == 1


def test_solving_and_running_import_no_pandas():
    program = (
        "import sys, densebench.cli, densebench.harness.runs.worker;"
        "import densebench.harness.paper.experiment;"
        "densebench.linprog([1], bounds=(0, 1)); sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
