import bz2
import gzip
import hashlib
import io
import json
import socket
import zipfile
from dataclasses import replace

import pytest
import requests

from densebench import InputError, read_mps, solve
from densebench.instances import download
from densebench.instances.cache import Cache
from densebench.instances.catalogue import Entry, Source
from densebench.instances.download import Downloader
from densebench.instances.fetch import Fetcher, NotAvailable
from densebench.instances.origin import Origin
from densebench.instances.sources import Sources
from tests.instances.server import Reply, Server
from tests.lp.packer import packed
from tests.support import SMALL_MPS, densebench, start, tarred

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
        blob = blob_sha1(L2)
        self.entry = Entry(
            "Linf_toy", (), "TOY.SIF", f"{server.url}/pinned", blob, 4 / 30, True, (4, 8)
        )

    def serve(self, path, *replies):
        self.server.script[path] = [r if isinstance(r, Reply) else Reply(r) for r in replies]

    def fetcher(self, mirror=None, offline=False):
        downloader = Downloader(
            progress=lambda *told: self.progress.append(told),
            stall_seconds=1,
            backoff_seconds=0.001,
        )
        pages = (f"{self.server.url}/upc/data.html",)
        sources = Sources(self.cache, mirror and str(mirror), offline, downloader, pages)
        return Fetcher(sources, self.warnings.append)

    def get(self, mirror=None, offline=False):
        return self.fetcher(mirror, offline).get(self.entry)

    def cached_files(self):
        return sorted(
            p.name for p in self.cache.folder.rglob("*") if p.is_file() and p.suffix != ".lock"
        )


@pytest.fixture
def world(tmp_path):
    server = Server()
    yield World(tmp_path, server)
    server.stop()


def test_the_l2_file_is_rebuilt_and_then_cached(world):
    world.serve("/pinned", L2)
    problem = world.get()
    assert (problem.identity.origin, problem.identity.binding) == ("cutest-l2", True)
    assert solve(problem.path).objective == pytest.approx(4 / 30)
    note = json.loads(problem.path.with_suffix(".json").read_text())
    assert (note["format"], note["sha256"]) == (
        1,
        hashlib.sha256(problem.path.read_bytes()).hexdigest(),
    )
    assert world.progress[-1] == (world.entry.url, len(L2), len(L2))
    assert world.get() == problem
    assert world.server.asked == ["/upc/data.html", "/pinned"]
    assert not world.warnings


@pytest.mark.parametrize(
    "first",
    [Reply(status=429), Reply(status=500), Reply(status=503), Reply(L2, send_only=20),
     Reply(status=302, headers={"Location": "/moved"})],
    ids=["429", "500", "503", "cut short", "redirect"],
)  # fmt: skip
def test_passing_trouble_is_got_over(world, first):
    world.serve("/pinned", first, L2)
    world.serve("/moved", L2)
    assert world.get().identity.origin == "cutest-l2"


def test_retry_after_is_obeyed(world, monkeypatch):
    waits = []
    monkeypatch.setattr(download.time, "sleep", waits.append)
    world.serve("/pinned", Reply(status=429, headers={"Retry-After": "7"}), L2)
    world.get()
    assert waits == [7]


FAILURES = {
    "HTTP 404": (Reply(status=404), 1),
    "HTTP 502": (Reply(status=502), 3),
    "HTTP 429": (Reply(status=429, headers={"Retry-After": "86400"}), 1),
    "cut short": (Reply(L2, send_only=20), 3),
    "stalled": (Reply(L2, send_only=20, stall=True), 1),
    "checksum": (Reply(L2.replace(b"50", b"51")), 1),
    "HTML page": (Reply(HTML), 1),
    "TooManyRedirects": (Reply(status=302, headers={"Location": "/pinned"}), 31),
    "larger than": (Reply(L2, headers={"Content-Length": 2**40}), 1),
}


@pytest.mark.parametrize("reason", FAILURES)
def test_a_failure_lists_what_was_tried_and_leaves_nothing(world, reason):
    reply, requests_made = FAILURES[reason]
    world.serve("/pinned", reply)
    with pytest.raises(NotAvailable, match=f"(?s)data.html: HTTP 404.*/pinned: .*{reason}"):
        world.get()
    assert world.server.asked.count("/pinned") == requests_made
    assert world.cached_files() == []


@pytest.mark.parametrize("reason", ["HTTP 502", "checksum", "HTML page"])
def test_a_bad_mirror_ends_in_the_next_source(world, reason):
    world.serve("/mirror/TOY.SIF", FAILURES[reason][0])
    world.serve("/pinned", L2)
    assert world.get(f"{world.server.url}/mirror/").identity.origin == "cutest-l2"
    assert world.server.asked[-1] == "/pinned"


def test_upc_comes_before_cutest_wherever_its_link_leads(world):
    world.serve("/upc/data.html", Reply(status=301, headers={"Location": "/new/page.html"}))
    world.serve("/new/page.html", b"<a href='L1.zip'>1</a> <A HREF=files/LINF.zip>inf</A>")
    members = {
        "../../a/b/LINF_TOY.MPS.gz": gzip.compress(MPS),
        "/x/Linf_two.mps.bz2": bz2.compress(MPS),
    }
    world.serve("/new/files/LINF.zip", zipped(members))
    world.serve("/pinned", L2)
    problem = world.get()
    assert (problem.identity.origin, problem.identity.binding) == ("upc", False)
    assert problem.path.read_bytes() == MPS
    assert world.warnings == ["Linf_toy: its shape is 3 × 3, but the catalogue has 4 × 8"]
    # The archive is kept for the other tables, and no member's name was used as a path.
    assert (
        world.fetcher(offline=True).get(replace(world.entry, name="Linf_two")).identity.origin
        == "upc"
    )
    assert [path.name for path in world.folder.iterdir()] == ["cache"]
    assert len(world.cached_files()) == 5


@pytest.mark.parametrize(
    ("page", "archive"),
    [
        (b"<p>no link</p>", None),
        (b"<a href=Linf.zip>", None),
        (b"<a href=Linf.zip>", HTML),
        (b"<a href=Linf.zip>", zipped({"other.mps": MPS})),
        (b"<a href=Linf.zip>", zipped({"Linf_toy.mps": HTML})),
    ],
    ids=["link gone", "link dead", "not a zip", "no such member", "bad member"],
)
def test_when_upc_fails_cutest_is_next(world, page, archive):
    world.serve("/upc/data.html", page)
    world.serve("/upc/Linf.zip", archive or Reply(status=404))
    world.serve("/pinned", L2)
    assert world.get().identity.origin == "cutest-l2"


@pytest.mark.parametrize(
    ("name", "content", "origin"),
    [
        ("toy.sif", L2, "cutest-l2"),
        ("TOY.SIF.gz", gzip.compress(L2), "cutest-l2"),
        ("linf_toy.mps.bz2", bz2.compress(MPS), "mirror-mps"),
        ("Linf.zip", zipped({"Linf/Linf_toy.mps": MPS}), "upc"),
    ],
    ids=["l2", "compressed l2", "mps", "zip"],
)
def test_a_mirror_folder_holds_either_kind(world, name, content, origin):
    (world.folder / name).write_bytes(content)
    assert world.get(world.folder, offline=True).identity.origin == origin
    assert world.server.asked == []


def test_a_zip_downloaded_by_hand_is_a_mirror(world):
    (world.folder / "Linf (1).zip").write_bytes(zipped({"Linf_toy.mps": MPS}))
    assert read_mps(world.get(world.folder / "Linf (1).zip", offline=True).path).n == 3


def test_a_packed_file_in_a_tar_is_cached_as_plain_mps(world):
    mirror = world.folder / "all.tgz"
    mirror.write_bytes(tarred({"other": MPS, "lps/Linf_toy": packed().encode()}, "w:gz"))
    path = world.get(mirror, offline=True).path
    assert "\nCOLUMNS\n" in path.read_text()
    assert read_mps(path).A.shape == (3, 4)


def blob_sha1(content):
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()


def test_further_sources_are_tried_in_turn_each_by_its_own_checksum(world):
    qplib = tarred({"toy.mps": L2.replace(b"QMATRIX", b"QUADOBJ")}, "w:gz")
    further = (
        Source(Origin.QPLIB, "q.zip", f"{world.server.url}/q.zip", blob_sha1(qplib)),
        Source(Origin.MITTELMANN, "Linf_t.bz2", f"{world.server.url}/Linf_t.bz2", ""),
    )
    world.entry = replace(world.entry, further=further)
    world.serve("/q.zip", L2)
    world.serve("/Linf_t.bz2", bz2.compress(packed().encode()))
    last = world.get().identity
    assert (last.origin, last.binding) == ("mittelmann", False)
    assert "checksum" in world.warnings[0]
    assert "its shape is 3 × 4" in last.warnings[0]

    (world.folder / "mirror.zip").write_bytes(zipped({"q.zip": qplib}))
    (world.folder / "q.zip").write_bytes(qplib)
    for mirror in (world.folder, world.folder / "mirror.zip"):
        (world.cache.folder / "Linf_toy.json").unlink()
        problem = world.get(mirror, offline=True)
        assert (problem.identity.origin, problem.identity.binding) == ("qplib-l2", True)
        assert solve(problem.path).objective == pytest.approx(4 / 30)


def test_offline_asks_no_public_source(world):
    with pytest.raises(NotAvailable, match="offline"):
        world.get(offline=True)
    assert world.server.asked == []


def test_an_unreachable_host_is_tried_once(world, monkeypatch):
    calls, get = [], requests.get
    monkeypatch.setattr(
        requests, "get", lambda url, **options: calls.append(url) or get(url, **options)
    )
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # ours, and not listening
        fetcher = world.fetcher(f"http://127.0.0.1:{deaf.getsockname()[1]}", offline=True)
        for name in ("Linf_a", "Linf_b"):
            with pytest.raises(NotAvailable, match="cannot be reached"):
                fetcher.get(replace(world.entry, name=name))
    assert len(calls) == 1


def test_proxy_variables_are_honoured(world, monkeypatch):
    proxy = Server()
    proxy.script[world.entry.url] = [Reply(L2)]
    monkeypatch.setenv("http_proxy", proxy.url)
    try:
        assert world.get().identity.origin == "cutest-l2"
    finally:
        proxy.stop()
    assert world.server.asked == []


@pytest.mark.parametrize("ending", [".mps", ".json"])
def test_a_damaged_cache_entry_is_replaced(world, ending):
    world.serve("/pinned", L2)
    problem = world.get()
    whole, victim = problem.path.read_bytes(), problem.path.with_suffix(ending)
    victim.write_bytes(victim.read_bytes()[:-30])
    assert world.get() == problem
    assert problem.path.read_bytes() == whole
    assert "damaged" in world.warnings[0]


def test_a_cache_entry_from_a_newer_release_is_left_alone(world):
    world.cache.folder.mkdir()
    (world.cache.folder / "Linf_toy.json").write_text('{"format": 3}')
    with pytest.raises(InputError, match="newer densebench"):
        world.get()


def test_fetches_at_once_download_once(world):
    # A made-up problem under a real name is safe here: it never leaves this test's cache.
    world.serve("/afiro.mps", MPS)
    options = ["--problem", "afiro", "--mirror", world.server.url, "--cache", world.cache.folder]
    fetches = [start("fetch", *options) for _ in range(3)]
    said = [fetch.communicate()[1] for fetch in fetches]
    assert [fetch.returncode for fetch in fetches] == [0, 0, 0]
    assert world.server.asked.count("/afiro.mps") == 1
    assert sum("Downloading afiro.mps" in text for text in said) == 1
    assert world.cached_files() == ["afiro.json", "afiro.mps"]


def test_fetch_says_what_it_could_not_get(data, tmp_path):
    done = densebench("fetch", "--mirror", data, "--cache", tmp_path, "--problem", "linf_targus",
                      "--problem", "FORPLAN", "--problem", "Linf_bts4", code=1)  # fmt: skip
    assert "Linf_bts4 (BTS4.SIF) is not available" in done.stderr
    assert "--mirror" in done.stderr
    assert (tmp_path / "forplan.mps").read_bytes().startswith(b"NAME")
    assert "cached (cutest-l2)" in densebench("list", "--cache", tmp_path).stdout
