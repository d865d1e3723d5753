"""scripts/check_threads.sh also runs these on an OpenBLAS that is built with OpenMP."""

import json
import os
import subprocess
import sys

import pytest

from benchmarks.reference import by_highs
from tests.support import densebench, preset

ONE_THEN_TWO = """
import densebench
from densebench.instances.generator import generate
from densebench.instances.presets import PRESETS
for threads in (1, 2, None):
    print(densebench.solve(generate(PRESETS["gen_small"], ""), "full", threads=threads).status)
"""


def test_a_worker_solves_with_two_threads(backend):
    options = "--method=full", "--threads=2", "--timeout=60", f"--backend={backend}", "--json"
    answer = json.loads(densebench("solve", "gen_small", *options).stdout)
    assert answer["objective"] == pytest.approx(by_highs(preset("gen_small"))[1], rel=1e-6)


@pytest.mark.parametrize("limit", [{}, {"OMP_THREAD_LIMIT": "1", "OMP_NUM_THREADS": "2"}])
def test_one_process_solves_with_one_thread_and_then_two(limit):
    command = [sys.executable, "-c", ONE_THEN_TWO]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=60, env=os.environ | limit
    )
    assert done.stdout.split() == ["OPTIMAL"] * 3, done.stderr
