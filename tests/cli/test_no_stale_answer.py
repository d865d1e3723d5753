"""Under the default settings, a command never gives the answer to some other question."""

import csv
import json
from dataclasses import replace

import pytest

from densebench import LP, InputError, read_mps, solve, write_mps
from densebench.harness.runs.store import Store
from tests.harness.report.records import record, stored
from tests.support import CASES, INF, SMALL_MPS, densebench, strategy_file

KNAPSACK = CASES / "knapsack.lp"
INTEGER_FILES = {
    "marker.mps": SMALL_MPS.replace("COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n"),
    "bound.mps": SMALL_MPS.replace(" UP", " UI"),
    "binary.mps": SMALL_MPS.replace(" UP", " BV"),
    "general.lp": "min\n X\nst\n X >= 0.5\ngeneral\n X\nend\n",
    "binary.lp": "min\n X\nst\n X >= 0.5\nbinary\n X\nend\n",
}


@pytest.mark.parametrize("name", INTEGER_FILES)
def test_an_integer_column_is_refused_by_name_unless_it_is_to_be_relaxed(tmp_path, name):
    (path := tmp_path / name).write_text(INTEGER_FILES[name])
    for function in (read_mps, solve):
        with pytest.raises(InputError, match=r"such as 'X'.*relax=True"):
            function(path)
    assert "relaxation" in read_mps(path, relax=True).warnings[0]
    assert "relaxation" in solve(path, relax=True).warnings[0]


def test_the_commands_relax_only_when_asked(tmp_path):
    assert "--relax" in densebench("solve", KNAPSACK, code=2).stderr
    relaxed = json.loads(densebench("solve", KNAPSACK, "--relax", "--json").stdout)
    assert relaxed["objective"] == pytest.approx(21)
    densebench("inspect", KNAPSACK)
    run = "run", "--method=mod", "--results", tmp_path / "out"
    assert "--relax" in densebench(*run, "gen_tiny", KNAPSACK, code=2).stderr
    assert not list(tmp_path.glob("out/records/*"))
    (config := tmp_path / "own.toml").write_text(f"problems = ['{KNAPSACK}']\nrelax = true\n")
    densebench(*run, "--config", config)
    assert "1 stored already" in densebench(*run, KNAPSACK, "--relax").stderr


@pytest.mark.parametrize(
    ("action", "status"),
    [("raise MemoryError", "MEMORY"), ("1 / 0", "ERROR"), ("os._exit(3)", "ERROR")],
)
def test_a_failed_solve_leaves_no_older_solution_in_its_place(tmp_path, action, status):
    older = json.dumps({"status": "OPTIMAL", "objective": 1.0}, indent=1)
    (path := tmp_path / "s.json").write_text(older)
    options = "--solution", path, "--method", strategy_file(tmp_path, action)
    densebench("solve", "gen_tiny", *options, code=1, traceback=action == "1 / 0")
    assert json.loads(path.read_text())["status"] == status
    assert (tmp_path / "set-aside" / "s.json").read_text() == older


def test_a_solve_that_never_starts_leaves_the_older_solution(tmp_path):
    (path := tmp_path / "s.json").write_text("mine")
    densebench("solve", KNAPSACK, "--solution", path, code=2)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_names_that_differ_stay_apart_in_a_csv_solution(tmp_path):
    names = "=a", "'=a", "''=a", "a"
    write_mps(
        LP([[1] * 4], [1] * 4, 1, INF, 0, INF, column_names=names), problem := tmp_path / "lp.mps"
    )
    densebench("solve", problem, "--solution", path := tmp_path / "s.csv")
    with path.open() as stream:
        written = [name for kind, name, _ in csv.reader(stream) if kind == "primal"]
    assert written == ["'=a", "''=a", "'''=a", "a"]


def test_runs_whose_settings_resolve_differently_have_different_keys(tmp_path):
    run = "run", "gen_tiny", "--method=mod", "--iteration=plain", "--results", tmp_path
    zeros = "--refinement=0", "--regularization=0"
    for options, count in (
        (["--phases=all"], 0),
        (["--phases=all", *zeros], 0),
        ([], 0),
        (zeros, 1),
    ):
        assert f"{count} stored already" in densebench(*run, *options).stderr


def test_run_says_that_a_stored_run_is_from_another_version(tmp_path):
    run = "run", "gen_tiny", "--method=mod", "--results", tmp_path
    densebench(*run)
    assert "another version" not in densebench(*run).stderr
    store = Store(tmp_path, print)
    (made,) = store.read().records
    store.path(made.run).unlink()
    store.add(replace(made, solver_sha256="c0de" * 16))
    said = " ".join(densebench(*run).stderr.split())
    assert "another version" in said and "c0dec0de" in said and "--force" in said
    densebench(*run, "--force")
    assert "another version" not in densebench(*run).stderr


def test_a_report_keeps_the_runs_of_two_solvers_out_of_one_median(tmp_path):
    first = replace(record("p", "mod", 1.0), solver_sha256="a" * 64)
    second = replace(record("p", "mod", 3.0, repeat=2), solver_sha256="b" * 64)
    densebench("report", stored(tmp_path, [first, second]))
    page = (tmp_path / "report.md").read_text()
    assert "2 setups, which differ in code" in page
    assert "1.00" in page and "3.00" in page and "2.00" not in page
