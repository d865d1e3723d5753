"""Make a process die with its parent, even when the parent is killed outright."""

import ctypes
import faulthandler
import os
import signal
import sys
import threading

PR_SET_PDEATHSIG = 1


def die_with_parent(longest_life: float) -> None:
    """The parent holds this process's standard input open for as long as it lives."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    line = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # what the worker starts must not wait on it
    threading.Thread(target=_exit_at_end_of_input, args=(line,), daemon=True).start()
    # Native code that keeps the interpreter's lock would block that thread, but not this timer.
    faulthandler.dump_traceback_later(longest_life, exit=True)


def _exit_at_end_of_input(line: int) -> None:
    while os.read(line, 4096):
        pass
    os._exit(1)
