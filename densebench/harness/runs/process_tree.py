"""A worker with all that it starts: their memory, their end, and other workers beside them."""

import os
import signal
import subprocess
from contextlib import suppress

import psutil

from densebench.common.subprocesses import python_command

# Each run gives this variable a value of its own, and whatever the worker starts inherits it.
MARK = "DENSEBENCH_RUN"
WORKER = "import densebench.harness.runs.worker as w; w.main()"
KILL_ROUNDS = 5  # a process can start another while it is being looked for
UNREADABLE = (psutil.Error, OSError, SystemError)  # on macOS, psutil can raise the last two


class ProcessTree:
    """A second process waits to kill the tree, in case this one is killed outright."""

    def __init__(self, worker: int, mark: str) -> None:
        self.worker, self.mark = worker, mark
        self.since = 0.0
        with suppress(*UNREADABLE):
            self.since = psutil.Process(worker).create_time()
        self.shared = False  # whether a worker of another run, of any user, was seen
        self._members, self._new, self._strangers = {worker}, set[int](), set[int]()
        wait_and_kill = f"sys.stdin.read(); import {__name__} as tree; tree.kill(*sys.argv[2:])"
        self._guard = subprocess.Popen(
            [*python_command(wait_and_kill), str(worker), mark, str(self.since)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def look(self) -> int:
        """Take note of new processes. Gives the bytes that the tree holds."""
        alive = set(psutil.pids())
        # Each is looked at twice, since it may not have become its own program at first.
        fresh = alive - self._members - self._strangers
        self._strangers, self._new = (self._strangers | self._new) & alive, fresh - self._new
        for pid in fresh:
            if _belongs(pid, self.worker, self.mark, self.since):
                self._members.add(pid)
            elif not self.shared:
                with suppress(*UNREADABLE):
                    self.shared = any(w.endswith(WORKER) for w in psutil.Process(pid).cmdline()[:5])
        self._members &= alive
        held = 0
        for pid in self._members:
            with suppress(*UNREADABLE):
                held += psutil.Process(pid).memory_info().rss
        return held

    def end(self) -> None:
        if self._guard.returncode is None:
            kill(self.worker, self.mark, self.since)
            self._guard.kill()
            self._guard.communicate()


def kill(worker: int | str, mark: str, since: float | str) -> None:
    worker, killed = int(worker), set[int]()
    for _ in range(KILL_ROUNDS):
        found = {pid for pid in psutil.pids() if _belongs(pid, worker, mark, float(since))}
        for pid in found & {worker}:
            with suppress(*UNREADABLE):
                found |= {child.pid for child in psutil.Process(pid).children(recursive=True)}
        if not found - killed:
            return
        for pid in found - killed:
            with suppress(OSError):
                os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        killed |= found


def _belongs(pid: int, worker: int, mark: str, since: float) -> bool:
    """The worker leads a session. A process can leave that, or drop the mark, but seldom both.

    An environment is read only if the process is this user's, and no older than the worker.
    """
    with suppress(*UNREADABLE):
        if hasattr(os, "getsid") and pid and os.getsid(pid) == worker:
            return True
        process = psutil.Process(pid)
        if process.create_time() >= since and process.username() == psutil.Process().username():
            return process.environ().get(MARK) == mark
    return False
