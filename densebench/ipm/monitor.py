"""The timer and the trace of one solve."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from densebench.ipm.result import Dimensions, Iteration

Observer = Callable[[Dimensions | Iteration], None]
UNTIMED = "untimed"
OWN_PHASES = ("main", "restart")  # the others solve auxiliary LPs


class Monitor:
    """Charges each moment to the innermost open phase, and to `other` when none is open."""

    def __init__(
        self, timeout: float | None, observer: Observer | None, diagnose: bool, maximize: bool
    ) -> None:
        self.maximize = maximize
        self.timeout, self.observer, self.diagnose = timeout, observer, diagnose
        self.trace: list[Iteration] = []
        self._seconds: dict[str, float] = defaultdict(float)
        self._phase, self._since = "other", time.perf_counter()

    def _switch(self, phase: str) -> str:
        now, before = time.perf_counter(), self._phase
        self._seconds[before] += now - self._since
        self._phase, self._since = phase, now
        return before

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def seconds(self) -> dict[str, float]:
        self._switch(self._phase)
        return {name: value for name, value in self._seconds.items() if name != UNTIMED}

    def check_time(self) -> None:
        if self.timeout is not None and sum(self.seconds().values()) > self.timeout:
            raise TimeoutError(f"stopped at the time limit of {self.timeout:g} s")

    def report(self, event: Dimensions | Iteration) -> None:
        if isinstance(event, Iteration):
            if self.maximize and event.phase in OWN_PHASES:
                event = replace(event, objective=-event.objective)
            self.trace.append(event)
        if self.observer:
            with self.phase(UNTIMED):
                self.observer(event)
