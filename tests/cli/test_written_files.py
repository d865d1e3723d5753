"""A file that we write keeps its link and its mode, and holds what its name says."""

import bz2
import csv
import gzip
import lzma
import subprocess
import sys

import pytest
from click.testing import CliRunner

from densebench import read_mps
from densebench.cli import main
from densebench.common.files import write_text
from densebench.common.text import csv_text
from tests.support import ROOT

PENALTY = ROOT / "tests" / "cases" / "penalty.mps"


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.skipif(sys.platform == "win32", reason="links and modes are POSIX's")
@pytest.mark.parametrize(
    "writer", [("generate", "--shape", "3x3", "-o"), ("solve", PENALTY, "--solution")]
)
def test_a_link_is_followed_and_the_mode_is_kept(tmp_path, writer):
    link, real = tmp_path / "link", tmp_path / "folder" / "real"
    write_text(real, "theirs")
    real.chmod(0o640)
    link.symlink_to("folder/real")
    assert command(*writer, link).exit_code == 0
    assert link.is_symlink() and len(real.read_text()) > 100
    assert real.stat().st_mode & 0o777 == 0o640
    assert (real.parent / "set-aside" / "real").read_text() == "theirs"


@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
def test_a_compressors_ending_is_honoured(tmp_path, ending, module):
    path = tmp_path / f"g.mps.{ending}"
    for _ in range(2):
        assert command("generate", "--shape", "3x3", "-o", path).exit_code == 0
    assert module.decompress(path.read_bytes()).startswith(b"NAME") and read_mps(path).m
    assert list(tmp_path.iterdir()) == [path]


def test_a_solution_can_be_compressed(tmp_path):
    path = tmp_path / "x.csv.gz"
    for crossover in ("on", "off"):
        assert (
            command("solve", PENALTY, "--crossover", crossover, "--solution", path).exit_code == 0
        )
    with gzip.open(path, "rt") as stream:
        assert list(csv.reader(stream))[1] == ["status", "", "OPTIMAL"]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["g.zip", "g.tar.gz", "g.mps.zst", "g.lp", "g.lp.gz"])
def test_another_formats_ending_is_refused(tmp_path, name):
    done = command("generate", "--shape", "3x3", "-o", tmp_path / name)
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "cannot write" in done.output


def test_what_a_killed_writer_left_is_removed_by_the_next(tmp_path):
    killed = """
import os, sys
from pathlib import Path
from densebench.common.files import replacing
with replacing(Path(sys.argv[1], "a")) as scratch:
    scratch.write_text("half")
    os._exit(1)
"""
    subprocess.run([sys.executable, "-c", killed, tmp_path])
    assert [path.suffix for path in tmp_path.iterdir()] == [".part"]
    write_text(tmp_path / "b", "whole")
    assert [path.name for path in tmp_path.iterdir()] == ["b"]


def test_a_number_stays_a_number_in_csv():
    for number in ("-464.753142857", "-1e-05", "+3.5%", "-.5", "-1,200", "-"):
        assert csv_text(number) == number
    for formula in ("-1+A1", "=1", "+x", "-1e", "@1"):
        assert csv_text(formula) == "'" + formula
