"""`solve` in a pipe, and its time limit while it reads."""

import json
import os
import subprocess
import time

import pytest

from densebench import solve
from tests.support import CASES, SMALL_MPS, densebench, start, strategy_file


def test_it_reads_standard_input_and_writes_only_the_solution_to_standard_output(tmp_path):
    done = densebench("solve", "-", "--solution", "-", input=SMALL_MPS, cwd=tmp_path)
    assert json.loads(done.stdout)["activity"] == pytest.approx(
        {"R1": 2, "R2": -2, "R3": 4}, abs=2e-6
    )
    assert "Status:     OPTIMAL" in done.stderr and not list(tmp_path.iterdir())


def test_quiet_prints_the_result_and_no_log():
    text = (CASES / "lp" / "pulp-6.lp").read_text()
    assert densebench("solve", "-", "--quiet", input=text).stdout.startswith("Status:     OPTIMAL")


def test_faults_are_named():
    assert "standard input, line 1" in densebench("solve", "-", input="junk\n", code=2).stderr
    assert "both need" in densebench("solve", "-", "--json", "--solution=-", code=2).stderr


def test_the_time_limit_covers_the_wait_for_standard_input():
    with start("solve", "-", "--timeout=0.3", "--json", stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 1
        assert json.load(process.stdout)["stopped_by"] == "time limit"


def test_a_closed_standard_input_is_named():
    done = densebench("solve", "-", code=2, preexec_fn=lambda: os.close(0))
    assert "standard input is closed" in done.stderr


def test_the_time_limit_covers_the_reading(tmp_path):
    method = strategy_file(tmp_path, "pass")
    with (tmp_path / "odd.py").open("a") as file:
        file.write("import __main__\n__main__.w.read_mps = lambda path, relax: time.sleep(100)\n")
    options = "--method", method, "--timeout=0.1", "--json"
    found = json.loads(densebench("solve", CASES / "dust.mps", *options, code=1).stdout)
    assert found["status"] == "TIMEOUT" and "reading" in found["message"]


def test_it_does_in_python_too():
    class SlowDisk:
        def __fspath__(self):
            time.sleep(0.3)
            return str(CASES / "dust.mps")

    assert solve(SlowDisk(), timeout=0.2).status == "TIMEOUT"
