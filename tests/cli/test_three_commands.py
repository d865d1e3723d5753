"""`fetch`, `run` and `report`, with no option of the solver, give the paper's tables."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import pytest

from densebench import write_mps
from densebench.harness.runs.store import Store
from tests.support import densebench, preset

LP = "Linf_table3"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder. Its mirror has a small table in place of one of the paper's LPs."""
    (tmp_path / "mirror").mkdir()
    write_mps(preset("gen_tiny"), tmp_path / "mirror" / f"{LP}.mps")
    monkeypatch.setenv("DENSEBENCH_MIRROR", str(tmp_path / "mirror"))
    monkeypatch.setenv("DENSEBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def stored_runs(folder):
    runs = [record.run for record in Store(folder, pytest.fail).read().records]
    return sorted((run.problem.name, run.method, run.settings["iteration"]) for run in runs)


def table3(folder):
    with (folder / "table3.csv").open(encoding="utf-8") as stream:
        return {name: row for name, *row in csv.reader(stream)}


def test_they_give_the_count_that_pcx_takes(folder, data):
    densebench("fetch", LP, "Linf_bts4", "--mirror", data, code=1)
    done = densebench("run", "--method", "mod", "--problem", LP)
    assert "Warning" not in done.stderr
    lines = done.stdout
    assert re.search(r"(?s)mod-literal +as published +OPTIMAL.*mod +guarded +OPTIMAL", lines)
    shown = densebench("report").stdout
    assert len(shown.splitlines()) < 30 and shown.count("on rebuilt LPs") == 3
    assert shown.endswith(f"{Path('results', 'report.html')}\n")
    ours = table3(folder / "results")[LP][0]
    assert abs(int(ours) - 26) <= 2  # another BLAS can move it
    assert re.search(rf"{LP} +{ours}†? \(27\)\n", shown)


def test_the_terminal_shows_only_what_was_run_and_a_line_for_each_claim(folder):
    densebench("fetch", code=1)
    shutil.copy(folder / "mirror" / f"{LP}.mps", folder / "mirror" / "Linf_nine12.mps")
    densebench("fetch", "Linf_nine12")
    densebench("run", "--method=mod", "--method=full", LP, "gen_tiny")
    assert stored_runs(folder / "results") == [
        (LP, "full", "guarded"),
        (LP, "full", "plain"),
        (LP, "mod", "guarded"),
        (LP, "mod-literal", "plain"),
        ("gen_tiny", "full", "guarded"),
        ("gen_tiny", "mod", "guarded"),
    ]
    tables, _, notes = densebench("report").stdout.partition("Note:")
    assert re.search(rf"{LP} +\*?\d+ \(27\) +\*?\d+ \(24\)\n", tables)
    assert "The paper's figures are in brackets" in tables and "1. The dimensions" in tables
    assert not re.search(r"Linf_bts4|Linf_nine12", tables)
    assert re.findall(r"^(\d)\. .*: \w", tables, re.M) == list("1234567")
    assert "on a mirror's LPs" in tables
    assert "Linf_bts4" in notes and "no plain runs" not in notes
    cells = table3(folder / "results")
    assert (cells["Linf_bts4"][0], cells["Linf_nine12"][0]) == ("not available", "not run")


def test_the_report_says_how_the_lp_differs_from_the_rebuilt_one(folder):
    densebench("run", "--method=mod", LP)
    notes = " ".join(densebench("report").stdout.split())
    assert "but the rebuilt LP's is 7456 × 9986" in notes
    assert re.search(r"objective 0\.26019\d* differs from the rebuilt LP's optimum 0\.2000", notes)


@pytest.mark.parametrize("more", ["--dense=paper", "--config=quick", "--method=split"])
def test_any_other_run_is_made_once(folder, more):
    densebench("run", "--method=mod", LP, more)
    assert {iteration for *_, iteration in stored_runs(folder / "results")} == {"guarded"}


def test_a_report_with_no_plain_runs_gives_the_command_that_adds_them(folder):
    densebench("run", "--method=orig", LP, "--dense=paper", "--timeout=50", "--results=my runs")
    (command,) = re.findall(r"^  densebench (run .*)", densebench("report", "my runs").stdout, re.M)
    for name in ("report.md", "report.html"):
        assert "densebench run --method orig" in (folder / "my runs" / name).read_text("utf-8")
    assert "1 of 2 runs to do; 1 stored already" in densebench(*shlex.split(command)).stderr
    assert stored_runs(folder / "my runs") == [
        (LP, "orig", "guarded"),
        (LP, "orig-literal", "plain"),
    ]
