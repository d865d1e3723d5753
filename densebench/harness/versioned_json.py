"""Versioned JSON files: run records and cache entries."""

from pathlib import Path
from typing import TypeVar

import msgspec

from densebench.common.errors import InputError
from densebench.common.files import write_text

T = TypeVar("T")


class Damaged(Exception):
    """The file is not what it should be."""


class NewerFormat(InputError):
    """The file must be neither guessed at nor overwritten."""


class _Header(msgspec.Struct):
    format: int


def load(path: Path, kind: type[T], newest: int, data: bytes | None = None) -> T:
    """`data` is the file's content, where that has been read already."""
    try:
        data = path.read_bytes() if data is None else data
        version = msgspec.json.decode(data, type=_Header).format
        if version > newest:
            raise NewerFormat(
                f"{path} has format {version}, from a newer densebench; "
                f"this one reads up to format {newest}. Upgrade densebench to open it"
            )
        if version < 1:
            raise Damaged(f"there is no format {version}")
        return msgspec.json.decode(data, type=kind)
    except (msgspec.DecodeError, UnicodeError, OSError) as error:
        raise Damaged(str(error)) from error


def save(path: Path, value: object) -> None:
    """Atomic. A number that is not finite is stored as null."""
    write_text(path, msgspec.json.encode(value).decode() + "\n")
