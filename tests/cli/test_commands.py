import csv
import json
import os
import re
import shlex
import subprocess
import sys

import click
import pytest

from densebench import read_mps
from densebench.cli import main
from densebench.solver.factor.backend import backend_problem
from tests.support import ROOT, SMALL_MPS, assert_same_lp, densebench, preset


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.mps").write_text(SMALL_MPS)
    return tmp_path / "small.mps"


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "densebench", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "pandas", "matplotlib", "highspy", "cvxopt"}


def test_solve_prints_one_object_and_writes_values_by_name(small, tmp_path):
    answer = json.loads(
        densebench(
            "solve", small, "--json", "--presolve=paper", "--solution", tmp_path / "x.json"
        ).stdout
    )
    assert {"iterations", "solve_seconds", "presolve_seconds", "backend", "dense_nonzeros"} <= set(
        answer
    )
    assert [answer[key] for key in ("status", "m", "n", "ndense", "form")] == [
        "OPTIMAL",
        3,
        5,
        0,
        "primal",
    ]
    assert answer["objective"] == pytest.approx(-2)
    solution = json.loads((tmp_path / "x.json").read_text())
    assert solution["primal"] == pytest.approx({"X": 2, "Y": 0, "Z": 4}, abs=1e-6)
    assert solution["dual"] == pytest.approx({"R1": 1, "R2": 0, "R3": -1}, abs=1e-6)


def test_solve_logs_iterations_and_warnings(small, tmp_path):
    small.write_text(SMALL_MPS.replace(" UP", " UI").replace("Z  ", "=Z "))
    done = densebench(
        "solve", small, "--method", "ANDERSEN", "--relax", "--solution", tmp_path / "x.csv"
    )
    assert re.search(r"iter +objective.*\n +1 .*Status: +OPTIMAL", done.stdout, re.DOTALL)
    assert "relaxation" in done.stderr
    assert "\nprimal,'=Z," in (tmp_path / "x.csv").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_not_text(small):
    odd = small.rename(small.with_name(os.fsdecode(b"a\xf1o\x1b[2J.mps")))
    done = densebench("run", "--problem", odd, "--method=mod", cwd=small.parent)
    assert "a\ufffdo\\x1b[2J.mps" in done.stdout
    assert "OPTIMAL" in done.stdout


def test_no_optimum_exits_with_1_and_gives_the_certificate(small, tmp_path):
    small.write_text(SMALL_MPS.replace("R3                 4.0", "R3                -4.0"))
    done = densebench("solve", small, "--json", "--solution", tmp_path / "x.json", code=1)
    assert [json.loads(done.stdout)[key] for key in ("status", "objective")] == ["INFEASIBLE", None]
    assert json.loads((tmp_path / "x.json").read_text())["farkas"]["R3"] < 0


def test_an_unbounded_lp_gives_a_feasible_point_and_a_ray(small, tmp_path):
    small.write_text(SMALL_MPS.replace(" E  R3", " G  R3"))
    densebench("solve", small, "--solution", tmp_path / "x.json", code=1)
    answer = json.loads((tmp_path / "x.json").read_text())
    point, ray = answer["primal"], answer["ray"]
    assert answer["status"] == "UNBOUNDED"
    assert point["Y"] + point["Z"] >= 4 - 1e-8
    assert ray["X"] == 0 and 0 <= 2 * ray["Y"] < ray["Z"]


BAD = {
    "solve none.mps": "does not exist",
    "solve bad.mps": "line 1",
    "solve Linf_tabel3": "did you mean 'Linf_table3'",
    "solve Linf_table3": "not available",
    "solve small.mps --timeout nan": "timeout must be",
    "solve small.mps --solution small.mps": "overwrite",
    "solve small.mps --solution small.mps/x": "cannot write",
    "run --problem small.mps --problem bad.mps": "line 1",
    "run --problem small.mps --method anderson": "did you mean 'andersen'",
    "run --problem small.mps --threads 0": "threads must be",
    "run --problem small.mps --scheduler nonsense://x": "scheduler",
    "report --results none": "no results folder",
    "generate gen_tyni": "did you mean 'gen_tiny'",
    "generate --shape 3x3 --empty 1": "empty share",
}


@pytest.mark.parametrize("command", BAD)
def test_bad_input_exits_with_2_before_anything_runs(small, tmp_path, command):
    (tmp_path / "bad.mps").write_text("nonsense\n")
    done = densebench(*command.split(), code=2, cwd=tmp_path)
    assert BAD[command] in done.stderr
    assert (done.stdout, small.read_text()) == ("", SMALL_MPS)
    assert not list(tmp_path.rglob("*.json"))


def test_without_cholmod_it_runs_on_scipy_and_says_so(small, tmp_path):
    (tmp_path / "sksparse.py").write_text("raise ImportError('hidden')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    if not backend_problem("cvxopt"):
        done = densebench("solve", small, "--json", env=environment)
        assert (json.loads(done.stdout)["backend"], done.stderr) == ("cvxopt", "")
    (tmp_path / "cvxopt.py").write_text("raise ImportError('hidden')")
    done = densebench("solve", small, "--json", env=environment)
    assert json.loads(done.stdout)["backend"] == "scipy"
    assert "CHOLMOD is not available" in done.stderr
    assert "libsuitesparse-dev" in densebench("doctor", env=environment).stdout
    densebench("solve", small, "--backend=cholmod", env=environment, code=2)


def test_generate(tmp_path):
    densebench("generate", "GEN_TINY", cwd=tmp_path)
    assert_same_lp(read_mps(tmp_path / "gen_tiny.mps"), preset("gen_tiny"))
    densebench("generate", "gen_tiny", "--seed=5", cwd=tmp_path)
    assert read_mps(tmp_path / "gen_tiny_seed5.mps").name == "gen_tiny_seed5"


def test_inspect(tmp_path, small):
    done = densebench("inspect", "gen_medium", "--plot", cwd=tmp_path)
    assert re.search(
        r"TOTHER.*primal \(chosen\).*\n *dual .*--dense none.*Recommendation: Use --method mod",
        done.stdout,
        re.DOTALL,
    )
    assert (tmp_path / "sparsity.png").read_bytes().startswith(b"\x89PNG")
    assert "use --method mod --dense none" in densebench("inspect", small).stdout
    densebench("inspect", "gen_medium", "--dense=paper", "--plot=one.png", cwd=tmp_path)
    assert (tmp_path / "one.png").read_bytes() != (tmp_path / "sparsity.png").read_bytes()


def test_with_no_data_the_experiment_falls_back_to_generated_tables(tmp_path):
    done = densebench("run", "--config=ci", "--method=mod", cwd=tmp_path)
    assert "Linf_nine12 (NINE12.SIF) is not available" in done.stderr
    assert "DENSEBENCH_MIRROR" in done.stderr
    assert "Table 2" in densebench("report", cwd=tmp_path).stdout
    with (tmp_path / "results" / "table3.csv").open() as stream:
        cells = {row["LP problem"]: row["mod"] for row in csv.DictReader(stream)}
    assert [name for name, cell in cells.items() if cell.isdigit()] == ["gen_small", "gen_tiny"]
    assert list(cells.values()).count("not available") == 8


def test_the_commands_in_the_docs_parse():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "scripts/make_reference.sh"]
    lines = [
        line
        for page in pages
        for line in re.findall(r"^densebench (\w.*)", page.read_text(), re.MULTILINE)
    ]
    assert len(lines) > 15
    for line in lines:
        name, *arguments = shlex.split(line, comments=True)
        main.commands[name].make_context(name, arguments, parent=click.Context(main))
