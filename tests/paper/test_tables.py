"""Tables 1–3 have the paper's form, and no time stands beside one that it should not."""

import csv
from dataclasses import replace

import pytest

from densebench.paper.report import write_report
from densebench.report.compare import compare
from densebench.report.provenance import notices
from densebench.report.scores import profile, summary
from densebench.report.setups import group_setups
from densebench.report.table import Best
from tests.report.records import MACHINE, orders, record, stored

P, PLAIN = "Linf_table3", {"settings": {"iteration": "plain"}}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    records = [
        record(P, "mod-literal", 2.0, iterations=27, **PLAIN),
        record(P, "mod-literal", 1.0, iterations=20, shuffle=1, **PLAIN),
        record(P, "mod-literal", 9.0, iterations=21, shuffle=2, shared=True, **PLAIN),
        record(P, "orig-literal", status="UNKNOWN", stop="INFEASIBLE", **PLAIN),
        record(P, "orig-literal", status="WRONG", stop="OPTIMAL", shuffle=1, **PLAIN),
        record(P, "andersen-literal", status="UNKNOWN", stop="UNKNOWN", **PLAIN),
        record(P, "andersen", 0.1, iterations=3, **PLAIN),
        record(P, "full", 30.0, iterations=24, **PLAIN),
        record("Linf_five20b", "full", status="TIMEOUT", predicted_seconds=900.0, **PLAIN),
        record("gen_small", "full", **PLAIN),
        *(one for m in ("mod", "orig") for one in orders(P, m, 1.0, 1.1, iterations=15)),
    ]
    return folder, write_report([stored(folder, records)], folder, print)


def rows(folder, name):
    with (folder / name).open(encoding="utf-8") as stream:
        return {row[0]: row[1:] for row in csv.reader(stream)}


def test_the_tables_have_the_papers_rows_columns_and_words_from_the_given_order(report):
    folder, _ = report
    seconds, counts = rows(folder, "table2.csv"), rows(folder, "table3.csv")
    assert seconds["LP problem"] == counts["LP problem"] == ["mod", "orig", "andersen", "full"]
    assert seconds[P] == ["2.00", "INFEASIBLE", "UNKNOWN", "30.00"]
    assert (len(counts), counts[P][::3], counts["Linf_five20b"][3]) == (9, ["27", "24"], "-")
    assert rows(folder, "table1.csv")["LP problem"][-1] == "nonzeros of A"
    assert "nonzeros of A" not in (folder / "table1.md").read_text(encoding="utf-8")
    text = (folder / "table3.md").read_text(encoding="utf-8")
    assert "**24**" in text and "**27**" not in text
    assert "mod-literal" in text and "are feasible" in text and "not started" in text


def test_our_rule_for_bold_gives_the_papers_own_marks(report):
    theirs = report[1].sections[0].parts[2].beside
    bold = [[i for i, cell in enumerate(row) if isinstance(cell, Best)] for row in theirs.rows]
    assert bold == [[3], [], [1, 2], [4], [4], [], [1], [4]]


def test_the_orders_and_then_the_guarded_methods_follow_the_tables(report):
    folder, document = report
    assert document.opening[0].count(". ") == 2
    assert [s.title for s in document.sections[:3]] == ["Tables", "The guarded methods", "Verdicts"]
    assert document.sections[0].parts[3].rows == [
        [P, "mod", "3 of 3", "20–27", "1.00–2.00", ""],
        [P, "orig", "0 of 2", "", "", "1 INFEASIBLE, 1 WRONG"],
    ]
    assert "they solve 4 and the plain ones solve 2" in document.sections[1].parts[0]
    assert rows(folder, "guarded_iterations.csv")[P] == ["15", "15"]


def test_an_lp_with_a_run_that_was_never_started_is_left_out_of_the_scores():
    records = [record(name, "mod", 3.0) for name in "abc"]
    records += [
        record("a", "full", 7.0),
        record("b", "full", status="TIMEOUT", predicted_seconds=1e4),
    ]
    (setup,) = group_setups(records)
    assert summary(setup).rows == [["mod", "1", "1", "0", "3.00"], ["full", "1", "1", "2", "7.00"]]
    assert "leaves out b and c" in summary(setup).note
    assert profile(setup)["full"][-1] == (7 / 3, 1.0)


def test_processors_with_one_name_are_told_apart():
    slow, fast = (replace(MACHINE, cpu_family=family, cpu_model="1") for family in ("23", "26"))
    apart = group_setups([record(P, "mod", machine=slow), record(P, "orig", machine=fast)])
    assert len(apart) == 2 and "different processors" in notices(apart, set())[1]
    sides = [group_setups([record(P, "mod", machine=one)]) for one in (slow, fast)]
    assert any("different processors" in text for text in compare(*sides, 0.2, 0.01).notices)
    resumed = group_setups([record(P, "mod"), record(P, "orig", machine=fast)])
    assert len(resumed) == 1 and "model unknown" in notices(resumed, set())[0]
    assert not notices(sides[0], set())
