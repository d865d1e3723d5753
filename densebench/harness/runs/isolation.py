"""Do one run in a process of its own, with pinned threads and a hard time limit."""

import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain
from typing import IO, Any

import msgspec

from densebench.common.errors import InputError
from densebench.common.subprocesses import python_command
from densebench.harness.runs.job import Job, Message
from densebench.harness.runs.machine import library_versions, solver_sha256, this_machine
from densebench.harness.runs.process_tree import MARK, WORKER, ProcessTree
from densebench.harness.runs.record import FORMAT, Outcome, Record, Row
from densebench.solver.methods import PEERS
from densebench.solver.status import Status, StoppedBy

UNTIMED_SECONDS = 600.0  # for starting, and again for checking and writing the answer
GRACE_SECONDS = 1.0  # for a worker that stops by itself at the limit to say so
LAST_ITERATIONS = 3.0  # and an attended one gets the time of this many more
POLL_SECONDS = 0.1
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
    "OMP_THREAD_LIMIT",
)
# NumPy and SciPy each bring an OpenBLAS, whose idle threads would spin on the cores that the other
# needs. With this they sleep at once.
IDLE_VARIABLE = "OPENBLAS_THREAD_TIMEOUT"
# Dask's nanny sets this, and it multiplies the page faults of a solve by twelve.
UNSET_VARIABLE = "MALLOC_TRIM_THRESHOLD_"
LOG_BYTES = 2**19  # kept of the start of what a run prints, and again of its end
LONGEST_LINE = 2**16


class Cancelled(Exception):
    """The run was given up, and leaves no record."""


class Log:
    """What a run printed, without the middle if that is long."""

    def __init__(self) -> None:
        self._start, self._end, self._size = bytearray(), bytearray(), 0

    def add(self, data: bytes) -> None:
        self._size += len(data)
        (self._start if len(self._start) < LOG_BYTES else self._end).extend(data)
        del self._end[:-LOG_BYTES]

    @property
    def text(self) -> str:
        left_out = self._size - len(self._start) - len(self._end)
        gap = f"\n[{left_out:,} bytes are left out]\n".encode() if left_out else b""
        return (self._start + gap + self._end).decode(errors="replace")


def run_isolated(
    job: Job,
    cancelled: Callable[[], bool] = lambda: False,
    observer: Callable[[Message], None] | None = None,
    *,
    output: Callable[[bytes], None] = lambda line: None,
    attended: bool = False,
) -> Record:
    """A crash or a kill is a record like any other. So is bad input, unless `attended`.

    An attended run also gets time to hand over its best point, after its limit or Ctrl-C. `output`
    gets each line that the worker, or anything that it starts, prints.
    """
    mark, pipe = uuid.uuid4().hex, subprocess.PIPE
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, str(job.run.threads)) | {MARK: mark}
    environment.setdefault(IDLE_VARIABLE, "4")
    environment.pop(UNSET_VARIABLE, None)
    with (
        # A solver that is killed cannot remove its own temporary files.
        tempfile.TemporaryDirectory(prefix="densebench-", ignore_cleanup_errors=True) as scratch,
        # In a session of its own, so that Ctrl-C reaches only the parent, which decides.
        subprocess.Popen(
            python_command(WORKER),
            stdin=pipe,
            stdout=pipe,
            stderr=pipe,
            env=environment | {"TMPDIR": scratch},
            start_new_session=True,
        ) as process,
    ):
        tree = ProcessTree(process.pid, mark)
        try:
            watch = _Watch(job, process, tree, observer, output)
            watch.patient = attended and job.method not in PEERS
            try:
                outcome = watch.until_done(cancelled)
            except KeyboardInterrupt:
                if not (watch.patient and watch.trace):
                    raise
                outcome = watch.interrupted()
        finally:
            tree.end()
            process.kill()
    watch.listener.join(GRACE_SECONDS)
    if attended and watch.refusal:
        raise InputError(watch.refusal)
    record = make_record(job, outcome, tuple(watch.blas), tree.shared)
    return replace(record, method_label=watch.label)


def timed_out(limit: float, *, reading: bool) -> Outcome:
    message = f"killed at the time limit of {limit:g} s"
    if reading:
        message += ", while it was reading the problem"
    return Outcome(Status.TIMEOUT, message=message, stopped_by=StoppedBy.TIME_LIMIT)


def make_record(
    job: Job, outcome: Outcome, blas: tuple[str, ...] = (), shared: bool = False
) -> Record:
    if not outcome.backend:
        backend = job.method if job.method in PEERS else str(job.run.settings["backend"])
        outcome = replace(outcome, backend=backend)
    now = datetime.now(UTC).isoformat(timespec="milliseconds")
    shared = shared or job.sharers > 1
    record = Record(FORMAT, job.run, outcome, this_machine(), library_versions(), now, blas, shared)
    return replace(record, solver_sha256=solver_sha256())


class _Watch:
    """Follows a worker. What it has said is kept even if it never finishes."""

    def __init__(
        self,
        job: Job,
        process: subprocess.Popen[bytes],
        tree: ProcessTree,
        observer: Callable[[Message], None] | None,
        output: Callable[[bytes], None],
    ) -> None:
        self.job, self.process, self.tree, self.observer = job, process, tree, observer
        self.dimensions: dict[str, Any] = {}
        self.trace: list[Row] = []
        self.blas: list[str] = []
        self.refusal = self.label = ""
        self.peak, self.patient = 0, False
        self.last_iteration = self.longest_iteration = 0.0
        self.untimed = 0.0  # the seconds so far that the worker's clock has left out
        self.began: float | None = None
        self.deadline = time.monotonic() + UNTIMED_SECONDS
        self.lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.complaints: deque[bytes] = deque(maxlen=200)
        _drain(process.stdout, -1, self.lines.put)
        self.listener = _drain(process.stderr, LONGEST_LINE, self.complaints.append, output)
        assert process.stdin is not None
        order = msgspec.json.encode(job) + b"\n"
        with suppress(OSError):  # if it has died already, its output ends and says why
            while order:
                order = order[os.write(process.stdin.fileno(), order) :]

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

    def interrupted(self) -> Outcome:
        """Pass Ctrl-C on. A second one, or a worker that does not answer, ends the wait."""
        if sys.platform == "win32":  # which cannot send it to one process
            raise KeyboardInterrupt
        self.process.send_signal(signal.SIGINT)
        self.deadline = time.monotonic() + GRACE_SECONDS
        outcome = self.until_done(lambda: False)
        if outcome.stopped_by is not StoppedBy.CTRL_C:
            raise KeyboardInterrupt
        return outcome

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
        if message.reading:
            self.label = message.label
            seconds = self.job.run.timeout - self.job.waited
            self.deadline = time.monotonic() + seconds + GRACE_SECONDS
        elif message.started is not None:
            self.blas = message.started
            self.began = self.last_iteration = time.monotonic()
            if not self.job.reading_counts:
                self.deadline = self.began + self.job.run.timeout + GRACE_SECONDS
        elif message.stopped:
            self.deadline = time.monotonic() + UNTIMED_SECONDS
        elif message.dimensions:
            self.dimensions = message.dimensions
        elif message.iteration:
            self.trace.append(message.iteration)
            now = time.monotonic()
            self.untimed = now - (self.began or 0) - message.seconds
            self.longest_iteration = max(self.longest_iteration, now - self.last_iteration)
            self.last_iteration = now
        elif message.refusal:
            self.refusal = message.refusal
            return Outcome(Status.ERROR, message=message.refusal)
        return message.outcome

    def _enforce_limits(self) -> Outcome | None:
        if not self.lines.empty():
            return None
        self.peak, limit = max(self.peak, self.tree.look()), self.job.memory
        if limit and self.peak > limit * 2**30:
            whose = "the" if limit == self.job.run.memory else "the cluster worker's"
            return Outcome(Status.MEMORY, message=f"killed at {whose} limit of {limit:.3g} GiB")
        extra = self.untimed + self.patient * LAST_ITERATIONS * self.longest_iteration
        if time.monotonic() > self.deadline + extra:
            return timed_out(self.job.run.timeout, reading=self.began is None)
        if self.process.poll() is not None:
            self.tree.end()  # a child that it has left would hold its output open
        return None

    def _death(self) -> Outcome:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(GRACE_SECONDS)
        self.listener.join(GRACE_SECONDS)
        code = self.process.returncode
        if code == -getattr(signal, "SIGKILL", 9):
            message = "killed from outside, most likely for memory"
            return Outcome(Status.MEMORY, message=message, stopped_by=StoppedBy.OUTSIDE_KILL)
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


def _drain(
    stream: IO[bytes] | None, longest: int, *takers: Callable[[bytes], None]
) -> threading.Thread:
    """Hand over each line, and then an empty one. The thread has its own copy of the pipe."""
    assert stream is not None
    own = os.fdopen(os.dup(stream.fileno()), "rb")

    def read() -> None:
        with own:
            for line in chain(iter(lambda: own.readline(longest), b""), [b""]):
                for take in takers:
                    take(line)

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread
