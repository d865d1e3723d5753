"""Stop a run before its first factorisation, if even LAPACK's rate could not finish it in time."""

import time
from functools import cache

import numpy as np
from scipy.linalg.lapack import dpotrf

FACTORIZATIONS = 10  # few LPs take fewer
PROBE_ORDER = 3000  # large enough for dpotrf's full rate
SLOWEST_RATE = 1e9  # flops a second: what fits at this rate needs no measurement


class Forecast:
    seconds: float | None = None  # of those factorisations, once they are known not to fit

    def __init__(self, limit: float) -> None:
        self.limit = limit

    def __call__(self, flops: float) -> None:
        work = FACTORIZATIONS * flops
        if work / SLOWEST_RATE > self.limit and work / dpotrf_rate() > self.limit:
            self.seconds = work / dpotrf_rate()
            raise TimeoutError(
                f"predicted, and not started: {FACTORIZATIONS} factorisations take over "
                f"{self.seconds:,.0f} s at this machine's {dpotrf_rate() / 1e9:.0f} GFlop/s, and "
                f"the limit is {self.limit:g} s. A longer --timeout runs it"
            )


@cache
def dpotrf_rate() -> float:
    """Flops a second, the better of two tries."""
    matrix, seconds = np.ones((PROBE_ORDER, PROBE_ORDER), order="F"), []
    for _ in range(2):
        matrix.fill(1.0)
        np.fill_diagonal(matrix, PROBE_ORDER)
        began = time.perf_counter()
        dpotrf(matrix, lower=1, clean=0, overwrite_a=1)
        seconds.append(time.perf_counter() - began)
    return PROBE_ORDER**3 / 3 / min(seconds)
