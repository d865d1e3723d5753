"""Undo what METIS does to the signal handlers of the process."""

import ctypes
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from densebench.loops.signal_guard import keep_action

ACTION_BYTES = 512  # more than a `struct sigaction` takes on any system
WATCH_MICROSECONDS = 200
_LOCK = threading.Lock()


@contextmanager
def handlers_kept() -> Iterator[None]:
    """METIS traps SIGTERM and SIGABRT, and afterwards puts their handlers back without their flags.

    It takes a SIGTERM for an error of its own, so a second thread gives that signal straight back
    to the process. Python can set a handler only in its main thread, so the C library is asked.
    """
    if sys.platform == "win32":
        yield
        return
    libc, done = ctypes.CDLL(None), bytearray(1)
    actions = {
        n: ctypes.create_string_buffer(ACTION_BYTES) for n in (signal.SIGTERM, signal.SIGABRT)
    }
    calls = (ctypes.cast(call, ctypes.c_void_p).value for call in (libc.sigaction, libc.usleep))
    with _LOCK, ExitStack() as stack:
        for number, action in actions.items():
            libc.sigaction(number, None, action)
            stack.callback(libc.sigaction, number, action, None)
        watched = signal.SIGTERM, actions[signal.SIGTERM].raw, done, *calls, WATCH_MICROSECONDS
        with suppress(RuntimeError):  # Python starts no thread while it shuts down
            (watch := threading.Thread(target=keep_action, args=watched, daemon=True)).start()
            stack.callback(watch.join)
            stack.callback(done.__setitem__, 0, 1)
            time.sleep(WATCH_MICROSECONDS * 1e-6)  # it needs the interpreter's lock to begin
        yield
