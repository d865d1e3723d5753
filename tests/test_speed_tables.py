"""The speed figures that the README and the docs publish, from records with known times."""

import pytest

from benchmarks.speed import page
from tests.report.records import record, stored
from tests.support import markdown_rows


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("speed")
    records = [
        record("won", "mod", 0.5, presolve_seconds=0.5),
        record("won", "highs-simplex", 4.0),
        record("won", "highs-ipx", 8.0),
        record("won", "piqp", 2.0, "WRONG"),
        record("won", "clarabel", 0.1, "UNKNOWN"),
        record("alone", "mod", 25.0),
        record("alone", "highs-simplex", 101.0, "TIMEOUT"),
        record("alone", "highs-ipx", 101.0, "TIMEOUT"),
        record("lost", "mod", 0.1, "UNKNOWN"),
        record("lost", "highs-simplex", 101.0, "TIMEOUT"),
        record("lost", "highs-ipx", 50.0),
        record("lost", "piqp", 60.0, "WRONG"),
    ]
    stored(folder / "unseen", records)
    return markdown_rows(page(folder))


def test_only_an_answer_that_passes_sets_the_time_to_beat(rows):
    assert rows["won"][1] == "highs-ipx"
    assert rows["won"][-5:] == ["1.00", "8.00", "4.00", "4.00", "piqp, 2.00"]


def test_where_no_peer_finishes_the_speed_is_a_lower_bound(rows):
    assert rows["alone"][-2:] == ["over 4.00", ""]


def test_our_own_failure_costs_the_time_limit(rows):
    assert rows["lost"][-5:] == ["UNKNOWN", "50.00", "-", "0.50", ""]


def test_the_means_are_with_simplex_without_it_and_with_the_refused_answers(rows):
    means = ["2.00 (0.50–4.0)", "2.52 (0.50–8.0)", "1.59 (0.50–4.0)"]
    assert rows["The unseen kinds"] == ["2 of 3", *means]
