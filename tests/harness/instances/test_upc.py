"""UPC's own files come first. Every server here is ours, on loopback."""

import bz2
import gzip
import hashlib
import os
import socket
import ssl
from dataclasses import replace

import pytest

from densebench import read_mps, write_mps
from densebench.harness.instances.catalogue import Source, catalogue
from densebench.harness.instances.fetch import NotAvailable
from densebench.harness.instances.origin import Origin
from tests.formats.packer import packed
from tests.harness.instances.server import Reply, Server
from tests.harness.instances.world import HTML, L2, MPS, zipped
from tests.support import densebench, real


def test_upcs_file_is_taken_whatever_its_shape_and_the_archive_is_kept(world):
    world.serve("/pinned", L2)
    world.serve("/upc/data.html", Reply(status=301, headers={"Location": "/new/page.html"}))
    world.serve("/new/page.html", b"<a href='L1.zip'>1</a> <A HREF=files/LINF.zip>inf</A>")
    members = {
        "../../a/b/LINF_TOY.MPS.gz": gzip.compress(MPS),
        "Linf/two.mps.bz2": bz2.compress(MPS),
        "L1/two.mps": HTML,
    }
    world.serve("/new/files/LINF.zip", archive := zipped(members))
    problem = world.get()
    assert (problem.identity.origin, problem.identity.binding) == ("upc", False)
    assert problem.identity.source_sha256 == hashlib.sha256(archive).hexdigest()
    assert problem.path.read_bytes() == MPS
    (warning,) = world.warnings
    assert "3 × 3, but the rebuilt LP's is 4 × 8" in warning and "--source rebuilt" in warning
    assert "/pinned" not in world.server.asked
    other = replace(world.entry, name="Linf_two", file="TWO.SIF")
    assert world.fetcher(offline=True).get(other).identity.origin == "upc"
    assert [path.name for path in world.folder.iterdir()] == ["cache"]  # no name was used as a path


@pytest.mark.parametrize(
    ("page", "path"),
    [
        ('<a href="../d/linf.ZIP?v=2&amp;x=1#top">', "/d/linf.ZIP?v=2&x=1"),
        ('<a href="get.php?file=data%2FLinf.zip">', "/upc/get.php?file=data%2FLinf.zip"),
        (
            '<a href="notLinf.zip">no</a> <a href="get?id=7"><b>Linf.zip</b> (9 MB)</a>',
            "/upc/get?id=7",
        ),
        ('<base href="/files/"><a href=" Linf.zip ">', "/files/Linf.zip"),
    ],
)
def test_the_link_is_found_in_any_form(world, page, path):
    world.serve("/upc/data.html", f"<p>Poblaci\xf3{page}".encode("latin-1"))
    world.serve(path, zipped({"Linf_toy.mps": MPS}))
    assert world.get().identity.origin == "upc"


def test_https_is_tried_before_http(world, monkeypatch):
    authority = pytest.importorskip("trustme").CA()
    authority.cert_pem.write_to_path(world.folder / "ca.pem")
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    secure = Server(tls)
    link = f"<a href={secure.url.replace('https', 'http')}/Linf.zip>".encode()
    secure.script = {"/data.html": [Reply(link)], "/Linf.zip": [Reply(zipped({"toy.mps": MPS}))]}
    world.pages.insert(0, f"{secure.url}/data.html")
    with pytest.raises(NotAvailable):  # its certificate is not trusted, so http is asked
        world.get(kind="upc")
    assert world.server.asked == ["/upc/data.html"]
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(world.folder / "ca.pem"))
    assert world.get().identity.origin == "upc"
    secure.stop()
    assert world.server.asked == ["/upc/data.html"]


@pytest.mark.parametrize(
    ("page", "archive", "reason"),
    [
        (b"<p>moved</p>", None, "no link"),
        (b"<a href=Linf.zip>", None, "HTTP 404"),
        (b"<a href=Linf.zip>", HTML, "HTML"),
        (b"<a href=Linf.zip>", zipped({"other.mps": MPS}), "has no Linf_toy.mps"),
        (b"<a href=Linf.zip>", zipped({"Linf_toy.mps": HTML}), "HTML"),
        (b"<a href=Linf.zip>", zipped({"Linf_toy.mps": L2}), "not a linear program"),
        (
            b"<a href=Linf.zip>",
            zipped({"Linf_toy.mps": MPS.replace(b"SMALL", b"Linf_table4")}),
            "so it is Linf_table4",
        ),
    ],
    ids=["link gone", "link dead", "not a zip", "no such member", "no LP", "a QP", "another table"],
)
def test_what_is_not_upcs_lp_is_refused_and_the_table_is_rebuilt(world, page, archive, reason):
    world.serve("/upc/data.html", page)
    world.serve("/upc/Linf.zip", archive or Reply(status=404))
    world.serve("/pinned", L2)
    assert world.get().identity.origin == "cutest-l2"
    (warning,) = world.warnings
    assert warning.startswith("fell back on the rebuilt LP for Linf_toy (UPC: ")
    assert reason in warning


def test_another_table_is_known_by_its_shape(world, data):
    write_mps(real("Linf_targus").altered(name="LP"), world.folder / "other.mps")
    world.serve_upc({"Linf_toy.mps": (world.folder / "other.mps").read_bytes()})
    with pytest.raises(NotAvailable, match="the shape of Linf_targus"):
        world.get()


def test_a_silent_upc_is_waited_for_once_and_told_of_in_one_line(world):
    world.serve("/pinned", L2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        world.pages = [f"http://127.0.0.1:{silent.getsockname()[1]}/data.html"]
        with world.fetcher() as fetcher:
            for number in range(8):
                fetcher.get(replace(world.entry, name=f"Linf_{number}"))
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()
    (warning,) = world.warnings
    assert "the rebuilt LP for 8 problems (UPC: " in warning and "\n" not in warning


@pytest.mark.parametrize(
    ("listed", "shape", "origin", "warned"),
    [
        (True, (3, 4), "mittelmann", False),
        (False, (3, 4), "mittelmann", True),
        (False, (4, 8), "cutest-l2", False),
    ],
)
def test_mittelmanns_copy_comes_second_and_is_judged(world, listed, shape, origin, warned):
    file = bz2.compress(packed().encode())
    pin = len(file), hashlib.sha256(file if listed else b"").hexdigest()
    copy = Source(Origin.MITTELMANN, "Linf_t.bz2", f"{world.server.url}/Linf_t.bz2", "", pin)
    world.entry = replace(world.entry, further=(copy,), shape=shape)
    world.serve("/Linf_t.bz2", file)
    world.serve("/pinned", L2)
    identity = world.get().identity
    assert world.server.asked[:2] == ["/upc/data.html", "/Linf_t.bz2"]
    assert (identity.origin, "SHA-256" in "".join(identity.warnings)) == (origin, warned)


def test_the_catalogue_pins_mittelmanns_copy():
    first = catalogue()["Linf_five20c"].sources[0]
    assert (first.origin, first.listed[0], first.listed[1][:8]) == (
        "mittelmann",
        1978708,
        "76b2547a",
    )


def test_a_kind_is_insisted_on_and_replaces_the_other_in_the_cache(world):
    world.serve("/pinned", L2)
    rebuilt = world.get()
    with pytest.raises(NotAvailable, match="with --source upc"):
        world.get(kind="upc")
    world.serve_upc({"Linf_toy.mps": MPS})
    assert world.get() == rebuilt
    assert read_mps(world.get(kind="upc").path).n == 3
    assert world.get().identity.origin == "upc"
    assert world.get(kind="rebuilt") == rebuilt
    assert not (world.cache.folder / "set-aside").exists()


def test_in_a_mirror_too_upcs_archive_comes_first(world):
    (mirror := world.folder / "mirror").mkdir()
    (mirror / "TOY.SIF").write_bytes(L2)
    (mirror / "linf.ZIP").write_bytes(zipped({"Linf_toy.mps": MPS}))
    assert world.get(mirror).identity.origin == "mirror-mps"
    assert world.get(offline=True, kind="upc").identity.origin == "mirror-mps"
    rebuilt = world.get(mirror, kind="rebuilt")
    assert rebuilt.identity.origin == "cutest-l2"
    (mirror / "linf.ZIP").unlink()
    (mirror / "Linf_toy.mps").write_bytes(rebuilt.path.read_bytes())
    with pytest.raises(NotAvailable, match="not known to be UPC's"):
        world.get(mirror, offline=True, kind="upc")


def test_the_commands_ask_upcs_real_address_first(world):
    """Our server is the proxy for every address, so nothing leaves this machine."""
    page = "http://www-eio.upc.es/~jcastro/data.html"
    world.serve(page, b"<a href=data/Linf.zip>")
    world.serve(page.replace("data.html", "data/Linf.zip"), zipped({"Linf_targus.mps": MPS}))
    online = {name: value for name, value in os.environ.items() if "DENSEBENCH" not in name}
    online |= dict.fromkeys(("http_proxy", "https_proxy"), world.server.url)
    online["DENSEBENCH_CACHE"] = str(world.cache.folder)
    assert "UPC's own file" in densebench("fetch", "Linf_targus", env=online).stdout
    assert sorted(world.server.asked[:2]) == [
        "CONNECT www-eio.upc.edu:443",
        "CONNECT www-eio.upc.es:443",
    ]
    (config := world.folder / "c.toml").write_text('problems = "Linf_targus"\nsource = "Rebuilt"')
    run = "run", "--config", config, "--method=mod", "--results", world.folder / "results"
    assert "not available with --source rebuilt" in densebench(*run, env=online, code=1).stderr
    assert "OPTIMAL" in densebench(*run, "--source=upc", env=online).stdout
