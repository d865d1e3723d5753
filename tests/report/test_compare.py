import pytest

from tests.report.records import record, repeats, stored
from tests.support import densebench

OLD = [*repeats("p", "mod", 0.95, 1.0, 1.05), record("p", "full", status="TIMEOUT")]
CASES = {
    "same": (OLD, 0, "0 regression"),
    "lost": ([record("p", "mod", status="WRONG")], 1, "OPTIMAL → WRONG"),
    "slower": (repeats("p", "mod", 1.45, 1.5, 1.55), 1, "SLOWER"),
    "under the threshold": (repeats("p", "mod", 1.15, 1.15, 1.15), 0, "1.15"),
    "within the spread": (repeats("p", "mod", 1.0, 1.5, 1.7), 0, "1.50"),
    "faster": ([record("p", "mod", 0.5, iterations=20)], 0, "27 → 20"),
    "gained": ([record("p", "full")], 0, "Only in OLD, or its file has changed: p (mod)"),
    "other settings": ([record("p", "mod", settings={"dense": "auto"})], 0, "dense: paper → auto"),
}


@pytest.mark.parametrize("case", CASES)
def test_compare(tmp_path, case):
    new, code, words = CASES[case]
    done = densebench(
        "compare", stored(tmp_path / "old", OLD), stored(tmp_path / "new", new), code=code
    )
    assert words in done.stdout


def test_nothing_in_common_is_an_error(tmp_path):
    other_file = stored(tmp_path / "new", [record("p", "mod", sha256="c" * 64)])
    assert (
        "in common"
        in densebench("compare", stored(tmp_path / "old", OLD), other_file, code=2).stderr
    )
