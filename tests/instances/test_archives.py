import bz2
import gzip
from dataclasses import replace

import pytest

from densebench import read_mps
from densebench.instances.fetch import NotAvailable
from tests.formats.packer import packed
from tests.instances.server import Reply
from tests.instances.world import HTML, L2, MPS, zipped
from tests.support import tarred


def test_upc_is_the_fall_back_wherever_its_link_leads(world):
    world.serve("/upc/data.html", Reply(status=301, headers={"Location": "/new/page.html"}))
    world.serve("/new/page.html", b"<a href='L1.zip'>1</a> <A HREF=files/LINF.zip>inf</A>")
    members = {
        "../../a/b/LINF_TOY.MPS.gz": gzip.compress(MPS),
        "/x/Linf_two.mps.bz2": bz2.compress(MPS),
    }
    world.serve("/new/files/LINF.zip", zipped(members))
    problem = world.get()
    assert (problem.identity.origin, problem.identity.binding) == ("upc", False)
    assert problem.path.read_bytes() == MPS
    fall_back, shape = world.warnings
    assert "fell back on" in fall_back and "no checksum" in fall_back and "HTTP 404" in fall_back
    assert shape == "Linf_toy: its shape is 3 × 3, but the catalogue has 4 × 8"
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
def test_when_upc_fails_too_both_are_named(world, page, archive):
    world.serve("/upc/data.html", page)
    world.serve("/upc/Linf.zip", archive or Reply(status=404))
    with pytest.raises(NotAvailable, match=r"(?s)/pinned: HTTP 404.*/upc/data\.html: "):
        world.get()


@pytest.mark.parametrize("place", ["network", "cache", "mirror"])
def test_a_file_with_a_checksum_outranks_upcs(world, place):
    archive, mirror = zipped({"Linf_toy.mps": MPS}), world.folder / "mirror"
    world.serve("/upc/data.html", b"<a href=Linf.zip>")
    world.serve("/upc/Linf.zip", archive)
    world.serve("/pinned", L2)
    kept = world.cache.folder / "archives"
    for folder, name, content in [(mirror, "Linf.zip", archive), (mirror, "TOY.SIF", L2)] + [
        (kept, "upc.zip", archive)
    ] * (place == "cache"):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    assert world.get(mirror if place == "mirror" else None).identity.origin == "cutest-l2"
    assert not world.warnings


def test_what_a_killed_fetch_left_is_removed_by_any_later_one(world):
    world.serve("/pinned", L2)
    world.get()
    (left := world.cache.folder / ".locks" / "other@abc").mkdir()
    (left / "download").write_bytes(L2)
    with world.cache.workspace("busy") as held:
        world.get()
        assert held.exists() and not left.exists()


@pytest.mark.parametrize(
    ("name", "content", "origin"),
    [
        ("toy.sif", L2, "cutest-l2"),
        ("TOY.SIF.gz", gzip.compress(L2), "cutest-l2"),
        ("linf_toy.mps.bz2", bz2.compress(MPS), "mirror-mps"),
        ("Linf.zip", zipped({"Linf/Linf_toy.mps": MPS}), "mirror-mps"),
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


@pytest.mark.parametrize("from_upc", [True, False])
def test_an_archive_that_lacks_a_table_is_downloaded_once(world, from_upc):
    world.serve("/upc/data.html", b"<a href=/Linf.zip>" if from_upc else b"")
    world.serve("/Linf.zip", zipped({"Linf_two.mps": MPS}))
    mirror = None if from_upc else f"{world.server.url}/Linf.zip"
    for _ in range(2):
        with pytest.raises(NotAvailable, match=r"has no Linf_toy\.mps \(delete"):
            world.get(mirror)
    assert world.server.asked.count("/Linf.zip") == 1
    kept = world.fetcher(offline=True).get(replace(world.entry, name="Linf_two"))
    assert kept.identity.origin == ("upc" if from_upc else "mirror-mps")


def test_an_archive_of_unknown_origin_in_the_cache_is_used_but_is_not_upcs(world):
    world.cache.folder.mkdir()
    (world.cache.folder / "Linf.zip").write_bytes(zipped({"Linf_toy.mps": MPS}))
    assert world.get(offline=True).identity.origin == "mirror-mps"
