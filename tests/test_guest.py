"""densebench leaves the process that it runs in as it found it."""

import os
import pickle
import signal
import subprocess
import sys
import threading

import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from densebench import InputError, read_mps, solve
from densebench.harness.runs import process_tree
from tests.support import ROOT, preset


def test_an_error_in_a_file_survives_a_pickle(tmp_path):
    (tmp_path / "bad.mps").write_text("NAME\nROWZ\n")
    with pytest.raises(InputError) as caught:
        read_mps(tmp_path / "bad.mps")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), copy.line) == (caught.type, str(caught.value), 2)


def test_overlapping_solves_put_the_threads_back():
    """The first to begin ends first, while the second is under way."""
    lp, first_in, second_in, first_out = preset("gen_tiny"), *(threading.Event() for _ in range(3))
    solve(lp)

    def first():
        solve(lp, observer=lambda _: (first_in.set(), second_in.wait(30)))
        first_out.set()

    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        (thread := threading.Thread(target=first)).start()
        first_in.wait(30)
        solve(lp, observer=lambda _: (second_in.set(), first_out.wait(30)))
        thread.join()
        assert threadpool_info() == before


POOLED = """
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from threadpoolctl import threadpool_info
from densebench import LP, solve
import scipy.linalg

lp, (first_in, second_in, first_out) = LP([[1, 2]], [1, 1], 1, 2, 0, 3), (Event() for _ in range(3))
before = {one["filepath"]: one["num_threads"] for one in threadpool_info()}
with ThreadPoolExecutor(2) as pool:
    first = pool.submit(solve, lp, observer=lambda _: (first_in.set(), second_in.wait(30)))
    first.add_done_callback(lambda _: first_out.set())
    first_in.wait(30)
    pool.submit(solve, lp, observer=lambda _: (second_in.set(), first_out.wait(30))).result()
after = {one["filepath"]: one["num_threads"] for one in threadpool_info()}
assert before.items() <= after.items(), (before, after)
"""


def test_first_solves_in_a_pool_put_the_threads_back():
    """The thread that lowered the limit is still alive when another one has to raise it."""
    subprocess.run(
        [sys.executable, "-c", POOLED],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "2"},
        check=True,
        timeout=60,
    )


SIGNALLED = """
import os, signal, sys, threading
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.gram import GramFactor
from tests.support import chain

def handler(*_):
    raise InterruptedError
signal.signal(signal.SIGTERM, handler)
GramFactor(chain(500), choose_backend(sys.argv[1]), dissect=True)
for _ in range(2):
    threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGTERM)).start()
    try:
        os.read(os.pipe()[0], 1)
    except InterruptedError:
        print("interrupted")
"""


def test_a_sigterm_handler_works_after_metis(backend):
    command = [sys.executable, "-c", SIGNALLED, backend]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=30)
    assert done.stdout.split() == ["interrupted"] * 2


TERMINATED = """
import os, subprocess, sys
import numpy as np, scipy.sparse as sp
from densebench.solver.factor.backend import choose_backend
from densebench.solver.factor.metis_signals import handlers_kept

backend, path = choose_backend(sys.argv[1]), sp.eye_array(45) + sp.eye_array(45, k=-1)
lower = sp.csc_array(sp.kronsum(sp.kronsum(path, path), path))
with handlers_kept():
    subprocess.Popen(["sh", "-c", f"sleep 0.3; kill {os.getpid()}"])
    for _ in range(20):
        backend.ordering(lower, dissect=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to send")
def test_sigterm_ends_the_process_while_metis_orders(backend):
    if backend != "cholmod":
        pytest.importorskip("pymetis")
    done = subprocess.run([sys.executable, "-c", TERMINATED, backend], timeout=60)
    assert done.returncode == -signal.SIGTERM


@pytest.mark.parametrize("error", [SystemError, OSError])
def test_only_newer_processes_have_their_environment_read(monkeypatch, error):
    read = []

    def environ(process):
        read.append(process.pid)
        raise error

    monkeypatch.setattr(psutil.Process, "environ", environ)
    command = [sys.executable, "-c", "input()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as newer:
        process_tree.kill(-1, "no such mark", psutil.Process(newer.pid).create_time())
        newer.communicate(b"\n")
    assert newer.pid in read and os.getpid() not in read and newer.returncode == 0
