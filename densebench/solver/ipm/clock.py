"""The clock of one solve, with its time limit."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

UNTIMED = "untimed"


def at_time_limit(seconds: float) -> str:
    return f"stopped at the time limit of {seconds:g} s"


class Clock:
    """Charges each moment to the innermost open timer, and to `other` when none is open."""

    def __init__(self, timeout: float | None, spent_before: float) -> None:
        """`spent_before` has gone from the limit already, on reading the file."""
        self._timeout, self._spent_before = timeout or math.inf, spent_before
        self._seconds: dict[str, float] = defaultdict(float)
        self._timer, self._since = "other", time.perf_counter()

    def _switch(self, timer: str) -> str:
        now, before = time.perf_counter(), self._timer
        self._seconds[before] += now - self._since
        self._timer, self._since = timer, now
        return before

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def seconds(self) -> dict[str, float]:
        self._switch(self._timer)
        return {name: value for name, value in self._seconds.items() if name != UNTIMED}

    def elapsed(self) -> float:
        return sum(self.seconds().values())

    def seconds_left(self) -> float:
        return self._timeout - self._spent_before - self.elapsed()

    def timeout_error(self) -> TimeoutError:
        return TimeoutError(at_time_limit(self._timeout))

    def check(self) -> None:
        if self.seconds_left() < 0.0:
            raise self.timeout_error()
