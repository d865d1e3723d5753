"""A real Dask scheduler and two worker processes, on loopback."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from densebench.bench.store import Store
from tests.support import (
    STUCK_WHILE_HELD,
    densebench,
    is_gone,
    start,
    started_pids,
    strategy_file,
    wait_for,
)

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals")


@pytest.fixture
def scheduler(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"],
    )
    # The workers have a folder and a cache of their own.
    (tmp_path / "far").mkdir()
    options = {
        "cwd": tmp_path / "far",
        "env": os.environ | {"DENSEBENCH_CACHE": str(tmp_path / "far" / "cache")},
        "stderr": subprocess.DEVNULL,
    }
    dask = [sys.executable, "-m", "dask"]
    worker = [*dask, "worker", address, "--nthreads=1", "--no-nanny", "--local-directory=.", *local]
    commands = [[*dask, "scheduler", f"--port={port}", *local], worker, worker]
    processes = [subprocess.Popen(command, **options) for command in commands]
    try:
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address
    finally:
        for process in processes:
            with suppress(ProcessLookupError):
                process.kill()
            process.wait()


def test_a_killed_worker_loses_no_run_and_doubles_none(tmp_path, scheduler):
    (tmp_path / "hold").touch()
    once = f"len((HERE / 'pid').read_text().split()) == 1 and {STUCK_WHILE_HELD}"
    command = [
        "run",
        "--scheduler",
        scheduler,
        "--problem=gen_tiny",
        "--problem=gen_small",
        "--method=mod",
        "--method",
        strategy_file(tmp_path, once),
        "--results",
        tmp_path / "out",
    ]
    batch = start(*command)
    stuck = wait_for(lambda: started_pids(tmp_path))[0]
    psutil.Process(stuck).parent().kill()
    said = batch.communicate(timeout=120)
    assert batch.returncode == 0, said
    assert is_gone(stuck)

    records = Store(tmp_path / "out", print).read().records
    assert len({record.run.key for record in records}) == len(records) == 4
    assert {record.outcome.status for record in records} == {"OPTIMAL"}
    assert all(record.worker.startswith("tcp://127.0.0.1") and record.blas for record in records)
    assert not (tmp_path / "far" / "cache").exists()
    assert "0 of 4 runs" in densebench(*command).stderr


def test_the_time_limit_and_ctrl_c_reach_the_workers(tmp_path, scheduler):
    (tmp_path / "hold").touch()
    method = strategy_file(tmp_path, STUCK_WHILE_HELD)
    command = [
        "run",
        "--scheduler",
        scheduler,
        "--problem=gen_tiny",
        "--method",
        method,
        "--results",
        tmp_path / "out",
    ]
    densebench(*command, "--timeout=0.5")
    batch = start(*command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    stuck = wait_for(lambda: started_pids(tmp_path)[1:])[0]
    batch.send_signal(signal.SIGINT)
    batch.communicate(timeout=30)
    assert batch.returncode == 130
    wait_for(lambda: is_gone(stuck), seconds=20)
    (record,) = Store(tmp_path / "out", print).read().records
    assert (record.outcome.status, record.shared) == ("TIMEOUT", True)
