"""No command destroys a file that it did not write, or the only copy of a run."""

from dataclasses import replace

import pytest
from click.testing import CliRunner

from densebench import LP, write_mps
from densebench.cli import main
from densebench.harness.runs import labels
from densebench.harness.runs.store import Store
from tests.support import INF, ROOT, densebench, tarred

SAMPLE = Store(ROOT / "tests" / "format3" / "results", print).read().records[0]


def command(*arguments):
    done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def record(day, **changes):
    finished = f"2020-01-{day:02}T00:00:00.000+00:00"
    return replace(SAMPLE, run=replace(SAMPLE.run, **changes), finished=finished)


def stored(folder, *records):
    store = Store(folder, print)
    for one in records:
        store.add(one, "printed")
    return store


def days(store, part="records"):
    return sorted(int(one.finished[8:10]) for _, one in store.files(part))


def test_an_archive_is_added_to(tmp_path):
    archive = tmp_path / "all.tar.xz"
    command(
        "runs", stored(tmp_path / "a", record(1), record(2, shuffle=1)).folder, "--archive", archive
    )
    later = stored(tmp_path / "b", record(3), record(4, shuffle=2)).folder
    assert "held 2 run(s)" in command("runs", later, "--archive", archive)
    assert (days(Store(archive, print)), days(Store(archive, print), "replaced")) == (
        [2, 3, 4],
        [1],
    )


@pytest.mark.parametrize("theirs", [b"notes", tarred({"thesis.tex": b"x"}, "w:xz")])
def test_a_file_that_is_no_archive_of_runs_is_set_aside(tmp_path, theirs):
    (archive := tmp_path / "all.tar.xz").write_bytes(theirs)
    command("runs", stored(tmp_path / "a", record(1)).folder, "--archive", archive)
    assert (tmp_path / "set-aside" / archive.name).read_bytes() == theirs


def test_a_report_replaces_only_its_own_files(tmp_path):
    (paper := tmp_path / "paper").mkdir()
    for name in ("results.tex", "report.md", "stress.tex"):
        (paper / name).write_text("mine")
    report = "report", stored(tmp_path / "a", record(1)).folder, "--output", paper
    assert "results.tex was in the way" in command(*report)
    (paper / "results.tex").write_text("edited")
    stored(tmp_path / "a", record(2, shuffle=1))
    command(*report)
    kept = {file.name: file.read_text() for file in paper.glob("set-aside/*")}
    assert kept == {"results.tex": "mine", "report.md": "mine", "results.2.tex": "edited"}
    assert (paper / "stress.tex").read_text() == "mine"
    assert next(paper.glob("plots/*.pdf")).read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ["good.json", "good.csv"])
def test_a_solution_is_replaced_only_by_as_good_a_one(tmp_path, name):
    lp, path = LP([[1, 1], [1, 3]], [-1, -2], None, [4, 6], 0, INF).named(), tmp_path / name
    write_mps(lp, problem := tmp_path / "lp.mps")
    path.write_text("mine")
    for _ in range(2):
        densebench("solve", problem, "--solution", path)
    good = path.read_text()
    for _ in range(2):
        densebench(
            "solve", problem, "--solution", path, "--max-iterations=1", "--phases=main", code=1
        )
    assert sorted(file.read_text() for file in tmp_path.glob("set-aside/*")) == sorted(
        [good, "mine"]
    )
    assert all(word in path.read_text() for word in ("verified", "errors", "C2"))


def test_generate_inspect_and_the_cache_spare_what_is_there(tmp_path):
    for name in ("gen_tiny.mps", "plot.png", "cache/gen_tiny.mps"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("mine")
    for _ in range(2):
        command("generate", "gen_tiny", "-o", tmp_path)
    command("inspect", "gen_tiny", "--plot", tmp_path / "plot.png", "--cache", tmp_path / "cache")
    assert [file.read_text() for file in tmp_path.glob("**/set-aside/*")] == ["mine"] * 3


def test_every_forced_run_is_kept_and_can_be_restored(tmp_path):
    store = stored(tmp_path, record(1), record(2, shuffle=1))
    for day in (3, 4):
        store.begin_forcing([SAMPLE.run])
        store.add(record(day))
        store.end_forcing()
    assert "3 of 3 replaced" in command("runs", tmp_path, "--replaced")
    command("runs", tmp_path, "--restore", "--finished", "2020-01-0[12]")
    assert (days(store), days(store, "replaced")) == ([1, 2], [3, 4])
    assert store.load(SAMPLE.run).finished == record(1).finished
    assert store.log_path(SAMPLE.run).read_text() == "printed"


def test_an_interrupted_force_leaves_no_old_run_and_resumes(tmp_path):
    old = [record(1), record(2, method="orig")]
    store, runs = stored(tmp_path, *old), [one.run for one in old]
    store.begin_forcing(runs)
    store.add(record(3))
    assert days(store) == [3]
    store.begin_forcing(runs)
    assert (days(store), days(store, "replaced")) == ([3], [1, 2])


def test_an_undone_edit_is_the_newest_version_again(tmp_path):
    good, broken = ({"method": "own.py:Own", "method_sha256": digit * 64} for digit in "ab")
    store = stored(tmp_path, record(1, **good), record(2, **broken), record(3, **broken, shuffle=1))
    store.note_versions([record(1, **good).run])
    assert labels.newest_versions(store.read().records) == {"own.py:Own": "a" * 8}
    assert "has not done 1 of these" in command("runs", tmp_path, "--older", "--remove", "--yes")
    assert (days(store), days(store, "replaced")) == ([1], [3])


def test_each_damaged_record_is_kept(tmp_path):
    store = stored(tmp_path, record(1))
    for text in "ab":
        store.path(SAMPLE.run).write_text(text)
        assert store.load(SAMPLE.run) is None
    assert sorted(file.read_text() for file in tmp_path.glob("records/*.damaged")) == ["a", "b"]
