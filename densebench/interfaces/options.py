"""What other libraries call an option of ours."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from densebench.common.errors import InputError
from densebench.solver.settings import LEAST_SECONDS, MAX_SECONDS


def with_timeout(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """The options of all the layers, of which the last prevails.

    `time_limit` becomes `timeout`. As for HiGHS, it may be 0 or infinite.
    """
    options: dict[str, Any] = {}
    for layer in layers:
        options |= layer
        if "time_limit" in options:
            options["timeout"] = options.pop("time_limit")
    seconds = options.pop("timeout", None)
    if seconds is None:
        return options
    if not (isinstance(seconds, Real) and float(seconds) >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {seconds!r}")
    if float(seconds) <= MAX_SECONDS:
        options["timeout"] = max(float(seconds), LEAST_SECONDS)
    return options
