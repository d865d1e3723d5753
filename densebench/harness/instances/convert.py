"""Turn a file from any source into a plain MPS file that is known to read."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from densebench.common.errors import InputError
from densebench.common.files import sha256_of
from densebench.common.text import encoding_of
from densebench.formats.limits import Limits
from densebench.formats.mps_packed import packed_start
from densebench.formats.mps_reader import HEAD_CHARACTERS, read_diagonal_qp, read_mps
from densebench.formats.mps_writer import write_mps
from densebench.formats.sniff import seems_to_be
from densebench.formats.source import member_names, screen, text_lines, unpacked_chunks
from densebench.harness.instances import identify
from densebench.harness.instances.cache import FORMAT, Note
from densebench.harness.instances.catalogue import Entry
from densebench.harness.instances.linf import linf_lp, table_from_l2
from densebench.harness.instances.origin import Origin


@dataclass(frozen=True)
class Found:
    """A file that should hold the problem."""

    path: Path
    name: str  # for a member of an archive, ARCHIVE/MEMBER
    origin: Origin
    member: str | None = None  # of the archive at `path`


def plain_name(name: str) -> str:
    """A base name in lower case, without the ending of a compressor."""
    base = PurePosixPath(name.replace("\\", "/")).name.lower()
    return re.sub(r"(\.tar)?(\.(gz|bz2|xz|zip|tgz))?$", "", base)


def archive_members(archive: Path, limits: Limits) -> list[str]:
    if (names := member_names(archive, limits)) is None:
        raise InputError(_description(archive) or "not a whole zip or tar archive")
    return names


def member_for(
    entry: Entry, archive: Path, own: Origin, allowed: Callable[[Origin], bool], limits: Limits
) -> Found | None:
    """The problem's file in an archive, in any folder. A member's name is never used as a path.

    `own` is the origin of a member that is no file of the catalogue's.
    """
    # Of L1/table3.mps and Linf/table3.mps, the second is kept.
    names = sorted(archive_members(archive, limits), key=lambda name: "inf" in name.lower())
    members = {plain_name(name): name for name in names}
    stems = [entry.name.lower()]
    if entry.is_table:
        stems += [prefix + name for prefix in ("linf_", "") for name in entry.short_names]
    wanted = [(stem + ending, own) for stem in stems for ending in (".mps", "")]
    wanted += [(plain_name(source.file), source.origin) for source in entry.sources]
    for plain, origin in wanted:
        if plain in members and allowed(origin):
            return Found(archive, f"{archive.name}/{plain}", origin, members[plain])
    return None


def convert(entry: Entry, found: Found, target: Path, limits: Limits) -> Note:
    """Write `target`, or raise InputError with what is wrong with the file."""
    with target.open("wb") as out:
        out.writelines(unpacked_chunks(found.path, limits, found.member))
    origin, source_sha256 = found.origin, sha256_of(found.path)
    checksums = {source.git_blob_sha1 for source in entry.sources if source.origin is origin}
    if origin.verified and checksums.isdisjoint(map(_blob_sha1, _forms(found, target, limits))):
        raise InputError(_description(target) or "its checksum is not the catalogue's")
    if origin.is_l2:
        l2, diagonal = read_diagonal_qp(target, limits)
        if diagonal is None:
            raise InputError("it has no quadratic objective, so it is not a table in L2 form")
        lp = linf_lp(table_from_l2(l2, diagonal), entry.name)
        write_mps(lp, target)
    else:
        lp = read_mps(target, limits, relax=True)
        encoding = screen(target, limits, long_lines=True)
        with text_lines(target, encoding, limits) as lines:
            packed = packed_start(lines.read(HEAD_CHARACTERS))
        if packed:
            write_mps(lp, target)
        elif encoding.startswith(("utf_16", "utf_32")):
            target.write_text(target.read_text(encoding), encoding="utf-8")
    warnings = identify.shape_warnings(entry, lp)
    if entry.is_table and not origin.verified:
        identify.require_this_table(entry, lp)
    listed = {source.listed for source in entry.sources if source.origin is origin} - {None}
    if listed and listed.isdisjoint(map(_size_and_sha256, _forms(found, target, limits))):
        warnings.append(identify.judge_by_shape(entry, lp))
    return Note(FORMAT, origin, found.name, source_sha256, sha256_of(target), tuple(warnings))


def _forms(found: Found, target: Path, limits: Limits) -> Iterator[Path]:
    """The file as it was found, as it is unpacked, and as it lies in its archive."""
    yield from (found.path, target)
    if found.member:
        with (packed := target.with_name("member")).open("wb") as out:
            out.writelines(unpacked_chunks(found.path, limits, found.member, whole=False))
        yield packed


def _size_and_sha256(path: Path) -> tuple[int, str]:
    return path.stat().st_size, sha256_of(path)


def _blob_sha1(path: Path) -> str:
    digest = hashlib.sha1(b"blob %d\0" % path.stat().st_size, usedforsecurity=False)
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: digest).hexdigest()


def _description(path: Path) -> str | None:
    with path.open("rb") as stream:
        head = stream.read(4096)
    return None if head.startswith(b"PK") else seems_to_be(head.decode(encoding_of(head)))
