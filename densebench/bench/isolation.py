"""Do one run in a process of its own, with pinned threads and a hard time limit."""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

import msgspec
import psutil

from densebench.bench.job import Job, Message
from densebench.bench.provenance import library_versions, this_machine
from densebench.bench.record import FORMAT, Outcome, Record, Row
from densebench.errors import InputError
from densebench.methods import PEERS
from densebench.status import Status

GRACE_SECONDS = 1.0  # for a worker that stops by itself at the limit to say so
UNTIMED_SECONDS = 600.0  # for reading the problem, and again for checking and writing the answer
POLL_SECONDS = 0.1
THREAD_VARIABLES = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS", "RAYON_NUM_THREADS", "OMP_THREAD_LIMIT",
)  # fmt: skip
# The worker must load this very package, whatever the current folder holds.
_LAUNCH = (
    "import sys; sys.path.insert(0, sys.argv[1]); import densebench.bench.worker as w; w.main()"
)


class Cancelled(Exception):
    """The run was given up, and leaves no record."""


def run_isolated(
    job: Job,
    cancelled: Callable[[], bool] = lambda: False,
    observer: Callable[[Message], None] | None = None,
    *,
    strict: bool = False,
) -> Record:
    """A crash or a kill is a record like any other. So is bad input, unless `strict`."""
    command = [sys.executable, "-P", "-c", _LAUNCH, str(Path(__file__).parents[2])]
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, str(job.run.threads))
    pipe = subprocess.PIPE
    # In a session of its own, so that Ctrl-C reaches only the parent, which decides.
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, start_new_session=True
    ) as process:
        try:
            watch = _Watch(job, process, observer)
            outcome = watch.until_done(cancelled)
        finally:
            _kill(process)
    if strict and watch.refusal:
        raise InputError(watch.refusal)
    return make_record(job, outcome, tuple(watch.blas))


def make_record(job: Job, outcome: Outcome, blas: tuple[str, ...] = ()) -> Record:
    if not outcome.backend:
        backend = job.method if job.method in PEERS else str(job.run.settings["backend"])
        outcome = replace(outcome, backend=backend)
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return Record(
        FORMAT, job.run, outcome, this_machine(), library_versions(), now, blas, job.sharers > 1
    )


class _Watch:
    """Follows a worker. What it has said is kept even if it never finishes."""

    def __init__(
        self, job: Job, process: subprocess.Popen[bytes], observer: Callable[[Message], None] | None
    ) -> None:
        self.run, self.process, self.observer = job.run, process, observer
        self.dimensions: dict[str, Any] = {}
        self.trace: list[Row] = []
        self.blas: list[str] = []
        self.refusal = ""
        self.peak = 0
        self.began: float | None = None
        self.deadline = time.monotonic() + UNTIMED_SECONDS
        self.lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.complaints: deque[bytes] = deque(maxlen=200)
        _drain(process.stdout, self.lines.put)
        self.listener = _drain(process.stderr, self.complaints.append)
        assert process.stdin is not None
        with suppress(OSError):  # if it has died already, its output ends and says why
            os.write(process.stdin.fileno(), msgspec.json.encode(job) + b"\n")

    def until_done(self, cancelled: Callable[[], bool]) -> Outcome:
        while (outcome := self._listen() or self._enforce_limits()) is None:
            if cancelled() and self.lines.empty():
                raise Cancelled
        if not outcome.solve_seconds and outcome.status is not Status.OPTIMAL and self.began:
            outcome = replace(outcome, solve_seconds=time.monotonic() - self.began)
        return replace(
            outcome,
            iterations=outcome.iterations or len(self.trace),
            peak_memory_bytes=max(outcome.peak_memory_bytes, self.peak),
            trace=tuple(self.trace),
            **self.dimensions,
        )

    def _listen(self) -> Outcome | None:
        try:
            line = self.lines.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return None
        if not line.endswith(b"\n"):
            return self._death()
        message = msgspec.json.decode(line, type=Message)
        if self.observer:
            self.observer(message)
        if message.started is not None:
            self.blas, self.began = message.started, time.monotonic()
            self.deadline = self.began + self.run.timeout + GRACE_SECONDS
        elif message.stopped:
            self.deadline = time.monotonic() + UNTIMED_SECONDS
        elif message.dimensions:
            self.dimensions = message.dimensions
        elif message.iteration:
            self.trace.append(message.iteration)
        elif message.refusal:
            self.refusal = message.refusal
            return Outcome(Status.ERROR, message=message.refusal)
        return message.outcome

    def _enforce_limits(self) -> Outcome | None:
        if not self.lines.empty():
            return None
        with suppress(psutil.Error):
            self.peak = max(self.peak, psutil.Process(self.process.pid).memory_info().rss)
        if self.run.memory and self.peak > self.run.memory * 2**30:
            return Outcome(Status.MEMORY, message=f"killed at the limit of {self.run.memory:g} GiB")
        if time.monotonic() > self.deadline:
            return Outcome(
                Status.TIMEOUT, message=f"killed at the time limit of {self.run.timeout:g} s"
            )
        return None

    def _death(self) -> Outcome:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(GRACE_SECONDS)
        self.listener.join(GRACE_SECONDS)
        code = self.process.returncode
        if code == -getattr(signal, "SIGKILL", 9):
            return Outcome(Status.MEMORY, message="killed from outside, most likely for memory")
        lines = [line.decode(errors="replace").strip() for line in list(self.complaints)]
        # Paths say nothing to a reader of the record, so the lines of a stack are left out.
        said = [
            line
            for line in lines
            if line and not line.startswith(("File ", "Extension", "Thread", "Current"))
        ]
        how = signal.strsignal(-code) if code and code < 0 else f"exit status {code}"
        out_of_memory = any("memory allocation" in line.lower() for line in said)
        message = ": ".join([f"the worker died ({how})", *said[-1:]])[:500]
        return Outcome(Status.MEMORY if out_of_memory else Status.ERROR, message=message)


def _drain(stream: IO[bytes] | None, take: Callable[[bytes], None]) -> threading.Thread:
    """Hand over each line, and then an empty one. The thread has its own copy of the pipe."""
    assert stream is not None
    own = os.fdopen(os.dup(stream.fileno()), "rb")

    def read() -> None:
        with own:
            for line in own:
                take(line)
        take(b"")

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread


def _kill(process: subprocess.Popen[bytes]) -> None:
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
