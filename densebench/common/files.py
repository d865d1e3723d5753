"""Small file jobs that several layers share."""

import bz2
import csv
import filecmp
import gzip
import hashlib
import lzma
import os
import platform
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from typing import IO, Any

import psutil

from densebench.common.errors import InputError

PROBE_BYTES = 2**16  # about one record
# Each wraps a file, to read or to write it. With no name or date, equal contents give equal bytes.
COMPRESSORS: dict[str, Callable[[IO[bytes], str], Any]] = {
    ".gz": lambda file, mode: gzip.GzipFile("", mode, 6, file, mtime=0),
    ".bz2": bz2.open,
    ".xz": lzma.open,
}
ARCHIVE_ENDINGS = (".zip", ".tar", ".tgz", ".tbz2", ".txz", ".7z", ".zst")
PACKAGE_FOLDER = Path(__file__).parents[1]


def data_folder(name: str) -> Path:
    """`problems` or `configs`: inside the package once installed, beside it in a checkout."""
    installed = PACKAGE_FOLDER / "data" / name
    return installed if installed.is_dir() else PACKAGE_FOLDER.parent / name


def shipped_table(file: str) -> list[dict[str, str]]:
    """The rows of a CSV file in `problems`."""
    with (data_folder("problems") / file).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def is_stream(path: Path) -> bool:
    named = str(path).startswith(("/dev/std", "/dev/fd/"))  # these can stand for a plain file
    return path.exists() and not path.is_dir() and (named or not path.is_file())


def plain_ending(path: Path) -> str:
    """The ending that names a file's format: .mps for a.mps.gz. An archive's is refused."""
    ending = (path.with_suffix("") if path.suffix.lower() in COMPRESSORS else path).suffix.lower()
    if ending in ARCHIVE_ENDINGS:
        raise InputError(
            f"cannot write {path} as a {ending} file. To compress it, end its name in "
            f"{', '.join(COMPRESSORS)}"
        )
    return ending


@contextmanager
def replacing(path: Path, spare: Callable[[str], None] | None = None) -> Iterator[Path]:
    """A scratch path that becomes `path` when the block succeeds, and vanishes otherwise.

    It is compressed if the ending of `path` says so. A link is followed, and a file keeps its mode.
    With `spare`, which is told of it, a file there with other content is set aside.
    """
    if is_stream(path):
        yield path  # a pipe or a device, such as /dev/stdout, must be written and not replaced
        return
    target = Path(os.path.realpath(path)) if path.is_symlink() else path
    try:
        with _scratch(target) as scratch, _scratch(target) as packed:
            yield scratch
            if compressor := COMPRESSORS.get(path.suffix.lower()):
                with (
                    scratch.open("rb") as plain,
                    packed.open("wb") as file,
                    compressor(file, "wb") as out,
                ):
                    shutil.copyfileobj(plain, out)
                packed.replace(scratch)
            with scratch.open("rb+") as stream:
                os.fsync(stream.fileno())
            if target.is_file():
                shutil.copymode(target, scratch)
                if spare and not filecmp.cmp(scratch, target, shallow=False):
                    set_aside(target, spare)
            scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def _scratch(beside: Path) -> Iterator[Path]:
    """Its name tells who writes it, so that a later write can remove what a killed one left."""
    beside.parent.mkdir(parents=True, exist_ok=True)
    host = hashlib.sha256(platform.node().encode()).hexdigest()[:8]
    for other in beside.parent.glob(f".{host}-*-*.part"):
        with suppress(OSError, ValueError):
            if not psutil.pid_exists(int(other.name.split("-")[1])):
                other.unlink()
    scratch = beside.with_name(f".{host}-{os.getpid()}-{uuid.uuid4().hex}.part")
    try:
        if beside.is_file():
            scratch.touch(0o600)  # the file that it replaces may be private
        yield scratch
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def unused(path: Path, taken: Callable[[Path], bool] = os.path.lexists) -> Path:
    """`path`, or else the first free one of name.2.ext, name.3.ext and so on."""
    stem, dot, ending = path.name.partition(".")
    numbered = (path.with_name(f"{stem}.{number}{dot}{ending}") for number in count(2))
    return next(one for one in chain([path], numbered) if not taken(one))


def set_aside(path: Path, say: Callable[[str], None]) -> None:
    """Move a file that is in the way, and must not be lost, into `set-aside/` beside it."""
    if path.is_file() and not is_stream(path):
        target = unused(path.parent / "set-aside" / path.name)
        try:
            target.parent.mkdir(exist_ok=True)
            path.rename(target)
        except OSError as error:
            raise InputError(f"cannot move {path} out of the way: {error.strerror}") from error
        say(f"{path} was in the way, and is now {target}")


def write_text(path: Path, text: str, spare: Callable[[str], None] | None = None) -> None:
    with replacing(path, spare) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def safe_stem(name: str) -> str:
    """A part of a file name that holds no separator and cannot climb out of its folder."""
    return re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60].strip("_-") or "unnamed"


def require_writable(path: Path) -> None:
    """Find out before a long job, not after it, that its output cannot be written."""
    plain_ending(path)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if path.exists() and not path.is_file():
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=path.parent, buffering=0) as probe:
            for _ in range(2):  # a write that only partly fits fails the second time
                probe.write(bytes(PROBE_BYTES // 2))
    except OSError as error:
        raise InputError(f"cannot write to {path.parent}: {error.strerror or error}") from error
