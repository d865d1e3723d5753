"""Start a second Python on this package, and make it die with its parent."""

import ctypes
import faulthandler
import os
import signal
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

from densebench.common.files import PACKAGE_FOLDER

PR_SET_PDEATHSIG = 1


def python_command(statement: str, more_folders: Iterable[str] = ()) -> list[str]:
    """It loads this very package, whatever the current folder holds.

    Its search path also gets `more_folders`. Further arguments arrive as `sys.argv[2:]`.
    """
    folders = [PACKAGE_FOLDER.parent, *(Path(folder).absolute() for folder in more_folders)]
    code = f"import os, sys; sys.path[:0] = sys.argv[1].split(os.pathsep); {statement}"
    return [sys.executable, "-u", "-P", "-c", code, os.pathsep.join(map(str, folders))]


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
