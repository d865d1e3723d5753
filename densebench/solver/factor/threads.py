"""Hold BLAS and our own factorisation to a number of threads."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_callers: dict[str, tuple[Any, int]] = {}  # each BLAS that was changed, with the count that it had
_solves = 0
_own = ContextVar("the threads that share a factorisation", default=1)


@lru_cache(maxsize=1)
def _libraries(modules: int) -> ThreadpoolController:
    """The search takes as long as a small solve, so it is repeated only after an import."""
    return ThreadpoolController()


def _set(pool: Any, count: int) -> None:
    """Since version 3.8, threadpoolctl ignores every thread but the one that set a limit first."""
    release = getattr(pool, "clear_controlling_thread", lambda force: None)
    release(force=True)
    pool.set_num_threads(count)
    release(force=True)


@contextmanager
def limited_threads(count: int) -> Iterator[None]:
    """For each BLAS that is loaded.

    BLAS has one limit for the whole process, so the last solve to end puts the caller's back.
    """
    global _solves
    with _lock:
        for pool in _libraries(len(sys.modules)).select(user_api="blas").lib_controllers:
            if pool.num_threads != count:
                _callers.setdefault(pool.filepath, (pool, pool.num_threads))
                _set(pool, count)
        _solves += 1
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            while _callers and not _solves:
                _set(*_callers.popitem()[1])


@contextmanager
def own_threads(count: int) -> Iterator[None]:
    """Gives the threads to our factorisation. BLAS has one, or its idle ones would compete."""
    token = _own.set(min(count, os.cpu_count() or 1))
    try:
        with limited_threads(1):
            yield
    finally:
        _own.reset(token)


def in_own_threads(task: Callable[[], None]) -> None:
    """The task shares out its own work, and any number of threads must be able to finish it."""
    if (count := _own.get()) == 1:
        return task()
    with ThreadPoolExecutor(count - 1) as pool:
        others: list[Future[None]] = []
        with suppress(RuntimeError):  # Python starts no thread while it shuts down
            others += (pool.submit(task) for _ in range(count - 1))
        task()
        for other in others:
            other.result()
