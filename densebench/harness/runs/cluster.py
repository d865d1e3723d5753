"""Send runs to an existing Dask cluster. Each carries its files, and is isolated there as here."""

import logging
import os
import socket
import tempfile
import threading
import time
import uuid
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import msgspec

from densebench import __version__
from densebench.common.errors import InputError
from densebench.harness.runs.batch import LocalExecutor
from densebench.harness.runs.isolation import Cancelled, Log, make_record, run_isolated
from densebench.harness.runs.job import Job
from densebench.harness.runs.machine import solver_sha256, usable_cores
from densebench.harness.runs.record import Outcome, Record
from densebench.solver.methods import method_files
from densebench.solver.status import Status

CONNECT_SECONDS = 10
POLL_SECONDS = 0.5
LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")
IN_FLIGHT = 128  # runs handed to the scheduler at once; it queues what the workers cannot take


class ClusterExecutor:
    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: pip install ".[cluster]" in a clone'
            ) from None
        if "://" in address and not address.startswith(("tcp://", "tls://")):
            raise InputError(f"a scheduler's address looks like tcp://HOST:PORT, not {address!r}")
        self.address, self.notify, self._sha256 = address, notify, solver_sha256()
        warnings.filterwarnings("ignore", "Sending large graph")
        for name in LOGGERS:
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)  # they would log tracebacks
        try:
            self.client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._workers: dict[str, int] | None = None  # their task slots, by address
        self._counted, self._counting = -POLL_SECONDS, threading.Lock()

    def slots(self, jobs: int) -> int:
        return IN_FLIGHT

    def backend(self, name: str) -> str:
        with self._our_errors():
            # A plain import comes first: a worker without densebench cannot unpack our functions.
            try:
                version = self._result(eval, "__import__('densebench').__version__")
            except ImportError:
                raise InputError("densebench is not installed on the cluster's workers") from None
            if version != __version__:
                raise _other_code("a worker", version)
            for address, sha256 in self.client.run(solver_sha256, on_error="return").items():
                if sha256 != self._sha256:
                    raise _other_code(f"the worker {address}")
            return self._result(LocalExecutor().backend, name)

    def execute(self, job: Job, cancelled: Callable[[], bool], log: Log) -> Record:
        from distributed import KilledWorker

        files = method_files(job.method)
        code = [(str(file.relative_to(files[0].parent)), file.read_bytes()) for file in files]
        problem = zlib.compress(Path(os.fsdecode(job.problem_path)).read_bytes(), 1)
        with self._our_errors():
            slots = self._count_workers()
            try:
                encoded, printed = self._result(
                    _run_there, msgspec.json.encode(job), problem, code, cancelled=cancelled
                )
            except KilledWorker:
                message = "every worker that took this run died; the machine shown is the client"
                return make_record(job, Outcome(Status.ERROR, message=message))
            slots = slots | self._count_workers()
        log.add(printed.encode())
        record = msgspec.json.decode(encoded, type=Record)
        if record.solver_sha256 != self._sha256:  # it has joined since the batch began
            raise _other_code(f"the worker {record.worker}", record.code)
        host = urlsplit(record.worker.partition(" ")[0]).hostname
        neighbours = sum(n for address, n in slots.items() if urlsplit(address).hostname == host)
        return replace(record, shared=record.shared or neighbours > 1)

    def close(self) -> None:
        with suppress(Exception):
            self.client.close(timeout=2)

    def _result(
        self, task: Callable[..., Any], *given: Any, cancelled: Callable[[], bool] = lambda: False
    ) -> Any:
        future = self.client.submit(task, *given, key=f"densebench-{uuid.uuid4().hex}")
        while not future.done():
            if cancelled():
                future.cancel()
                raise Cancelled
            self._count_workers()
            with suppress(TimeoutError):
                future.result(POLL_SECONDS)
        return future.result()

    def _count_workers(self) -> dict[str, int]:
        """The scheduler is asked once a poll, however many runs are waiting."""
        with self._counting:
            if self.client.status != "running":
                raise ConnectionError
            if time.monotonic() > self._counted + POLL_SECONDS:
                before, self._workers = self._workers, self.client.nthreads()
                self._counted = time.monotonic()
                if before is None and not self._workers:
                    self.notify("The cluster has no workers yet. Waiting for one.")
                elif before and not self._workers:
                    self.notify(
                        "The cluster's last worker has died or left. Waiting for another;\n"
                        "Ctrl-C stops, and the finished runs are kept."
                    )
            return self._workers or {}

    @contextmanager
    def _our_errors(self) -> Iterator[None]:
        try:
            yield
        except (Cancelled, InputError):
            raise
        except Exception as error:
            time.sleep(POLL_SECONDS)  # for the client to notice a closed connection
            cause = f"failed ({type(error).__name__}: {error})"
            raise InputError(
                f"the Dask scheduler at {self.address} "
                f"{cause if self.client.status == 'running' else 'has gone'}.\n"
                "Finished runs are stored; run again to resume"
            ) from error


def _other_code(worker: str, version: str = "") -> InputError:
    has = f"densebench {version}" if version else "a densebench with another source of the solver"
    return InputError(
        f"{worker} has {has}, and this is {__version__} ({solver_sha256()[:8]}). "
        "Install the same on every worker"
    )


def _run_there(encoded: bytes, problem: bytes, code: list[tuple[str, bytes]]) -> tuple[bytes, str]:
    """`code` has the method's file, and then its neighbours. Gives the record and the log."""
    from distributed import get_worker

    job = msgspec.json.decode(encoded, type=Job)
    worker, log = get_worker(), Log()
    task = worker.state.tasks[worker.get_current_task()]
    slots = worker.state.nthreads
    limit = worker.memory_manager.memory_limit
    with tempfile.TemporaryDirectory(dir=worker.local_directory) as folder:
        path = Path(folder, "problem.mps")
        path.write_bytes(zlib.decompress(problem))
        room = limit / slots / 2**30 if limit else None
        job = replace(job, problem_path=bytes(path), sharers=slots, room=room)
        for name, content in code:
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        if code:
            job = replace(job, method=f"{Path(folder, code[0][0])}:{job.method.rpartition(':')[2]}")
        # Dask cannot interrupt a task, but marks it when its client has gone or given it up.
        try:
            record = run_isolated(job, lambda: task.state == "cancelled", output=log.add)
        except Cancelled:
            return b"", ""
    if (threads := job.run.threads) > (cores := usable_cores()):
        warned = (*record.outcome.warnings, f"{threads} thread(s) ran on {cores:g} core(s)")
        record = replace(record, outcome=replace(record.outcome, warnings=warned))
    record = replace(record, worker=f"{worker.address} {socket.gethostname()}")
    return msgspec.json.encode(record), log.text
