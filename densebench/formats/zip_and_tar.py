"""The files in a zip or a tar, listed within the limits."""

import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from densebench.common.errors import InputError
from densebench.formats.limits import Limits

TAR_HEADER_BYTES = 2**16  # ample for one member's headers in a tar, with a long name and attributes


@dataclass(frozen=True)
class Member:
    name: str
    size: int
    open: Callable[[], Any]


def files_in(
    file: IO[bytes], stream: IO[bytes], stack: ExitStack, source: str, limits: Limits
) -> list[Member] | None:
    """Without the hidden files that macOS adds. None if the file is not an archive.

    `stream` is the file once it is decompressed. A zip's directory is loaded whole, so a zip that
    is compressed again is not opened: its size on disk would set no limit to that.
    """
    head = stream.read(tarfile.BLOCKSIZE)
    stream.seek(0)
    if stream is file and head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        members = _in_zip(file, stack, source, limits)
    elif _is_tar(head):
        members = _in_tar(stream, stack, source, limits)
    else:
        return None
    return [member for member in members if not _hidden(PurePosixPath(member.name))]


def _is_tar(head: bytes) -> bool:
    """An old-style header has no magic word, and is known by its checksum alone."""
    if head[257:262] == b"ustar" and b"\0" in head:
        return True
    try:
        tarfile.TarInfo.frombuf(head, "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


def _hidden(path: PurePosixPath) -> bool:
    return path.name.startswith(("._", ".DS_Store")) or "__MACOSX" in path.parts


def _require_few(count: int, source: str, limits: Limits) -> None:
    if count > limits.archive_members:
        raise InputError(f"{source} has more members than {limits.describe('archive_members')}")


def _in_zip(stream: IO[bytes], stack: ExitStack, source: str, limits: Limits) -> Iterator[Member]:
    archive = stack.enter_context(zipfile.ZipFile(stream))
    _require_few(len(archive.infolist()), source, limits)
    for info in archive.infolist():
        if not info.filename.endswith("/"):
            yield Member(info.filename, info.file_size, partial(archive.open, info))


def _in_tar(stream: IO[bytes], stack: ExitStack, source: str, limits: Limits) -> Iterator[Member]:
    """A tar has no directory, so all of it is passed over, and all of it counts for the limit."""
    rationed: Any = _Rationed(stream)
    archive, total = stack.enter_context(tarfile.TarFile(fileobj=rationed)), 0
    for count, info in enumerate(archive, 1):
        _require_few(count, source, limits)
        total += max(info.size, 0) + max(info.offset_data - info.offset - 4 * tarfile.BLOCKSIZE, 0)
        if total > limits.file_bytes:
            raise InputError(f"{source} unpacks to more than {limits.describe('file_bytes')}")
        if info.isfile():
            yield Member(info.name, info.size, partial(archive.extractfile, info))
        rationed.left = TAR_HEADER_BYTES
    archive.fileobj = stream


class _Rationed:
    """tarfile reads a header whole, at whatever size the header claims. This refuses that."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream, self.left = stream, TAR_HEADER_BYTES
        self.seek, self.tell = stream.seek, stream.tell

    def read(self, size: int) -> bytes:
        if not 0 <= size <= self.left:
            raise tarfile.ReadError("a member's header is too long")
        self.left -= size
        return self.stream.read(size)
