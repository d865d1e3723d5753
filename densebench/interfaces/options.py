"""What other libraries call an option of ours."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from densebench.errors import InputError
from densebench.settings import LEAST_SECONDS, MAX_SECONDS


def with_timeout(options: Mapping[str, Any]) -> dict[str, Any]:
    """`time_limit` becomes `timeout`. As for HiGHS, it may be 0 or infinite."""
    given = dict(options)
    seconds = given.pop("time_limit", given.pop("timeout", None))
    if seconds is None:
        return given
    if not (isinstance(seconds, Real) and float(seconds) >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {seconds!r}")
    if float(seconds) <= MAX_SECONDS:
        given["timeout"] = max(float(seconds), LEAST_SECONDS)
    return given
