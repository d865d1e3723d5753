"""The speed figures that the README and the docs publish, from records with known times."""

import pytest

from benchmarks.speed import lines_of, page
from benchmarks.targets import against_peers
from densebench.harness.runs.store import Store
from tests.harness.report.records import record, stored
from tests.support import markdown_rows


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("speed")
    late = 101.0, "TIMEOUT"
    methods = "auto", "mod", "highs-simplex", "highs-ipx", "piqp", "clarabel"
    runs = {
        "won": [(0.5,), (2.0,), (4.0,), (8.0,), (2.0, "WRONG"), (0.1, "UNKNOWN")],
        "alone": [(24.5,), (50.0,), late, late, late, late],
        "lost": [(0.1, "UNKNOWN"), (12.5,), late, (50.0,), (60.0, "WRONG"), late],
    }
    records = [
        record(name, method, *run, presolve_seconds=0.5 * (method == "auto"))
        for name, row in runs.items()
        for method, run in zip(methods, row, strict=True)
    ]
    stored(folder / "unseen", records)
    (offline := Store(folder / "dense-large", print)).prepare()
    offline.note_absence("neos8")
    return markdown_rows(page(folder))


def test_only_an_answer_that_passes_sets_the_time_to_beat(rows):
    assert rows["won"][2] == "highs-ipx"
    assert rows["won"][-6:] == ["1.00", "2.00", "8.00", "4.00", "4.00", "piqp, 2.00"]


def test_where_no_peer_finishes_the_speed_is_a_lower_bound(rows):
    assert rows["alone"][-2:] == ["over 4.00", ""]


def test_our_own_failure_costs_the_time_limit(rows):
    assert rows["lost"][-6:] == ["UNKNOWN", "12.50", "50.00", "-", "0.50", ""]


def test_the_means_are_with_simplex_without_it_and_with_the_refused_answers(rows):
    means = ["2.00 (0.50–4.0)", "2.52 (0.50–8.0)", "1.59 (0.50–4.0)"]
    assert rows["The unseen kinds"][:-1] == ["2 of 3", *means]


def test_mod_has_its_own_mean_beside_autos(rows):
    assert rows["The unseen kinds"][-1] == "2.00 (1.00–4.0)"


def test_an_experiment_with_no_available_problem_has_no_row(rows):
    assert "The dense-large suite" not in rows


@pytest.mark.parametrize("last", [[], [record("b", "piqp", settings={"dense": "none"})]])
def test_no_mean_is_made_where_a_peers_run_is_missing(tmp_path, last):
    stored(tmp_path / "large", [record("a", "mod"), record("a", "piqp"), record("b", "mod"), *last])
    with pytest.raises(SystemExit, match="large is unfinished"):
        page(tmp_path)


@pytest.mark.parametrize(
    ("second", "verdict"), [((1.0,), "met"), ((9.0,), "MISSED"), ((0.1, "UNKNOWN"), "MISSED")]
)
def test_a_target_is_missed_by_a_slow_run_and_by_a_failed_one(tmp_path, second, verdict):
    peers = [record(name, "piqp", 4.0) for name in "ab"]
    stored(tmp_path, [record("a", "auto", 1.0), record("b", "auto", *second), *peers])
    targets = against_peers(list(lines_of(tmp_path).values()), [])
    assert [target.row()[-1] for target in targets] == [verdict, verdict, "not measured"]


def test_the_faster_simplex_is_shown_and_neither_counts_as_interior(tmp_path):
    times = {"auto": 1.0, "mod": 1.0, "piqp": 8.0, "highs-simplex": 4.0, "clp-simplex": 2.0}
    stored(tmp_path / "large", [record("a", *run) for run in times.items()])
    rows = markdown_rows(page(tmp_path))
    assert (rows["a"][2], *rows["a"][-3:]) == ("piqp", "8.00", "2.00", "2.00")
