"""The timer and the trace of one solve."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from densebench.ipm.phases import Phase
from densebench.ipm.result import TIME_LIMIT, Dimensions, Iteration
from densebench.model.lp import LP

Observer = Callable[[Dimensions | Iteration], None]
UNTIMED = "untimed"


class IterationLimit(Exception):
    """The iterations of all the phases together have reached their limit."""


class Monitor:
    """Charges each moment to the innermost open timer, and to `other` when none is open."""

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
        self.say: Callable[[str], None] = lambda text: None  # a line for the log
        self.spent_before = 0.0  # of the time limit, on reading the file
        self.total_iterations: int | None = None
        self.trace: list[Iteration] = []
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
        return np.inf if self.timeout is None else self.timeout - self.spent_before - self.elapsed()

    def timeout_error(self) -> TimeoutError:
        return TimeoutError(f"{TIME_LIMIT} of {self.timeout:g} s")

    def check_time(self) -> None:
        if self.timeout is not None and self.seconds_left() < 0.0:
            raise self.timeout_error()

    def check_limits(self) -> None:
        self.check_time()
        if self.total_iterations is not None and len(self.trace) >= self.total_iterations:
            raise IterationLimit

    def foresee(self, flops: float) -> None:
        if self.forecast and not self.trace:
            with self.timing(UNTIMED):
                self.forecast(flops)

    def record(self, step: Iteration, phase: Phase) -> None:
        if self.on_dual:
            step = replace(
                step, objective=-step.objective,
                primal_error=step.dual_error, dual_error=step.primal_error,
                primal_step=step.dual_step, dual_step=step.primal_step,
            )  # fmt: skip
        if not phase.auxiliary:
            step = replace(step, objective=self._sign * step.objective + self._constant)
        self.trace.append(step := replace(step, seconds=self.elapsed()))
        self.report(step)

    def report(self, event: Dimensions | Iteration) -> None:
        if self.observer:
            with self.timing(UNTIMED):
                self.observer(event)
