"""A results folder's records as one file: a tar, compressed with xz."""

import io
import lzma
import tarfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from densebench.errors import InputError
from densebench.files import replacing

ENDING = ".tar.xz"
MAX_RECORD_BYTES = 2**28


def write_archive(target: Path, files: Iterable[Path]) -> None:
    """Each file goes in under its folder's name, with no owner and no date."""
    if not target.name.endswith(ENDING):
        raise InputError(f"an archive's name must end in {ENDING}, not {target.name!r}")
    with replacing(target) as scratch, tarfile.open(scratch, "w:xz") as archive:
        for file in sorted(files):
            member, data = tarfile.TarInfo(f"{file.parent.name}/{file.name}"), file.read_bytes()
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))


def read_archive(path: Path, part: str) -> Iterator[tuple[Path, bytes]]:
    """The JSON files in folders of this name. Nothing is unpacked, and the paths only name them."""
    try:
        with tarfile.open(path) as archive:
            for member in archive:
                name = PurePosixPath(member.name)
                if member.size > MAX_RECORD_BYTES:
                    raise InputError(f"{path} holds {name.name}, which is too large for a record")
                if member.isfile() and (name.parent.name, name.suffix) == (part, ".json"):
                    stream = archive.extractfile(member)
                    yield path / part / name.name, stream.read() if stream else b""
            # A tar that is cut short or damaged can end quietly, but its compressor's check fails.
            while archive.fileobj and archive.fileobj.read(2**20):
                pass
    except (tarfile.TarError, lzma.LZMAError, zlib.error, EOFError, OSError):
        raise InputError(f"{path} is not a results folder, nor a whole archive of one") from None
