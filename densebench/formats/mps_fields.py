"""One line of MPS as fields, in the free and the fixed layout, and one field as a number."""

import math
import re
from decimal import Context, Decimal

from densebench.model.inputs import INFINITY

# Wide enough to add or subtract any two doubles in their shortest form without rounding.
EXACT = Context(prec=800)

_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = ((3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))  # then sequence numbers
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[de][+-]?\d+)?|inf|infinity)", re.I | re.A)


class LineError(Exception):
    """A fault on the line being read. The reader adds the file and the line number."""


def fixed_fields(line: str) -> list[str]:
    """The fields that are not blank. Names may hold spaces."""
    for start in (14, 39):
        if line[start:].startswith("$"):
            line = line[:start]
    if "\t" in line.rstrip() or any(line[start:stop].strip() for start, stop in _GAPS):
        raise LineError("the fields are not in the fixed columns")
    return [field for start, stop in _FIELDS if (field := line[start:stop].strip())]


def number(text: str) -> float:
    """A finite or infinite number, with Fortran's D exponent allowed."""
    try:  # float() is several times faster than the pattern, but takes more than MPS allows
        value = float(text)
        if value == value and "_" not in text and text.isascii():
            return value
    except ValueError:
        pass
    if not _NUMBER.fullmatch(text):
        hint = " (write a decimal point, not a comma)" if "," in text else ""
        raise LineError(f"{text[:40]!r} is not a number{hint}")
    return float(text.lower().replace("d", "e"))


def finite_number(text: str) -> float:
    value = number(text)
    if not math.isfinite(value):
        raise LineError(f"a coefficient must be finite, not {text[:40]!r}")
    return value


def bound_number(text: str) -> float:
    value = number(text)
    return math.copysign(math.inf, value) if abs(value) >= INFINITY else value


def range_number(text: str) -> Decimal:
    """A range in decimal, so that the far side of its row is rounded only once."""
    value = bound_number(text)
    if value == 0.0 or math.isinf(value):
        return Decimal(value)
    return Decimal(text.lower().replace("d", "e"))
