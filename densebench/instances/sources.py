"""The places that a catalogue problem can come from, in the order in which they are tried."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import quote, unquote, urljoin, urlsplit
from urllib.request import url2pathname

from densebench.errors import InputError
from densebench.formats.source import member_names
from densebench.instances.cache import Cache
from densebench.instances.catalogue import Entry
from densebench.instances.convert import Found, member_for, plain_name
from densebench.instances.download import Downloader, NotFound, Unavailable, is_loopback
from densebench.instances.origin import Origin

ARCHIVE = "Linf.zip"
ARCHIVE_ENDINGS = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
UPC_PAGES = (
    "http://www-eio.upc.es/~jcastro/data.html",
    "http://www-eio.upc.edu/~jcastro/data.html",
)
KEPT, KEPT_FROM_UPC = "archives", "upc.zip"  # in the cache
MAX_PAGE_BYTES = 2**22

# A label for messages, and the attempt itself, which raises Unavailable or InputError.
Attempt = tuple[str, Callable[[], Found]]


class Sources:
    def __init__(
        self,
        cache: Cache,
        mirror: str | None,
        offline: bool,
        downloader: Downloader,
        upc_pages: tuple[str, ...] = UPC_PAGES,
    ) -> None:
        if mirror and mirror.lower().startswith("file:"):
            mirror = url2pathname(urlsplit(mirror).path)
        self.cache, self.mirror, self.offline = cache, mirror, offline
        self.downloader, self.upc_pages = replace(downloader, offline=offline), upc_pages
        self._failed: dict[str, Exception] = {}  # archives, by their URLs

    def attempts(self, entry: Entry, scratch: Path) -> Iterator[Attempt]:
        """The mirror comes first. There and elsewhere, a file with a checksum outranks the rest."""
        if self.mirror and "://" in self.mirror:
            yield from self._remote_mirror(self.mirror, entry, scratch)
        elif self.mirror:
            yield from self._local_mirror(Path(self.mirror).expanduser(), entry)
        if self.offline:
            yield _refusal("the network", "not tried, since densebench is offline")
        yield from self._downloads(entry, scratch, verified=True)
        upc = self.cache.folder / KEPT / KEPT_FROM_UPC
        for kept in (upc, *sorted(upc.parent.glob("mirror-*")), self.cache.folder / ARCHIVE):
            if entry.is_table and kept.exists():
                yield str(kept), partial(self._member, entry, kept)
        if entry.is_table and not self.offline and not self._is_whole(upc):
            for page in self.upc_pages:
                yield page, partial(self._from_archive, entry, page, self._link_on)
        yield from self._downloads(entry, scratch, verified=False)

    def _downloads(self, entry: Entry, scratch: Path, verified: bool) -> Iterator[Attempt]:
        for source in () if self.offline else entry.sources:
            if source.origin.verified == verified:
                yield source.url, partial(self._file, source.url, source.origin, scratch)

    def _local_mirror(self, mirror: Path, entry: Entry) -> Iterator[Attempt]:
        if mirror.is_file():
            yield str(mirror), partial(self._member, entry, mirror)
            return
        try:
            files = sorted(path for path in mirror.iterdir() if path.is_file())
        except OSError as error:
            yield _refusal(f"the mirror {mirror}", error.strerror or "cannot be read")
            return
        own = [path for path in files if plain_name(path.name) == f"{entry.name.lower()}.mps"]
        archives = [
            path for path in files if entry.is_table and path.name.lower() == ARCHIVE.lower()
        ]
        pinned = [
            (path, source.origin)
            for source in entry.sources
            for path in files
            if plain_name(path.name) == plain_name(source.file)
        ]
        known = [(path, partial(Found, path, path.name, origin), origin) for path, origin in pinned]
        yield from ((str(path), get) for path, get, origin in known if origin.verified)
        for path in own:
            yield str(path), partial(Found, path, path.name, Origin.MIRROR)
        for path in archives:
            yield str(path), partial(self._member, entry, path)
        yield from ((str(path), get) for path, get, origin in known if not origin.verified)
        if not (own or archives or pinned):
            yield _refusal(f"the mirror {mirror}", f"has no {entry.name}.mps and no {entry.file}")

    def _remote_mirror(self, mirror: str, entry: Entry, scratch: Path) -> Iterator[Attempt]:
        try:
            parts = urlsplit(mirror)
        except ValueError as error:
            raise InputError(f"the mirror is not a valid URL: {error}") from None
        # A password in the address stays out of messages.
        shown = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")
        if self.offline and not is_loopback(mirror):
            yield _refusal(shown, "not tried, since densebench is offline")
        elif parts.path.lower().endswith(ARCHIVE_ENDINGS):
            yield shown, partial(self._from_archive, entry, mirror, None)
        else:
            base = mirror.rstrip("/")
            # A server cannot be listed, so the names that are certain come first.
            for source in entry.sources:
                file = quote(source.file)
                get = partial(self._file, f"{base}/{file}", source.origin, scratch)
                yield f"{shown}/{file}", get
            file = f"{entry.name}.mps"
            yield f"{shown}/{file}", partial(self._mps, f"{base}/{file}", scratch)
            if entry.is_table:
                get = partial(self._from_archive, entry, f"{base}/{ARCHIVE}", None)
                yield f"{shown}/{ARCHIVE}", get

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
        """Only what was downloaded by the link on UPC's page is known to be UPC's."""
        kept = archive.parent == self.cache.folder / KEPT
        origin = Origin.UPC if kept and archive.name == KEPT_FROM_UPC else Origin.MIRROR
        if found := member_for(entry, archive, origin, self.downloader.limits):
            return found
        again = f" (delete {archive} to download it again)" if kept else ""
        raise NotFound(f"the archive has no {entry.name}.mps{again}")

    def _from_archive(
        self, entry: Entry, url: str, follow: Callable[[str, Path], str] | None
    ) -> Found:
        """The archive stays in the cache, so it is downloaded once whatever it holds or lacks."""
        name = (
            KEPT_FROM_UPC if follow else f"mirror-{hashlib.sha256(url.encode()).hexdigest()[:16]}"
        )
        kept = self.cache.folder / KEPT / name
        with self.cache.workspace(ARCHIVE) as scratch:
            if url not in self._failed and not self._is_whole(kept):
                try:
                    self.downloader.get(follow(url, scratch) if follow else url, scratch / ARCHIVE)
                    # Is it an archive at all?
                    member_for(entry, scratch / ARCHIVE, Origin.MIRROR, self.downloader.limits)
                    kept.parent.mkdir(exist_ok=True)
                    (scratch / ARCHIVE).replace(kept)
                except (Unavailable, InputError) as failure:
                    self._failed[url] = failure
        if url in self._failed:
            raise self._failed[url]
        return self._member(entry, kept)

    def _is_whole(self, archive: Path) -> bool:
        try:
            return archive.exists() and member_names(archive, self.downloader.limits) is not None
        except InputError:
            return False

    def _link_on(self, page: str, scratch: Path) -> str:
        address = self.downloader.get(page, scratch / "page")
        links = _Links()
        with (scratch / "page").open(encoding="latin-1") as stream:
            links.feed(stream.read(MAX_PAGE_BYTES))
        for link in links.found:
            path = link.partition("#")[0].partition("?")[0]
            if path.rpartition("/")[2].lower() == ARCHIVE.lower():
                return urljoin(address, link)
        raise NotFound(f"the page has no link to {ARCHIVE}")


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found += [value.strip() for name, value in attrs if name == "href" and value]


def _refusal(label: str, reason: str) -> Attempt:
    def refuse() -> Found:
        raise NotFound(reason)

    return label, refuse
