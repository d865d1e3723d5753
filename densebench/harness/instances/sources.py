"""The places that a catalogue problem can come from, in the order in which they are tried."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

from densebench.common.errors import InputError
from densebench.formats.source import member_names
from densebench.harness.instances import upc
from densebench.harness.instances.cache import Cache
from densebench.harness.instances.catalogue import Entry, Source
from densebench.harness.instances.convert import Found, archive_members, member_for, plain_name
from densebench.harness.instances.download import Downloader, NotFound, Unavailable, is_loopback
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.upc import ARCHIVE

ARCHIVE_ENDINGS = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
KEPT, KEPT_FROM_UPC = "archives", "upc.zip"  # in the cache
MIRROR, UPC = "the mirror", "UPC"
OFFLINE = "not tried, since densebench is offline"


@dataclass(frozen=True)
class Attempt:
    place: str  # in a word or two
    address: str
    get: Callable[[], Found]  # raises Unavailable or InputError


class Sources:
    """With a `kind`, which is one of KINDS, a table comes only from the sources of that kind."""

    def __init__(
        self,
        cache: Cache,
        mirror: str | None,
        offline: bool,
        downloader: Downloader,
        upc_pages: Sequence[str] = upc.PAGES,
        kind: str | None = None,
    ) -> None:
        if mirror and mirror.lower().startswith("file:"):
            mirror = url2pathname(urlsplit(mirror).path)
        self.cache, self.mirror, self.offline, self.kind = cache, mirror, offline, kind
        self.downloader, self.upc_pages = replace(downloader, offline=offline), upc_pages
        self._failed: dict[str, Exception] = {}  # archives, by their names in the cache

    def allows(self, entry: Entry, origin: Origin) -> bool:
        return not entry.is_table or self.kind in (None, origin.kind)

    def attempts(self, entry: Entry, scratch: Path) -> Iterator[Attempt]:
        """The mirror comes first. There and elsewhere, UPC's own LP outranks a rebuilt one."""
        if self.mirror and "://" in self.mirror:
            yield from self._remote_mirror(self.mirror, entry, scratch)
        elif self.mirror:
            yield from self._local_mirror(Path(self.mirror).expanduser(), entry)
        if self._wants_upcs_archive(entry):
            yield from self._upc(entry)
        if self.offline:
            yield _refusal("the network", "the network", Unavailable(OFFLINE))
            return
        for source in self._files(entry):
            get = partial(self._file, source.url, source.origin, scratch)
            yield Attempt(urlsplit(source.url).netloc, source.url, get)

    def _wants_upcs_archive(self, entry: Entry) -> bool:
        return entry.is_table and self.allows(entry, Origin.UPC)

    def _files(self, entry: Entry) -> list[Source]:
        return [source for source in entry.sources if self.allows(entry, source.origin)]

    def _upc(self, entry: Entry) -> Iterator[Attempt]:
        """Its own archive, and then the archives that earlier mirrors have left in the cache."""
        own = self.cache.folder / KEPT / KEPT_FROM_UPC
        if self._is_whole(own):
            yield Attempt(UPC, str(own), partial(self._member, entry, own))
        elif not self.offline:
            links = partial(upc.archive_links, self.upc_pages, self.downloader)
            get = partial(self._from_archive, entry, KEPT_FROM_UPC, links)
            yield Attempt(UPC, self.upc_pages[0], get)
        for kept in (*sorted(own.parent.glob("mirror-*")), self.cache.folder / ARCHIVE):
            if kept.exists():
                yield Attempt("the cache", str(kept), partial(self._member, entry, kept))

    def _local_mirror(self, mirror: Path, entry: Entry) -> Iterator[Attempt]:
        if mirror.is_file():
            yield Attempt(MIRROR, str(mirror), partial(self._member, entry, mirror))
            return
        try:
            files = sorted(path for path in mirror.iterdir() if path.is_file())
        except OSError as error:
            reason = error.strerror or "cannot be read"
            yield _refusal(MIRROR, f"{MIRROR} {mirror}", Unavailable(reason))
            return
        attempts, wanted = [], []
        if self._wants_upcs_archive(entry):
            wanted.append(ARCHIVE)
            attempts += [
                Attempt(MIRROR, str(path), partial(self._member, entry, path))
                for path in files
                if path.name.lower() == ARCHIVE.lower()
            ]
        origins = {source.file: source.origin for source in self._files(entry)}
        if self.allows(entry, Origin.MIRROR):
            origins.setdefault(f"{entry.name}.mps", Origin.MIRROR)
        attempts += [
            Attempt(MIRROR, str(path), partial(Found, path, path.name, origin))
            for name, origin in origins.items()
            for path in files
            if plain_name(path.name) == plain_name(name)
        ]
        lack = NotFound(f"has no {' or '.join([*wanted, *origins])}")
        yield from attempts or [_refusal(MIRROR, f"{MIRROR} {mirror}", lack)]

    def _remote_mirror(self, mirror: str, entry: Entry, scratch: Path) -> Iterator[Attempt]:
        try:
            parts = urlsplit(mirror)
        except ValueError as error:
            raise InputError(f"the mirror is not a valid URL: {error}") from None
        # A password in the address stays out of messages.
        shown = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")
        if self.offline and not is_loopback(mirror):
            yield _refusal(MIRROR, shown, Unavailable(OFFLINE))
            return
        if parts.path.lower().endswith(ARCHIVE_ENDINGS):
            yield Attempt(MIRROR, shown, partial(self._from_mirrors_archive, entry, mirror))
            return
        base = mirror.rstrip("/")
        if self._wants_upcs_archive(entry):
            get = partial(self._from_mirrors_archive, entry, f"{base}/{ARCHIVE}")
            yield Attempt(MIRROR, f"{shown}/{ARCHIVE}", get)
        for source in self._files(entry):
            file = quote(source.file)
            get = partial(self._file, f"{base}/{file}", source.origin, scratch)
            yield Attempt(MIRROR, f"{shown}/{file}", get)
        if self.allows(entry, Origin.MIRROR):
            file = f"{entry.name}.mps"
            yield Attempt(MIRROR, f"{shown}/{file}", partial(self._mps, f"{base}/{file}", scratch))

    def _file(self, url: str, origin: Origin, scratch: Path) -> Found:
        self.downloader.get(url, scratch / "download")
        return Found(scratch / "download", unquote(url.rpartition("/")[2]), origin)

    def _mps(self, url: str, scratch: Path) -> Found:
        for ending in ("", ".gz", ".bz2"):
            try:
                return self._file(url + ending, Origin.MIRROR, scratch)
            except NotFound:
                continue
        return self._file(url + ".xz", Origin.MIRROR, scratch)

    def _member(self, entry: Entry, archive: Path) -> Found:
        """Only what was downloaded by the link on UPC's page gets UPC's name."""
        kept = archive.parent == self.cache.folder / KEPT
        origin = Origin.UPC if kept and archive.name == KEPT_FROM_UPC else Origin.MIRROR
        allowed = partial(self.allows, entry)
        if found := member_for(entry, archive, origin, allowed, self.downloader.limits):
            return found
        again = f" (delete {archive} to download it again)" if kept else ""
        file = f"{entry.name}.mps" if allowed(origin) else entry.file
        raise NotFound(f"the archive has no {file}{again}")

    def _from_mirrors_archive(self, entry: Entry, url: str) -> Found:
        name = f"mirror-{hashlib.sha256(url.encode()).hexdigest()[:16]}"
        return self._from_archive(entry, name, lambda: [url])

    def _from_archive(self, entry: Entry, name: str, urls: Callable[[], list[str]]) -> Found:
        """The archive stays in the cache, so it is downloaded once whatever it holds or lacks."""
        kept = self.cache.folder / KEPT / name
        with self.cache.workspace(ARCHIVE) as scratch:
            if name not in self._failed and not self._is_whole(kept):
                try:
                    self._download_archive(urls(), scratch / ARCHIVE)
                    kept.parent.mkdir(exist_ok=True)
                    (scratch / ARCHIVE).replace(kept)
                except (Unavailable, InputError) as failure:
                    self._failed[name] = failure
        if name in self._failed:
            raise self._failed[name]
        return self._member(entry, kept)

    def _download_archive(self, urls: list[str], target: Path) -> None:
        """From the first of these addresses that gives one."""
        try:
            self.downloader.get(urls[0], target)
            archive_members(target, self.downloader.limits)
        except (Unavailable, InputError):
            if len(urls) == 1:
                raise
            self._download_archive(urls[1:], target)

    def _is_whole(self, archive: Path) -> bool:
        try:
            return archive.exists() and member_names(archive, self.downloader.limits) is not None
        except InputError:
            return False


def _refusal(place: str, address: str, failure: Unavailable) -> Attempt:
    def refuse() -> Found:
        raise failure

    return Attempt(place, address, refuse)
