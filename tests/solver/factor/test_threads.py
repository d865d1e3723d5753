import json
import signal
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.reference import by_highs
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.gram import GramFactor
from densebench.solver.factor.threads import own_threads
from tests.support import densebench, preset

ONE_THEN_TWO = """
import densebench
from densebench.harness.instances.generator import generate
from densebench.harness.instances.presets import PRESETS
for threads in (1, 2, 1):
    print(densebench.solve(generate(PRESETS["gen_small"], ""), "full", threads=threads).status)
"""


def test_a_worker_solves_with_two_threads(backend):
    options = "--method=full", "--threads=2", "--timeout=60", f"--backend={backend}", "--json"
    answer = json.loads(densebench("solve", "gen_small", *options).stdout)
    assert answer["objective"] == pytest.approx(by_highs(preset("gen_small"))[1], rel=1e-6)


def test_one_process_solves_with_one_thread_and_then_two():
    command = [sys.executable, "-c", ONE_THEN_TWO]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.stdout.split() == ["OPTIMAL"] * 3, done.stderr


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_is_heard_within_a_factorisation(threads):
    B = sp.csc_array(sp.hstack([np.ones((4000, 1)), sp.eye_array(4000)]))
    factor = GramFactor(B, choose_backend())
    factor.factorize(np.ones(4001), np.zeros(4000))
    heard = []

    def handler(number, frame):
        """Python runs it once for all the signals that arrived while it could not."""
        heard.append(frame.f_lasti)
        if heard[-3:] == [frame.f_lasti] * 3:  # three times within one call
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, handler)
    try:
        with own_threads(threads), pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
            factor.factorize(np.ones(4001), np.zeros(4000))
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
