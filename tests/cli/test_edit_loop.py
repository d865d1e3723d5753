"""A researcher sweeps an option, edits the method, and goes back."""

import shutil
import tarfile

import pytest

from densebench import check_strategy
from tests.support import ROOT, SMALL_MPS, densebench

EXAMPLE = ROOT / "examples" / "woodbury.py"


def test_a_sweep_an_edit_and_the_way_back(tmp_path):
    file, results = shutil.copy(EXAMPLE, tmp_path / "my.py"), tmp_path / "results"
    run = "run", "gen_tiny", f"--method={file}:Woodbury", "--method=full", "--results", results
    run += "--dense=paper", "--option=floor=1e-14", "--option=floor=1e-10"
    assert "3 of 3 runs to do" in densebench(*run).stderr
    file.write_text(EXAMPLE.read_text() + "import helper\n")
    (tmp_path / "helper.py").write_text("SECRET = 1\n")
    assert "2 of 3 runs to do" in densebench(*run).stderr

    said = " ".join(densebench("compare", results).stdout.split())
    assert "0 solve(s) won and 0 lost. On the 2 that" in said and "apart" not in said
    assert "SECRET" in densebench("runs", results, "--show-source=newest").stdout
    assert "no version fits" in densebench("runs", results, "--show-source=xyz", code=2).stderr
    file.write_text(densebench("runs", results, "--show-source=previous").stdout)
    assert "0 of 3 runs to do" in densebench(*run).stderr

    densebench("runs", results, "--archive", tmp_path / "shared.tar.xz")
    with tarfile.open(tmp_path / "shared.tar.xz") as archive:
        assert not any(b"SECRET" in archive.extractfile(member).read() for member in archive)


def test_run_says_when_a_method_had_nothing_to_split_off(tmp_path):
    (tmp_path / "small.mps").write_text(SMALL_MPS)
    done = densebench("run", "small.mps", "--method=mod", "--method=full", cwd=tmp_path)
    assert "\nmod had no dense column on small.mps" in done.stderr


def test_the_conformance_test_takes_options():
    method = f"{EXAMPLE}:Woodbury"
    with pytest.raises(AssertionError, match="one dense column"):
        check_strategy(method, options={"floor": 1e-2})
    with pytest.warns(UserWarning, match="no option 'flor'"):
        check_strategy(method, options={"flor": 1e-2})
