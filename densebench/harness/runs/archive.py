"""A results folder's records as one file: a tar, compressed with xz."""

import io
import lzma
import tarfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from densebench.common.errors import InputError
from densebench.common.files import replacing, unused

ENDING = ".tar.xz"
PARTS = ("records", "replaced", "absent", "versions")
MAX_RECORD_BYTES = 2**28


def write_archive(target: Path, files: Iterable[Path], say: Callable[[str], None]) -> None:
    """Each file goes in under its folder's name, with no owner and no date.

    What an archive there holds already is kept. A run that is replaced goes to its `replaced/`.
    """
    if not target.name.endswith(ENDING):
        raise InputError(f"an archive's name must end in {ENDING}, not {target.name!r}")
    held, runs = _held(target), 0
    members = held or {}
    earlier = {name for name in members if name.parent.name == "records"}
    for file in files:
        name, data = Path(file.parent.name, file.name), file.read_bytes()
        if name in earlier and members[name] != data:
            members[unused(Path("replaced", file.name), members.__contains__)] = members[name]
            runs += 1
        members[name] = data
    spare = say if held is None else None
    with replacing(target, spare) as scratch, tarfile.open(scratch, "w") as archive:
        for name, data in sorted(members.items()):
            member = tarfile.TarInfo(name.as_posix())
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    if earlier:
        moved = f", and {runs} of them moved to its replaced/" if runs else ""
        say(f"{target} held {len(earlier)} run(s) already. They are kept{moved}")


def _held(target: Path) -> dict[Path, bytes] | None:
    """None if the file is not a whole archive of runs, and of nothing else."""
    if not target.is_file():
        return {}
    with suppress(InputError):
        held = dict(one for part in PARTS for one in read_archive(target, part))
        with tarfile.open(target) as archive:
            if sum(not member.isdir() for member in archive) == len(held):
                return {path.relative_to(target): data for path, data in held.items()}
    return None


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
