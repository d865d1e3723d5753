"""What a report makes of a sweep, of a method's versions, and of runs with no dense column."""

import csv

import pytest

from densebench import read_runs
from densebench.harness.paper.report import write_report
from densebench.harness.report.setups import group_setups
from densebench.harness.report.style import pens
from tests.harness.report.records import record, stored, trace
from tests.support import densebench


def rows(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.reader(stream))


def floor(value, *result, **others):
    return record("a", "f.py:F", *result, run={"options": {"floor": value}}, **others)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    records = [
        floor(1e-6, 0.9, iterations=40),
        floor(1e-2, 3.0, "UNKNOWN", iterations=200),
        floor(1e-14, 0.4, trace=trace([1.0, 2.0, 3.0])),
        record("a", "full", 27.0),
        record("a", "mod", 0.5, ndense=0),
    ]
    folder = stored(tmp_path_factory.mktemp("sweep"), records)
    write_report([folder], folder, print)
    return folder


def test_the_curve_has_a_row_for_each_value_and_each_baseline_once(folder):
    assert [row[1:5] for row in rows(folder / "curve.csv")] == [
        ["method", "floor", "seconds", "iterations"],
        ["mod", "", "0.500", "27"],
        ["full", "", "27.00", "27"],
        ["f.py:F", "1e-14", "0.400", "27"],
        ["f.py:F", "1e-06", "0.900", "40"],
        ["f.py:F", "0.01", "UNKNOWN", "200"],
    ]
    assert (folder / "plots" / "curve-floor.pdf").exists()


@pytest.mark.parametrize("table", ["curve", "sweep"])
def test_only_the_best_is_bold_and_a_baseline_is_shown_once(folder, table):
    text = (folder / f"{table}.md").read_text()
    assert (text.count("**"), text.count("**0.400**"), text.count("27.00")) == (2, 1, 1)


def test_the_tables_say_which_method_had_no_dense_column(folder):
    assert {row[1]: row[-1] for row in rows(folder / "results.csv") if row[-1]} == {
        "method": "dense columns",
        "mod": "none",
    }
    assert [row[-1] for row in rows(folder / "seconds.csv")] == ["no dense column", "mod"]
    assert "no dense column for mod on 1 problem" in (folder / "summary.md").read_text()


def test_the_quality_of_the_solves_is_in_a_table_and_among_the_runs(folder):
    assert rows(folder / "solves.csv")[1:] == [
        ["a", "f.py:F (floor=1e-14)", "27", "0", "6", "1.0e-09"]
    ]
    measured = read_runs(folder)[["refinement_steps", "cg_steps", "worst_residual"]].dropna()
    assert measured.to_numpy().tolist() == [[0, 6, 1e-9]]


@pytest.mark.parametrize("values", [(0, 1, 1000), (-5, 0, 5), ("a", 1, 2), (1e-30, 1e30)])
def test_any_numbers_make_a_curve_even_if_every_run_fails(tmp_path, values):
    stored(tmp_path, [floor(value, 1.0, "UNKNOWN") for value in values])
    assert "curve-floor" in [plot.name for plot in write_report([tmp_path], tmp_path, print).plots]


def test_a_setting_makes_a_curve_and_words_make_none(tmp_path):
    def plots(name, *values):
        records = [record("a", "mod", settings={name: value}) for value in values]
        document = write_report([stored(tmp_path / name, records)], tmp_path, print)
        return {plot.name for plot in document.plots}

    assert plots("refinement", 0, 8) == {"curve-refinement"}
    assert plots("lift", "paper", "all") == {"sweep"}
    assert not (tmp_path / "plots" / "curve-refinement.png").exists()


def test_a_method_has_one_marker_of_its_own_in_all_setups():
    first = [record("a", name) for name in ("mod", "product-form", "clarabel", "f.py:A", "f.py:B")]
    setups = group_setups([*first, record("a", "f.py:B", settings={"refinement": 0})])
    one, other = ({m: pen["marker"] for m, pen in pens(s.all_methods).items()} for s in setups)
    assert one == other and len(set(one.values())) == 5


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    def version(digit, day, **results):
        stamp = {"run": {"method_sha256": digit * 64}, "finished": f"2026-01-0{day}T00:00:00"}
        return [record(name, "f.py:F", *result, **stamp) for name, result in results.items()]

    failed = 1.0, "UNKNOWN"
    records = [
        *version("3", 1, a=[9.0], b=[9.0], c=[9.0]),
        *version("2", 2, a=[2.0], b=failed, c=[1.0]),
        *version("1", 5, a=[1.0], b=[1.0], c=failed),
        record("a", "mod"),
    ]
    return stored(tmp_path_factory.mktemp("edited"), records)


def test_compare_sets_the_newest_version_against_the_one_before(edited):
    said = " ".join(densebench("compare", edited, code=1).stdout.split())
    assert "22222222 (OLD), and is 11111111 (NEW)" in said and "3 days apart" in said
    assert "1 solve(s) won and 1 lost" in said and "0.50 times" in said


def test_compare_needs_two_versions_or_two_folders(folder):
    assert "two versions" in densebench("compare", folder, code=2).stderr


def test_a_report_shows_the_newest_version_and_lists_every_run(edited):
    assert "--all-versions" in densebench("report", edited).stdout
    assert rows(edited / "seconds.csv")[:2] == [
        ["LP problem", "mod", "f.py:F"],
        ["a", "1.00", "1.00"],
    ]
    assert len(rows(edited / "runs.csv")) == 1 + 10
    densebench("report", edited, "--all-versions")
    assert len(rows(edited / "summary.csv")) == 1 + 4
