"""Hold BLAS, OpenMP and our own factorisation to a number of threads."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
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
def _shared_limit(libraries: ThreadpoolController, count: int | None) -> Iterator[None]:
    """BLAS has one limit for the whole process, so the last solve to end puts the caller's back."""
    global _solves
    with _lock:
        for pool in libraries.select(user_api="blas").lib_controllers:
            if count and (before := pool.num_threads) != count:
                _callers.setdefault(pool.filepath, (pool, before))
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
def limited_threads(count: int | None) -> Iterator[None]:
    """For the libraries that are loaded. None leaves BLAS as it is.

    CHOLMOD asks OpenMP for four threads whatever it is told, which doubles the time of a
    factorisation, so OpenMP is switched off. A BLAS that is built on OpenMP would then wait for
    ever for its threads, so it keeps OpenMP, and is told no more than OMP_THREAD_LIMIT.
    """
    libraries = _libraries(len(sys.modules))
    runtimes = [pool.dynlib for pool in libraries.select(user_api="openmp").lib_controllers]
    runtimes = [runtime for runtime in runtimes if hasattr(runtime, "omp_set_max_active_levels")]
    on_openmp = libraries.select(threading_layer="openmp")
    with ExitStack() as stack:
        stack.enter_context(_shared_limit(libraries, count))
        wanted = max((pool.num_threads for pool in on_openmp.lib_controllers), default=1)
        if wanted > 1 and runtimes:
            allowed = min(runtime.omp_get_thread_limit() for runtime in runtimes)
            stack.enter_context(on_openmp.limit(limits=min(wanted, allowed)))
        elif not libraries.select(threading_layer=["intel", "gnu"]) or count == 1:  # MKL's layers
            for runtime in runtimes:
                stack.callback(
                    runtime.omp_set_max_active_levels, runtime.omp_get_max_active_levels()
                )
                runtime.omp_set_max_active_levels(0)
        yield


@contextmanager
def own_threads(count: int | None) -> Iterator[None]:
    """Gives the threads to our factorisation. BLAS has one, or its idle ones would compete."""
    token = _own.set(min(count or 1, os.cpu_count() or 1))
    try:
        with limited_threads(count and 1):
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
