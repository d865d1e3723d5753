"""From a file on disk to lines of text: compression, limits and encodings."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import IO, Any

from densebench.common.errors import InputError, MpsError
from densebench.common.text import encoding_of
from densebench.formats.limits import Limits
from densebench.formats.zip_and_tar import Member, files_in

CHUNK_BYTES = 2**20
# zipfile raises the last two for a member that is encrypted or packed in a way it does not know.
DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    UnicodeError,
    tarfile.TarError,
    OverflowError,
    RuntimeError,
    NotImplementedError,
)
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}


def unpacked_chunks(
    path: Path, limits: Limits, member: str | None = None, *, whole: bool = True
) -> Generator[bytes, None, None]:
    """The decompressed bytes of a file, or of one member of an archive, within the size limit.

    If not `whole`, a member that is itself compressed stays so.
    """
    total = 0
    with _unpacked(path, limits, member, whole) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            total += len(chunk)
            if total > limits.file_bytes:
                raise InputError(f"{path} unpacks to more than {limits.describe('file_bytes')}")
            yield chunk


@contextmanager
def text_lines(path: Path, encoding: str, limits: Limits) -> Iterator[IO[str]]:
    with _unpacked(path, limits) as stream:
        yield io.TextIOWrapper(stream, encoding=encoding)


def screen(path: Path, limits: Limits, *, long_lines: bool = False) -> str:
    """Hold the whole file against the limits, in constant memory, and give its encoding."""
    sample, lines_before, open_line = b"", 0, b""
    for chunk in unpacked_chunks(path, limits):
        if not (sample or chunk.isascii()):
            sample = _whole_characters(chunk)
        block = b"" if long_lines else open_line + chunk
        start = 0
        while len(block) - start > limits.line_bytes:
            stop = start + limits.line_bytes + 1
            end = max(block.rfind(b"\n", start, stop), block.rfind(b"\r", start, stop))
            if end < 0:
                line = lines_before + len(block[:start].splitlines()) + 1
                raise MpsError(str(path), line, f"longer than {limits.describe('line_bytes')}")
            start = end + 1
        lines_before += block.count(b"\n", 0, start) or block.count(b"\r", 0, start)
        open_line = block[start:]
    return encoding_of(sample)


def _whole_characters(chunk: bytes) -> bytes:
    """A full chunk can end in the middle of one."""
    return chunk.rstrip(bytes(range(128, 256))) if len(chunk) == CHUNK_BYTES else chunk


def require_within_limit(path: Path, limits: Limits) -> None:
    """Refuses at once what the file's size, or an archive's own list, shows to be too long."""
    with _unpacked(path, limits):
        pass


def first_text(path: Path, limits: Limits) -> str:
    """The start of the file, decoded well enough to tell its format."""
    with closing(unpacked_chunks(path, limits)) as chunks:
        chunk = next(chunks, b"")
    return chunk.decode(encoding_of(_whole_characters(chunk)), errors="replace")


def member_names(path: Path, limits: Limits) -> list[str] | None:
    """The files in a zip, or in a tar that may be compressed. None if it is neither."""
    with _opened(path) as (stack, file):
        members = files_in(file, _decompressed(stack, file), stack, str(path), limits)
        return None if members is None else [member.name for member in members]


@contextmanager
def _unpacked(
    path: Path, limits: Limits, name: str | None = None, whole: bool = True
) -> Iterator[IO[bytes]]:
    with _opened(path) as (stack, file):
        stream = _decompressed(stack, file)
        members = files_in(file, stream, stack, str(path), limits)
        if members is not None:
            stream = stack.enter_context(_only(members, name, path, limits).open())
        elif stream is file and path.stat().st_size > limits.file_bytes:
            raise InputError(f"{path} is longer than {limits.describe('file_bytes')}")
        yield _decompressed(stack, stream) if whole else stream


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ExitStack, IO[bytes]]]:
    if path.exists() and not path.is_file():
        raise InputError(f"cannot read {path}: it is a folder or a pipe, not a file")
    try:
        with ExitStack() as stack:
            yield stack, stack.enter_context(path.open("rb"))
    except DAMAGE as error:
        reason = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"cannot read {path}: {reason}") from error


def _decompressed(stack: ExitStack, stream: IO[bytes]) -> IO[bytes]:
    """The stream itself, if it is not compressed."""
    head = stream.read(6)
    stream.seek(0)
    magic = next((magic for magic in _DECOMPRESSORS if head.startswith(magic)), None)
    return stack.enter_context(_DECOMPRESSORS[magic](stream)) if magic else stream


def _only(members: list[Member], name: str | None, path: Path, limits: Limits) -> Member:
    members = [member for member in members if member.name == name][-1:] if name else members
    if len(members) != 1:
        raise InputError(
            f"{path} is a tar or zip of {len(members)} files: unpack the one that you want"
        )
    if members[0].size > limits.file_bytes:
        raise InputError(f"{path} unpacks to more than {limits.describe('file_bytes')}")
    return members[0]
