"""A researcher's own problems and sweeps, from the shell to the page."""

import csv
import os
import re

import pytest
from click.shell_completion import ShellComplete

from densebench import write_mps
from densebench.cli import main
from densebench.harness.report.style import short_names
from densebench.harness.report.table import Table
from tests.support import densebench, preset, strategy_file

NAMES = [f"a_model_with_a_long_name_{size}_and_a_long_ending.mps" for size in ("s", "m")]
CONFIG = """\
problems = ["lps"]
methods = ["mod", "odd.py:Odd"]
[[variants]]
label = "first"
options = { step = 1 }
[[variants]]
options = { step = 2 }
[[variants]]
threads = 2
"""


def printed(*arguments, **options):
    done = densebench(*arguments, env=os.environ | {"COLUMNS": "80"}, **options)
    assert max(map(len, done.stdout.splitlines())) <= 80, done.stdout
    return done.stdout


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lps").mkdir()
    for name in NAMES:
        write_mps(preset("gen_tiny"), tmp_path / "lps" / name)
    return tmp_path


def test_a_report_on_own_problems_has_nothing_of_the_paper(folder):
    files = [f"lps/{name}" for name in NAMES]
    printed(
        "run",
        "--method=mod",
        "--shuffles=1",
        "--tolerance=1e-7",
        "--max-iterations=50",
        *files,
        cwd=folder,
    )
    assert printed("report", cwd=folder).startswith("Summary")
    page = (folder / "results" / "report.md").read_text()
    assert re.findall(r"^## (.*)|plots/(\w+)", page, re.M)[:2] == [("Summary", ""), ("Results", "")]
    assert not re.search("(?i)verdict|table 2|not run +\\| +not run", page)
    assert re.search(r"OPTIMAL +\| +0\.26019", page) and "2 of 2" in page
    with (folder / "results" / "runs.csv").open() as stream:
        rows = {(r["shuffle"], r["tolerance"], r["max_iterations"]) for r in csv.DictReader(stream)}
    assert rows == {("0", "1e-07", "50"), ("1", "1e-07", "50")}
    assert "1 of 4 stored" in printed(
        "runs", "--problem=*_S_*", "--shuffle=1", "--status=optimal", cwd=folder
    )
    printed("compare", "results", "results", cwd=folder)


def test_a_sweep_is_labelled_and_set_side_by_side(folder):
    strategy_file(folder, "print(dict(self.options))")
    (folder / "sweep.toml").write_text(CONFIG)
    lines = printed("run", "--config=sweep.toml", "--problem=lps/*_s_*", cwd=folder)
    labels = ["first", "step=2", "threads=2"]
    assert all(label in " ".join(lines.split()) for label in labels) and "[5/5]" in lines
    logs = sorted(path.read_text() for path in (folder / "results" / "logs").iterdir())
    assert logs == ["{'step': 1}\n", "{'step': 2}\n", "{}\n"]
    assert "By step and threads" in printed("report", cwd=folder)
    with (folder / "results" / "sweep.csv").open() as stream:
        header, mod, own = (row[1:6] for row in csv.reader(stream))
    assert (set(header), mod[0], own[0]) == ({"method", "default", *labels}, "mod", "odd.py:Odd")
    assert [sum(map(bool, row[1:])) for row in (mod, own)] == [2, 3]
    assert (folder / "results" / "plots" / "curve-step.png").exists()
    assert "1 of 5 stored" in printed("runs", "--variant=first", "--method=odd.py", cwd=folder)


@pytest.mark.parametrize(
    "command", ["solve gen_small", "inspect gen_small", "run --help", "list --cache=c"]
)
def test_it_fits_80_columns(command, tmp_path):
    printed(*command.split(), cwd=tmp_path)


def test_a_wide_table_loses_nothing(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    figures = [f"{i}.5e-10" for i in range(12)]
    row = ["[bold]:smile:" + "x" * 90, *figures]
    wide = Table("", "", ["name", *"abcdefghijkl"], [row]).body()
    narrow = Table("", "", ["name", "a"], [row[:2]]).body()
    assert set(wide.split()) >= set(figures) and wide.count("x") == narrow.count("x") == 90
    assert "[bold]:smile:" in narrow and max(map(len, narrow.splitlines())) <= 80


def test_long_names_stay_distinct():
    names = [*NAMES, *(f"{'x' * 50}{i}{'y' * 30}{j}" for i in "12" for j in "12"), "short"]
    short = short_names(names)
    assert len(set(short.values())) == len(names) and max(map(len, short.values())) <= 36
    assert "_s_" in short[NAMES[0]] and "_m_" in short[NAMES[1]]


@pytest.mark.parametrize(
    ("words", "begun", "offered"),
    [
        ("run --method", "AND", ["andersen", "andersen-literal"]),
        ("solve --method", "highs-s", ["highs-simplex"]),
        ("run --problem", "linf_nine1", ["Linf_nine12"]),
        ("run", "lp", ["lps/"]),
        ("solve", "lps/a_model_with_a_long_name_s", [f"lps/{NAMES[0]}"]),
        ("run --config", "q", ["quick"]),
    ],
)
def test_completion(folder, monkeypatch, words, begun, offered):
    monkeypatch.chdir(folder)
    items = ShellComplete(main, {}, "densebench", "").get_completions(words.split(), begun)
    assert [item.value for item in items] == offered
