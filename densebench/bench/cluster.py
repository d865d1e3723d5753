"""Send runs to an existing Dask cluster. Each carries its files, and is isolated there as here."""

import concurrent.futures
import os
import socket
import tempfile
import uuid
import warnings
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import msgspec

from densebench import __version__
from densebench.bench.isolation import Cancelled, make_record, run_isolated
from densebench.bench.job import Job
from densebench.bench.record import Outcome, Record
from densebench.errors import InputError
from densebench.linalg.choice import choose_backend
from densebench.methods import method_file
from densebench.status import Status

CONNECT_SECONDS = 10
POLL_SECONDS = 0.5
IN_FLIGHT = 128  # runs handed to the scheduler at once; it queues what the workers cannot take


class ClusterExecutor:
    slots = IN_FLIGHT

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: pip install ".[cluster]" in a clone'
            ) from None
        if "://" in address and not address.startswith(("tcp://", "tls://")):
            raise InputError(f"a scheduler's address looks like tcp://HOST:PORT, not {address!r}")
        self.address = address
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            self.client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        if not self.client.nthreads():
            notify("The cluster has no workers yet. Waiting for one.")

    def backend(self, name: str) -> str:
        # A plain import comes first: a worker without densebench cannot unpack our own functions.
        try:
            theirs = self.client.submit(eval, "__import__('densebench').__version__", pure=False)
            if (version := theirs.result()) != __version__:
                raise InputError(
                    f"the workers have densebench {version}, and this is {__version__}"
                )
        except ImportError:
            raise InputError("densebench is not installed on the cluster's workers") from None
        return self.client.submit(_backend_there, name, pure=False).result()

    def execute(self, job: Job, cancelled: Callable[[], bool]) -> Record:
        from distributed import KilledWorker

        source = method_file(job.method)
        problem = zlib.compress(Path(os.fsdecode(job.problem_path)).read_bytes(), 1)
        key = f"densebench-{job.run.key}-{uuid.uuid4().hex}"
        try:
            slots = self.client.nthreads()
            future = self.client.submit(
                _run_there,
                msgspec.json.encode(job),
                problem,
                source and source[0].read_bytes(),
                key=key,
            )
            while not future.done():
                if cancelled():
                    future.cancel()
                    raise Cancelled
                try:
                    future.result(POLL_SECONDS)
                except TimeoutError:
                    if self.client.status != "running":
                        raise concurrent.futures.CancelledError from None
            record = msgspec.json.decode(future.result(), type=Record)
            slots |= self.client.nthreads()
        except KilledWorker:
            message = (
                "every cluster worker that took this run died; the machine shown is the client"
            )
            return make_record(job, Outcome(Status.ERROR, message=message))
        except Cancelled:
            raise
        except Exception as error:
            raise InputError(
                f"the cluster at {self.address} failed ({type(error).__name__}: {error}). "
                "Finished runs are stored; run again to resume"
            ) from error
        host = urlsplit(record.worker.partition(" ")[0]).hostname
        neighbours = sum(n for address, n in slots.items() if urlsplit(address).hostname == host)
        return replace(record, shared=record.shared or neighbours > 1)

    def close(self) -> None:
        self.client.close()


def _backend_there(name: str) -> str:
    return choose_backend(name).name


def _run_there(encoded: bytes, problem: bytes, strategy: bytes | None) -> bytes:
    from distributed import get_worker

    job, worker = msgspec.json.decode(encoded, type=Job), get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with tempfile.TemporaryDirectory(dir=worker.local_directory) as folder:
        problem_path, strategy_path = Path(folder, "problem.mps"), Path(folder, "strategy.py")
        problem_path.write_bytes(zlib.decompress(problem))
        job = replace(job, problem_path=bytes(problem_path), sharers=worker.state.nthreads)
        if strategy is not None:
            strategy_path.write_bytes(strategy)
            job = replace(job, method=f"{strategy_path}:{job.method.rpartition(':')[2]}")
        # Dask cannot interrupt a task, but marks it when its client has gone or given it up.
        try:
            record = run_isolated(job, lambda: task.state == "cancelled")
        except Cancelled:
            return b""
    return msgspec.json.encode(replace(record, worker=f"{worker.address} {socket.gethostname()}"))
