"""The timer and the trace of one solve."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from densebench.ipm.result import Dimensions, Iteration
from densebench.lp.model import LP

Observer = Callable[[Dimensions | Iteration], None]
UNTIMED = "untimed"
OWN_PHASES = ("main", "capped", "restart", "tolerant")  # the others solve auxiliary LPs


class Monitor:
    """Charges each moment to the innermost open phase, and to `other` when none is open."""

    def __init__(
        self, timeout: float | None, observer: Observer | None, diagnose: bool, lp: LP
    ) -> None:
        # The method minimises without the constant, and the trace shows the user's objective.
        fixed = (lp.lower >= lp.upper) & np.isfinite(lp.lower)
        self._constant = lp.objective(np.where(fixed, lp.lower, 0.0))
        self._sign = -1.0 if lp.maximize else 1.0
        self.on_dual = False  # whose objective has the other sign, and whose errors change places
        self.timeout, self.observer, self.diagnose = timeout, observer, diagnose
        self.forecast: Callable[[float], None] | None = None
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

    def foresee(self, flops: float) -> None:
        if self.forecast and not self.trace:
            with self.phase(UNTIMED):
                self.forecast(flops)

    def report(self, event: Dimensions | Iteration) -> None:
        if isinstance(event, Iteration):
            if self.on_dual:
                event = replace(
                    event, objective=-event.objective,
                    primal_error=event.dual_error, dual_error=event.primal_error,
                    primal_step=event.dual_step, dual_step=event.primal_step,
                )  # fmt: skip
            if event.phase in OWN_PHASES:
                event = replace(event, objective=self._sign * event.objective + self._constant)
            self.trace.append(event)
        if self.observer:
            with self.phase(UNTIMED):
                self.observer(event)
