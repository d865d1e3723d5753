"""The errors that a user can mend, and help with wording them."""

import difflib
from collections.abc import Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """Bad input. The message names the cause, and the command line exits with status 2."""


class BrokenContract(InputError):
    """A user's strategy or solver returned what it must not."""


class MpsError(InputError):
    """A fault on one line of an MPS or LP file."""

    def __init__(self, source: str, line: int, reason: str) -> None:
        super().__init__(f"{source}, line {line}: {reason}")
        self.source, self.line, self.reason = source, line, reason

    def __reduce__(self) -> tuple[type, tuple[str, int, str]]:
        return type(self), (self.source, self.line, self.reason)


def match_name(kind: str, given: str, names: Iterable[str]) -> str:
    """The one of `names` that `given` spells in any letter case; else an error with the nearest."""
    by_lower = {name.lower(): str(name) for name in names}
    wanted = given.strip().lower()
    if wanted in by_lower:
        return by_lower[wanted]
    near = difflib.get_close_matches(wanted, by_lower, n=1, cutoff=0.5)
    if near:
        raise InputError(f"unknown {kind} {given!r}: did you mean {by_lower[near[0]]!r}?")
    shown = list(by_lower.values())
    more = ", ..." if len(shown) > 16 else ""
    raise InputError(f"unknown {kind} {given!r}: choose from {', '.join(shown[:16])}{more}")


def require_number(
    name: str, value: object, low: float, high: float, *, whole: bool = False
) -> None:
    """Refuse anything but a finite number in [low, high]."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or (whole and not isinstance(value, Integral))
        or value < low
        or not value <= high
    ):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {kind} from {low:g} to {high:g}, not {value!r}")
