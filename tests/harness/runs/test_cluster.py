"""A real Dask scheduler and two worker processes, on loopback."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest

from densebench.harness.runs.store import Store
from tests.support import (
    ROOT,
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


def recipe(port):
    """The scheduler's and the workers' commands, as the docs give them."""
    text = (ROOT / "docs" / "records.md").read_text().replace("\\\n", "").replace("8786", str(port))
    return [
        [sys.executable, "-m", *line.split()] for line in re.findall(r"^(dask .*) &", text, re.M)
    ]


@pytest.fixture
def cluster(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    # The workers have a folder and a cache of their own.
    (tmp_path / "far").mkdir()
    options = {
        "cwd": tmp_path / "far",
        "env": os.environ | {"DENSEBENCH_CACHE": str(tmp_path / "far" / "cache")},
        "stderr": subprocess.DEVNULL,
    }
    scheduler, workers = recipe(port)
    workers += ["--local-directory=.", "--memory-limit=600MiB"]
    processes = [psutil.Popen(command, **options) for command in (scheduler, workers)]
    try:
        with distributed.Client(address := f"tcp://127.0.0.1:{port}", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1])
    finally:
        for process in processes:
            kill_tree(process)


def kill_tree(process):
    with suppress(psutil.NoSuchProcess):
        for one in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                one.kill()
    process.wait()


def run(cluster, folder, *options):
    return [
        "run",
        "gen_tiny",
        "--scheduler",
        cluster.address,
        "--results",
        folder / "out",
        *options,
    ]


def test_a_worker_with_other_code_is_refused(tmp_path, cluster):
    edited = tmp_path / "edited"
    for folder in ("densebench", "problems", "configs"):
        shutil.copytree(ROOT / folder, edited / folder)
    with (edited / "densebench" / "solver" / "ipm" / "result.py").open("a") as file:
        file.write("# an edit\n")
    done = densebench(
        *run(cluster, tmp_path), code=2, cwd=edited, env=os.environ | {"PYTHONPATH": str(edited)}
    )
    assert "another source of the solver" in " ".join(done.stderr.split())
    assert not Store(tmp_path / "out", print).read().records


def test_a_killed_worker_loses_no_run_and_doubles_none(tmp_path, cluster):
    (tmp_path / "hold").touch()
    once = f"len((HERE / 'pid').read_text().split()) == 1 and {STUCK_WHILE_HELD}"
    command = run(
        cluster, tmp_path, "gen_small", "--method=mod", "--method", strategy_file(tmp_path, once)
    )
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


def test_the_time_limit_and_ctrl_c_reach_the_workers(tmp_path, cluster):
    (tmp_path / "hold").touch()
    method = strategy_file(tmp_path, STUCK_WHILE_HELD)
    command = run(cluster, tmp_path, "--method", method)
    densebench(*command, "--timeout=0.5")
    batch = start(*command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    stuck = wait_for(lambda: started_pids(tmp_path)[1:])[0]
    batch.send_signal(signal.SIGINT)
    batch.communicate(timeout=30)
    assert batch.returncode == 130
    wait_for(lambda: is_gone(stuck), seconds=20)
    (record,) = Store(tmp_path / "out", print).read().records
    assert (record.outcome.status, record.shared) == ("TIMEOUT", True)


def test_the_recipe_the_memory_limit_the_nanny_and_neighbours(tmp_path, cluster):
    processes = [cluster.scheduler, cluster.workers, *cluster.workers.children(recursive=True)]
    sockets = [one for process in processes for one in process.net_connections()]
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
    assert any("MALLOC_TRIM_THRESHOLD_" in process.environ() for process in processes)

    (tmp_path / "helper.py").write_text("SIZE = 2**30")
    action = "import helper; print(list(os.environ)); held = b'x' * helper.SIZE; time.sleep(60)"
    densebench(*run(cluster, tmp_path, "--method", strategy_file(tmp_path, action)))
    (record,) = (store := Store(tmp_path / "out", print)).read().records
    assert record.outcome.status == "MEMORY"
    assert "cluster worker's limit of 0.586 GiB" in record.outcome.message
    log = store.log_path(record.run).read_text()
    assert "OMP_NUM_THREADS" in log and "MALLOC_TRIM" not in log


def test_the_death_of_the_last_worker_and_then_of_the_scheduler_are_told(tmp_path, cluster):
    (tmp_path / "hold").touch()
    batch = start(*run(cluster, tmp_path, "--method", strategy_file(tmp_path, STUCK_WHILE_HELD)))
    wait_for(lambda: started_pids(tmp_path))
    kill_tree(cluster.workers)
    assert "runs to do" in batch.stderr.readline()
    assert "last worker has died" in batch.stderr.readline()
    kill_tree(cluster.scheduler)
    said = batch.communicate(timeout=60)[1]
    assert batch.returncode == 2
    assert "has gone" in said and "Traceback" not in said and "distributed" not in said
