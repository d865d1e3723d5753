import bz2
import gzip
from dataclasses import replace

import pytest

from densebench import read_mps
from densebench.harness.instances.fetch import NotAvailable
from tests.formats.packer import packed
from tests.harness.instances.world import L2, MPS, zipped
from tests.support import tarred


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
