import hashlib
import json
import socket
from dataclasses import replace

import pytest
import requests

from densebench import InputError, solve
from densebench.harness.instances import download
from densebench.harness.instances.catalogue import Source
from densebench.harness.instances.fetch import NotAvailable
from densebench.harness.instances.origin import Origin
from tests.harness.instances.server import Reply, Server
from tests.harness.instances.world import HTML, L2, MPS, blob_sha1, zipped
from tests.support import densebench, start, tarred


def test_the_l2_file_is_rebuilt_and_then_cached(world):
    world.serve("/pinned", L2)
    problem = world.get(kind="rebuilt")
    assert (problem.identity.origin, problem.identity.binding) == ("cutest-l2", True)
    assert solve(problem.path).objective == pytest.approx(4 / 30)
    note = json.loads(problem.path.with_suffix(".json").read_text())
    assert (note["format"], note["sha256"]) == (
        2,
        hashlib.sha256(problem.path.read_bytes()).hexdigest(),
    )
    assert world.progress[-1] == (world.entry.url, len(L2), len(L2))
    assert world.get() == problem
    assert world.server.asked == ["/pinned"]
    assert not world.warnings


@pytest.mark.parametrize(
    "first",
    [
        Reply(status=429),
        Reply(status=500),
        Reply(status=503),
        Reply(L2, send_only=20),
        Reply(status=302, headers={"Location": "/moved"}),
        Reply(status=503, headers={"Retry-After": "soon"}),
    ],
    ids=["429", "500", "503", "cut short", "redirect", "unreadable Retry-After"],
)
def test_passing_trouble_is_got_over(world, first):
    world.serve("/pinned", first, L2)
    world.serve("/moved", L2)
    assert world.get().identity.origin == "cutest-l2"


def test_retry_after_is_obeyed(world, monkeypatch):
    waits = []
    monkeypatch.setattr(download.time, "sleep", waits.append)
    world.serve("/pinned", Reply(status=429, headers={"Retry-After": "7"}), L2)
    world.get()
    assert waits == [pytest.approx(7, abs=0.5)]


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


def test_a_further_source_has_its_own_checksum(world):
    qplib = tarred({"toy.mps": L2.replace(b"QMATRIX", b"QUADOBJ")}, "w:gz")
    further = Source(Origin.QPLIB, "q.zip", f"{world.server.url}/q.zip", blob_sha1(qplib))
    world.entry = replace(world.entry, further=(further,))
    world.serve("/q.zip", L2)
    with pytest.raises(NotAvailable, match=r"q\.zip: its checksum"):
        world.get()

    (world.folder / "mirror.zip").write_bytes(zipped({"q.zip": qplib}))
    (world.folder / "q.zip").write_bytes(qplib)
    for mirror in (world.folder, world.folder / "mirror.zip"):
        (world.cache.folder / "Linf_toy.json").unlink(missing_ok=True)
        problem = world.get(mirror, offline=True)
        assert (problem.identity.origin, problem.identity.binding) == ("qplib-l2", True)
        assert solve(problem.path).objective == pytest.approx(4 / 30)


def test_offline_asks_no_public_source(world):
    with pytest.raises(NotAvailable, match="offline"):
        world.get(offline=True)
    assert world.server.asked == []


def test_an_unreachable_host_is_tried_once(world, monkeypatch):
    calls, get = [], requests.Session.get
    monkeypatch.setattr(
        requests.Session, "get", lambda *given, **named: calls.append(given) or get(*given, **named)
    )
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # ours, and not listening
        fetcher = world.fetcher(f"http://127.0.0.1:{deaf.getsockname()[1]}", offline=True)
        for name in ("Linf_a", "Linf_b"):
            with pytest.raises(NotAvailable, match="cannot be reached"):
                fetcher.get(replace(world.entry, name=name))
    assert len(calls) == 1


@pytest.mark.parametrize("retry_after", [{}, {"Retry-After": "86400"}])
def test_a_429_holds_back_the_whole_host(world, retry_after):
    world.serve("/pinned", Reply(status=429, headers=retry_after))
    world.serve("/other", L2)
    elsewhere = Server()
    elsewhere.script["/x"] = [Reply(status=302, headers={"Location": f"{world.server.url}/other"})]
    fetcher = world.fetcher(kind="rebuilt")
    for url in (world.entry.url, f"{world.server.url}/other", f"{elsewhere.url}/x"):
        with pytest.raises(NotAvailable, match="HTTP 429"):
            fetcher.get(replace(world.entry, url=url))
    elsewhere.stop()
    assert set(world.server.asked) == {"/pinned"}


def test_proxy_variables_are_honoured(world, monkeypatch):
    proxy = Server()
    proxy.script[world.entry.url] = [Reply(L2)]
    monkeypatch.setenv("http_proxy", proxy.url)
    try:
        assert world.get().identity.origin == "cutest-l2"
    finally:
        proxy.stop()
    assert world.server.asked == []


def test_offline_never_goes_through_a_proxy(world, monkeypatch):
    proxy = Server()
    for name in ("http_proxy", "all_proxy"):
        monkeypatch.setenv(name, proxy.url)
    world.serve("/mirror/TOY.SIF", Reply(status=302, headers={"Location": "/moved"}))
    world.serve("/moved", L2)
    try:
        assert world.get(f"{world.server.url}/mirror", offline=True).identity.origin == "cutest-l2"
    finally:
        proxy.stop()
    assert proxy.asked == []


def test_offline_follows_no_redirect_away_from_loopback(world, monkeypatch):
    # Our own second server plays the outside.
    outside = Server()
    monkeypatch.setattr(download, "is_loopback", lambda url: not url.startswith(outside.url))
    world.serve("/mirror/TOY.SIF", Reply(status=302, headers={"Location": f"{outside.url}/x"}))
    try:
        with pytest.raises(NotAvailable, match="redirects away"):
            world.get(f"{world.server.url}/mirror", offline=True)
    finally:
        outside.stop()
    assert outside.asked == []


@pytest.mark.parametrize("ending", [".mps", ".json"])
def test_a_damaged_cache_entry_is_replaced(world, ending):
    world.serve("/pinned", L2)
    problem = world.get()
    whole, victim = problem.path.read_bytes(), problem.path.with_suffix(ending)
    victim.write_bytes(victim.read_bytes()[:-30])
    assert world.get() == problem
    assert problem.path.read_bytes() == whole
    assert any("damaged" in warning for warning in world.warnings)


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
    done = densebench(
        "fetch",
        "--mirror",
        data,
        "--cache",
        tmp_path,
        "linf_targus",
        "--problem",
        "FORPLAN",
        "--problem",
        "Linf_bts4",
        code=1,
    )
    assert "Linf_bts4 (BTS4.SIF) is not available" in done.stderr
    assert "--mirror" in done.stderr
    assert (tmp_path / "forplan.mps").read_bytes().startswith(b"NAME")
    assert "cached (cutest-l2)" in densebench("list", "--cache", tmp_path).stdout
