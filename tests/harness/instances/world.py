"""A made-up table, and the places that it can come from."""

import hashlib
import io
import zipfile

import urllib3

from densebench.harness.instances.cache import Cache
from densebench.harness.instances.catalogue import Entry
from densebench.harness.instances.download import Downloader
from densebench.harness.instances.fetch import Fetcher
from densebench.harness.instances.sources import Sources
from tests.harness.instances.server import Reply
from tests.support import SMALL_MPS

MPS = SMALL_MPS.encode()
HTML = b"<html><body>Please sign in</body></html>"
# a + b = c, with a sensitive. The best is a = 1, b = −2/3, c = 1/3: 1/10 + 1/30.
L2 = b"""NAME TOY
ROWS
 E R
COLUMNS
 A R 1
 B R 1
 C R -1
BOUNDS
 LO B A 1
 UP B A 50
 LO B B -20
 UP B B 50
 LO B C -10
 UP B C 50
QMATRIX
 A A 0.2
 B B 0.1
 C C 0.2
ENDATA
"""


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


class World:
    """A cache, and a server that plays the mirror, UPC's site and the pinned source."""

    def __init__(self, folder, server):
        self.folder, self.server, self.cache = folder, server, Cache(folder / "cache")
        self.warnings, self.progress = [], []
        self.pages = [f"{server.url}/upc/data.html"]
        blob = blob_sha1(L2)
        self.entry = Entry(
            "Linf_toy", (), "TOY.SIF", f"{server.url}/pinned", blob, 4 / 30, True, (4, 8)
        )

    def serve(self, path, *replies):
        self.server.script[path] = [r if isinstance(r, Reply) else Reply(r) for r in replies]

    def fetcher(self, mirror=None, offline=False, kind=None):
        downloader = Downloader(
            progress=lambda *told: self.progress.append(told),
            stall_seconds=1,
            retry=urllib3.Retry(2),
        )
        sources = Sources(self.cache, mirror and str(mirror), offline, downloader, self.pages, kind)
        return Fetcher(sources, self.warnings.append)

    def get(self, mirror=None, offline=False, kind=None):
        with self.fetcher(mirror, offline, kind) as fetcher:
            return fetcher.get(self.entry)

    def serve_upc(self, members):
        self.serve("/upc/data.html", b"<a href=Linf.zip>")
        self.serve("/upc/Linf.zip", zipped(members))

    def cached_files(self):
        return sorted(
            p.name for p in self.cache.folder.rglob("*") if p.is_file() and p.suffix != ".lock"
        )


def blob_sha1(content):
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()
