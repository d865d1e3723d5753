import pytest

from tests.harness.report.records import orders, record, repeats, stored
from tests.support import densebench

OLD = [*repeats("p", "mod", 0.95, 1.0, 1.05, objective=1.0), record("p", "full", status="TIMEOUT")]
CASES = {
    "same": (OLD, 0, "the same settings, machine and code"),
    "lost": ([record("p", "mod", status="WRONG")], 1, "OPTIMAL → WRONG"),
    "slower": (repeats("p", "mod", 1.45, 1.5, 1.55), 1, "SLOWER"),
    "under the threshold": (repeats("p", "mod", 1.15, 1.15, 1.15), 0, "1.15"),
    "one repeat slower still": (repeats("p", "mod", 10, 10, 20), 1, "SLOWER"),
    "another optimum": ([record("p", "mod", objective=1.0001)], 1, "objective 1 → 1.0001"),
    "the same optimum": ([record("p", "mod", objective=1.000001)], 0, "0 regression"),
    "an order lost": (orders("p", "mod", "UNKNOWN", 1, 1), 1, "orders solved: 1 of 1 → 2 of 3"),
    "within the noise": (repeats("p", "mod", 1.0, 1.5, 1.7), 0, "1.50"),
    "faster": ([record("p", "mod", 0.5, iterations=20)], 0, "27 → 20"),
    "gained": ([record("p", "full")], 0, "Only in OLD, or its file has changed: p (mod)"),
    "other settings": (
        [record("p", "mod", settings={"dense": "auto"})],
        0,
        "differ in dense (paper → auto)",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_compare(tmp_path, case):
    new, code, words = CASES[case]
    done = densebench(
        "compare", stored(tmp_path / "old", OLD), stored(tmp_path / "new", new), code=code
    )
    assert words in done.stdout


def test_each_setup_is_compared_with_the_one_that_has_its_settings(tmp_path):
    def run(dense, status):
        return record("p", "mod", status=status, settings={"dense": dense})

    old = [run("paper", "UNKNOWN"), run("auto", "OPTIMAL"), run("none", "OPTIMAL")]
    new = [run("paper", "UNKNOWN"), run("auto", "WRONG")]
    done = densebench("compare", stored(tmp_path / "a", old), stored(tmp_path / "b", new), code=1)
    said = " ".join(done.stdout.split())
    assert "OPTIMAL → WRONG" in said and "1 regression(s)" in said
    assert "1 setup(s) in OLD have no counterpart" in said


def test_one_run_a_side_cannot_be_told_from_noise(tmp_path):
    sides = [stored(tmp_path / str(time), [record("p", "mod", time)]) for time in (1, 3)]
    said = " ".join(densebench("compare", *sides).stdout.split())
    assert "slower?" in said and "cannot tell noise from change" in said


def test_nothing_in_common_is_an_error(tmp_path):
    other_file = stored(tmp_path / "new", [record("p", "mod", sha256="c" * 64)])
    assert (
        "in common"
        in densebench("compare", stored(tmp_path / "old", OLD), other_file, code=2).stderr
    )
