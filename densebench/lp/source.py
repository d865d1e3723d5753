"""From a file on disk to lines of text: compression, limits and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from densebench.errors import InputError, MpsError
from densebench.files import marked_encoding
from densebench.limits import Limits

CHUNK_BYTES = 2**20
MAX_LAYERS = 3  # a gzipped file in a zip is common; a deeper nest is not
ZIP_ENTRY_BYTES = 1024  # ample for one member's entry in a zip's directory
# zipfile raises the last two for a member that is encrypted or packed in a way it does not know.
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError,
          OverflowError, RuntimeError, NotImplementedError)  # fmt: skip
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}


def open_archive(stream: IO[bytes], source: str, limits: Limits) -> zipfile.ZipFile:
    """A zip, refused from its end record alone when its directory is too large to load."""
    too_many = InputError(f"{source} has more members than {limits.describe('archive_members')}")
    end = zipfile._EndRecData(stream)  # type: ignore[attr-defined]
    if end is not None:
        members, directory_bytes = end[4], end[5]
        if max(members, directory_bytes // ZIP_ENTRY_BYTES) > limits.archive_members:
            raise too_many
    archive = zipfile.ZipFile(stream)
    if len(archive.infolist()) > limits.archive_members:
        raise too_many
    return archive


def files_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The members that are files, without the hidden ones that macOS adds."""
    return [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/")
        and not PurePosixPath(member.filename).name.startswith(("._", ".DS_Store"))
    ]


def unpacked_chunks(path: Path, limits: Limits, member: str | None = None) -> Iterator[bytes]:
    """The decompressed bytes of a file, or of one member of a zip, within the size limit."""
    total = 0
    with _unpacked(path, limits, member) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            total += len(chunk)
            if total > limits.file_bytes:
                raise InputError(f"{path} unpacks to more than {limits.describe('file_bytes')}")
            yield chunk


@contextmanager
def text_lines(path: Path, encoding: str, limits: Limits) -> Iterator[IO[str]]:
    with _unpacked(path, limits) as stream:
        yield io.TextIOWrapper(stream, encoding=encoding)


def screen(path: Path, limits: Limits) -> str:
    """Hold the whole file against the limits, in constant memory, and give its encoding."""
    encoding, decoder = "", None
    lines_before, open_line = 0, b""
    for chunk in unpacked_chunks(path, limits):
        if not encoding:
            encoding = marked_encoding(chunk) or "utf-8-sig"
            decoder = codecs.getincrementaldecoder(encoding)()
        if decoder is not None:
            try:
                decoded = decoder.decode(chunk)
            except UnicodeError as error:
                if encoding != "utf-8-sig":
                    raise InputError(f"{path} is damaged {encoding.upper()}: {error}") from error
                encoding, decoder = "latin-1", None
            else:
                chunk = chunk if encoding == "utf-8-sig" else decoded.encode()
        block = open_line + chunk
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
    return encoding or "utf-8-sig"


@contextmanager
def _unpacked(path: Path, limits: Limits, member: str | None = None) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():
        raise InputError(f"cannot read {path}: it is a folder or a pipe, not a file")
    try:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(path.open("rb"))
            for _ in range(MAX_LAYERS + 1):
                head = stream.read(6)
                stream.seek(0)
                if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                    archive = stack.enter_context(open_archive(stream, str(path), limits))
                    stream = stack.enter_context(_open_member(archive, member, path, limits))
                    member = None
                elif magic := next((m for m in _DECOMPRESSORS if head.startswith(m)), None):
                    stream = stack.enter_context(_DECOMPRESSORS[magic](stream))
                else:
                    yield stream
                    return
            raise InputError(f"{path} is compressed more than {MAX_LAYERS} times over")
    except DAMAGE as error:
        reason = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"cannot read {path}: {reason}") from error


def _open_member(
    archive: zipfile.ZipFile, name: str | None, path: Path, limits: Limits
) -> IO[bytes]:
    members = [archive.getinfo(name)] if name else files_in(archive)
    if len(members) != 1:
        raise InputError(f"{path} is a zip of {len(members)} files: unpack the one that you want")
    if members[0].file_size > limits.file_bytes:
        raise InputError(f"{path} unpacks to more than {limits.describe('file_bytes')}")
    return archive.open(members[0])
