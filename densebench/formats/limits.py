"""Limits on input files, so that a small archive cannot exhaust the machine."""

import os
from dataclasses import dataclass, fields

from densebench.common.errors import InputError


@dataclass(frozen=True)
class Limits:
    """Each limit can also be set by a variable, such as DENSEBENCH_MAX_FILE_BYTES."""

    file_bytes: int = 2**30  # after decompression
    line_bytes: int = 2**16
    archive_members: int = 10_000

    @classmethod
    def from_environment(cls) -> "Limits":
        chosen = {}
        for field in fields(cls):
            text = os.environ.get(_variable(field.name), "").strip()
            if not text:
                continue
            if not text.isdecimal() or int(text) < 1:
                raise InputError(
                    f"{_variable(field.name)} must be a positive whole number, not {text!r}"
                )
            chosen[field.name] = int(text)
        return cls(**chosen)

    def describe(self, name: str) -> str:
        """The limit in words, with the way to raise it."""
        unit = name.rpartition("_")[2]
        return f"the limit of {getattr(self, name):,} {unit} (set {_variable(name)} to raise it)"


def _variable(name: str) -> str:
    return f"DENSEBENCH_MAX_{name.upper()}"
