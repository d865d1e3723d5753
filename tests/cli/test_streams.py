"""`solve` in a pipe, and its time limit while it reads."""

import gzip
import json
import time

import pytest

from densebench import solve
from tests.support import CASES, SMALL_MPS, densebench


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


def test_the_time_limit_covers_the_reading(tmp_path):
    slow = tmp_path / "slow.mps.gz"
    slow.write_bytes(gzip.compress(b"*\n" * 2**20) * 200 + gzip.compress(SMALL_MPS.encode()))
    found = json.loads(densebench("solve", slow, "--timeout=0.1", "--json", code=1).stdout)
    assert found["status"] == "TIMEOUT" and "reading" in found["message"]


def test_it_does_in_python_too():
    class SlowDisk:
        def __fspath__(self):
            time.sleep(0.3)
            return str(CASES / "dust.mps")

    assert solve(SlowDisk(), timeout=0.2).status == "TIMEOUT"
