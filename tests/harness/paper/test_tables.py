"""Tables 1–3 have the paper's form, and no time stands beside one that it should not."""

import csv
import re
from dataclasses import replace

import pytest

from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import Identity
from densebench.harness.paper.published import published
from densebench.harness.paper.report import write_report
from densebench.harness.report.compare import compare
from densebench.harness.report.provenance import notices
from densebench.harness.report.result_tables import results
from densebench.harness.report.scores import profile, summary
from densebench.harness.report.setups import group_setups
from tests.harness.report.records import MACHINE, orders, record, stored
from tests.support import markdown_rows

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
    assert "made from rebuilt LPs" in text


def test_a_figure_between_the_two_limits_is_marked_in_every_form_but_csv(report):
    folder, _ = report
    for name in ("table2", "table3", "results", "seconds", "summary"):
        assert "†" not in (folder / f"{name}.csv").read_text(encoding="utf-8")
    for name in ("table2", "table3", "results", "seconds"):
        for ending, mark in ((".md", "†"), (".tex", r"\dag{}")):
            text = (folder / name).with_suffix(ending).read_text(encoding="utf-8")
            assert re.search(rf"(24|30\.00){re.escape(mark)}", text)
            assert f"{mark} rests on a run" in text and "1e-6" in text and "1e-4" in text
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<strong>24† (24)</strong>" in page and "27†" not in page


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
    both = group_setups([new, old])
    assert sum("rules of an earlier release" in results(one).caption for one in both) == 1
    notice = notices(both, set())[-1]
    assert "are mixed. 1 of the 2, on Linf_nine5d," in notice and "--force" in notice
    sides = [group_setups([one]) for one in (replace(new, format=4), new)]
    assert any("are mixed" in text for text in compare(*sides, 0.2, 0.01).notices)


def test_our_rule_for_bold_gives_the_papers_own_marks(tmp_path):
    records = [
        record(
            name,
            method,
            **{"iterations": int(n)} if n.isdigit() else {"status": "UNKNOWN"},
            **PLAIN,
        )
        for name, paper in published().items()
        for method, n in paper.iterations.items()
    ]
    write_report([stored(tmp_path, records)], tmp_path, print)
    lines = re.findall(r"^\| Linf.*", (tmp_path / "table3.md").read_text(encoding="utf-8"), re.M)
    bold = [[i for i, cell in enumerate(line.split("|")[1:]) if "**" in cell] for line in lines]
    assert bold == [[3], [], [1, 2], [4], [4], [], [1], [4]]


def test_the_orders_and_the_guarded_methods_follow_the_answer(report):
    folder, document = report
    assert document.opening[0].count(". ") == 2
    assert (folder / "orders.csv").read_text(encoding="utf-8").splitlines()[1:] == [
        f"{P},mod,3 of 3,20–27,1.00–2.00,",
        f'{P},orig,0 of 2,,,"1 INFEASIBLE, 1 WRONG"',
    ]
    assert "they solve 4 and the plain ones solve 2" in (folder / "report.md").read_text("utf-8")
    assert rows(folder, "guarded_iterations.csv")[P] == ["15", "15"]


def test_a_heading_says_which_kind_of_a_method_it_is(report):
    def heading(name):
        return markdown_rows((report[0] / f"{name}.md").read_text(encoding="utf-8"))["LP problem"]

    assert heading("table3") == ["mod-literal", "orig-literal", "andersen-literal", "full"]
    assert heading("other_iterations")[:2] == ["mod-literal", "andersen (second pass)"]
    assert heading("guarded_iterations") == ["mod (guarded)", "orig (guarded)"]
    page = (report[0] / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"<th[^>]*>(mod|orig|andersen)</th>", page)


def test_a_predicted_run_costs_the_limit_and_a_missing_one_leaves_its_lp_out():
    records = [record(name, "mod", 3.0) for name in "abc"]
    records += [
        record("a", "full", 7.0),
        record("b", "full", 0.1, status="TIMEOUT", predicted_seconds=1e4),
    ]
    (setup,) = group_setups(records)
    mean = f"{(8 * 101) ** 0.5 - 1:.2f}"
    assert summary(setup).rows == [["mod", "2", "2", "0", "3.00"], ["full", "1", "2", "1", mean]]
    assert "leaves out c," in summary(setup).caption
    assert profile(setup)["full"][-1] == (7 / 3, 0.5)


def test_upcs_lp_and_the_rebuilt_one_get_a_row_each_and_one_verdict(tmp_path):
    upcs = {"origin": Origin.UPC, "sha256": "cd" * 32, "m": 9999}
    records = [record(P, "mod-literal", **PLAIN), record(P, "mod-literal", **upcs, **PLAIN)]
    document = write_report([stored(tmp_path, records)], tmp_path, print)
    shown = "\n".join(document.screen)
    assert re.search(rf"{P} \(UPC\) +9999 \(3477\).*\n{P} \(rebuilt\) +3477 \(3477\)", shown)
    assert "on 1 of its 8 LPs" in document.opening[0]
    assert "Table 1: not reproduced" in shown


def test_processors_with_one_name_are_told_apart():
    slow, fast = (replace(MACHINE, cpu_family=family, cpu_model="1") for family in ("23", "26"))
    apart = group_setups([record(P, "mod", machine=slow), record(P, "orig", machine=fast)])
    assert len(apart) == 2 and "different processors" in notices(apart, set())[1]
    assert "side by side" not in notices(apart, set())[1]
    sides = [group_setups([record(P, "mod", machine=one)]) for one in (slow, fast)]
    assert any("different processors" in text for text in compare(*sides, 0.2, 0.01).notices)
    resumed = group_setups([record(P, "mod"), record(P, "orig", machine=fast)])
    assert len(resumed) == 1 and "model unknown" in notices(resumed, set())[0]
    assert "side by side" in notices(resumed, set())[0]
    assert not notices(sides[0], set())
