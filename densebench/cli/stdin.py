"""A problem on standard input. The readers go over a file more than once, so it is saved first."""

import sys
import threading
import time
from concurrent.futures import Future
from pathlib import Path
from typing import IO

from densebench.common.errors import InputError
from densebench.formats.limits import Limits

CHUNK_BYTES = 2**20


def save_standard_input(copy: Path, seconds: float) -> float:
    """Gives the seconds that it took. Raises TimeoutError if the stream does not end in time."""
    if sys.stdin is None:
        raise InputError("standard input is closed, so there is no problem to read")
    # A buffered stream would keep Python from ending while the thread still waits on it.
    stream = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    copied = Future[None]()

    def work() -> None:
        try:
            _copy(stream, copy)
            copied.set_result(None)
        except OSError as error:
            copied.set_exception(InputError(f"cannot read standard input: {error.strerror}"))
        except Exception as error:
            copied.set_exception(error)

    began = time.monotonic()
    threading.Thread(target=work, daemon=True).start()
    copied.result(seconds)
    return time.monotonic() - began


def _copy(stream: IO[bytes], copy: Path) -> None:
    limits = Limits.from_environment()
    with copy.open("wb") as out:
        while chunk := stream.read(CHUNK_BYTES):
            if out.tell() + len(chunk) > limits.file_bytes:
                raise InputError(f"standard input is longer than {limits.describe('file_bytes')}")
            out.write(chunk)
