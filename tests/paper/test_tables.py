"""Tables 1–3 have the paper's form, and no time stands beside one that it should not."""

import csv
import re
from dataclasses import replace

import pytest

from densebench.instances.origin import Origin
from densebench.instances.problem import Identity
from densebench.paper.report import write_report
from densebench.report.compare import compare
from densebench.report.provenance import notices
from densebench.report.scores import profile, summary
from densebench.report.setups import group_setups
from densebench.report.table import Best
from densebench.report.tables import results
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
        record(P, "full", 30.0, iterations=24, check={"primal": 2e-5}, **PLAIN),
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
    assert "**24†**" in text and "**27**" not in text
    assert "mod-literal" in text and "are feasible" in text and "not started" in text


def test_a_figure_between_the_two_limits_is_marked_in_every_form_but_csv(report):
    folder, _ = report
    for name in ("table2", "table3", "results", "seconds", "summary"):
        assert "†" not in (folder / f"{name}.csv").read_text(encoding="utf-8")
    for name in ("table2", "table3", "results", "seconds"):
        for ending, mark in ((".md", "†"), (".tex", r"\dag{}")):
            text = (folder / name).with_suffix(ending).read_text(encoding="utf-8")
            assert re.search(rf"(24|30\.00){re.escape(mark)}", text)
            assert f"{mark} This rests on a run" in text and "1e-6" in text and "1e-4" in text
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<strong>24†</strong>" in page and "27†" not in page


def test_a_miss_of_the_known_optimum_is_an_error_too():
    known = {"problem": Identity(P, "ab" * 32, Origin.REBUILT, optimum=1.0, binding=True)}
    runs = [
        record(P, method, objective=objective, run=known, **PLAIN)
        for method, objective in (("mod", 1.0), ("orig", 1.00001))
    ]
    assert [row[-1] for row in results(*group_setups(runs)).shown.rows] == ["27", "27†"]


def test_a_run_has_one_word_and_every_table_names_its_iteration(report):
    folder, _ = report
    assert rows(folder, "seconds.csv")[P][3] == rows(folder, "table3.csv")[P][1] == "INFEASIBLE"
    assert f"{P},orig-literal,INFEASIBLE" in (folder / "results.csv").read_text(encoding="utf-8")
    assert "has no certificate" in (folder / "seconds.tex").read_text(encoding="utf-8")
    files = [file for file in folder.rglob("*") if file.suffix in (".md", ".tex")]
    assert len(files) > 30
    for file in files:
        guarded = file.name.startswith("guarded") or file.parent.name == "setup-2"
        words = "our own guarded iteration" if guarded else "the plain iteration"
        assert f"ran under {words}" in file.read_text(encoding="utf-8"), file


def test_a_report_says_which_plain_runs_had_the_earlier_rules():
    new = record(P, "mod-literal", **PLAIN)
    old = replace(record("Linf_nine5d", "mod-literal", **PLAIN), format=4)
    old_guarded = replace(record(P, "mod"), format=4)
    assert not any("rules" in text for text in notices(group_setups([new, old_guarded]), set()))
    (mixed,) = group_setups([new, old])
    (notice,) = notices([mixed], set())
    assert "are mixed. 1 of the 2, on Linf_nine5d," in notice and "--force" in notice
    assert "in part with the rules of an earlier release" in results(mixed).caption
    sides = [group_setups([one]) for one in (replace(new, format=4), new)]
    assert any("are mixed" in text for text in compare(*sides, 0.2, 0.01).notices)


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
