import gzip
import sys
import tarfile
import zipfile

import pytest

from densebench import InputError, Limits, read_mps
from tests.support import SMALL_MPS, densebench, tarred


def test_each_limit_names_its_variable_and_can_be_raised(tmp_path, monkeypatch):
    path = tmp_path / "lp.mps"
    path.write_text(SMALL_MPS)
    with pytest.raises(InputError, match=r"100 bytes.*DENSEBENCH_MAX_FILE_BYTES"):
        read_mps(path, Limits(file_bytes=100))
    with pytest.raises(InputError, match=r"line 8: .*DENSEBENCH_MAX_LINE_BYTES"):
        read_mps(path, Limits(line_bytes=60))
    assert read_mps(path, Limits(file_bytes=len(SMALL_MPS), line_bytes=61)).n == 3

    path.write_text("*" * 100_000 + "\n" + SMALL_MPS)
    with pytest.raises(InputError, match="line 1: longer"):
        read_mps(path)
    monkeypatch.setenv("DENSEBENCH_MAX_LINE_BYTES", "200000")
    assert read_mps(path).n == 3
    monkeypatch.setenv("DENSEBENCH_MAX_LINE_BYTES", "lots")
    with pytest.raises(InputError, match="whole number"):
        read_mps(path)


def test_a_plain_file_over_the_limit_is_refused_by_its_size_alone(tmp_path):
    with (tmp_path / "huge.lp").open("wb") as file:
        file.write(b"Minimize\n")
        file.truncate(2**40)  # it takes no room, but reading or hashing it would take hours
    assert "DENSEBENCH_MAX_FILE_BYTES" in densebench("solve", tmp_path / "huge.lp", code=2).stderr


def test_too_many_members(tmp_path):
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for i in range(6):
            archive.writestr(str(i), "")
    with pytest.raises(InputError, match="DENSEBENCH_MAX_ARCHIVE_MEMBERS"):
        read_mps(tmp_path / "many.zip", Limits(archive_members=5))


def test_a_tar_is_held_to_the_limits_by_its_headers(tmp_path):
    path = tmp_path / "lp.tar"
    path.write_bytes(tarred({f"._{i}": b"x" * 100 for i in range(6)}))
    with pytest.raises(InputError, match="DENSEBENCH_MAX_ARCHIVE_MEMBERS"):
        read_mps(path, Limits(archive_members=5))
    with pytest.raises(InputError, match="DENSEBENCH_MAX_FILE_BYTES"):
        read_mps(path, Limits(file_bytes=500))
    info = tarfile.TarInfo("name")
    info.type, info.size = tarfile.GNUTYPE_LONGNAME, 2**32
    path.write_bytes(info.tobuf())
    with pytest.raises(InputError, match="header is too long"):
        read_mps(path)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")
@pytest.mark.parametrize(("unit", "limit"), [(b"* a comment....\n", "FILE"), (b"x" * 16, "LINE")])
def test_two_gibibytes_in_a_small_file_are_refused_in_one(tmp_path, unit, limit):
    import resource

    (tmp_path / "bomb.gz").write_bytes(gzip.compress(unit * 2**20) * 128)
    done = densebench(
        "solve",
        tmp_path / "bomb.gz",
        code=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
    )
    assert f"DENSEBENCH_MAX_{limit}_BYTES" in done.stderr
