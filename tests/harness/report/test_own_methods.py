"""The report on a user's own method, beside the paper's."""

import csv
from dataclasses import replace

import pytest

from densebench import InputError
from densebench.harness.paper.report import write_report
from densebench.harness.report.selection import Selection
from densebench.harness.report.setups import group_setups, read_setups
from tests.harness.report.records import orders, record, stored, trace
from tests.support import ROOT, densebench

PLAIN = {"settings": {"iteration": "plain"}}
LABEL = "=F_1 <b>$x$ & 50%"


def labelled(label, *records):
    return [replace(one, method_label=label) for one in records]


def rows(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.reader(stream))[1:]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    mine = orders(
        "Linf_table3",
        "f.py:Mine",
        9.0,
        3.0,
        2.0,
        trace=trace([2.0, 7.0]),
        warnings=("odd",),
        **PLAIN,
    )
    records = [
        *orders("Linf_table3", "mod-literal", 1.0, 2.0, 4.0, trace=trace([5.0, 1e9]), **PLAIN),
        *labelled(LABEL, *mine),
    ]
    folder = stored(tmp_path_factory.mktemp("own"), records)
    write_report([folder], folder, print)
    return folder


def test_under_the_plain_iteration_every_table_has_it_with_its_medians(folder):
    shown = ["mod-literal", f"'{LABEL}"]
    assert [(row[0], row[4]) for row in rows(folder / "summary.csv")] == [
        (shown[0], "2.00"),
        (shown[1], "3.00"),
    ]
    assert rows(folder / "profile.csv")[-1] == [shown[1], "1.5", "1.0"]
    assert [row[1] for row in rows(folder / "orders.csv")] == ["mod", shown[1]]
    assert [(row[1], row[5]) for row in rows(folder / "w.csv")] == [
        (shown[0], "1.0e+09"),
        (shown[1], "7.0e+00"),
    ]
    header = (folder / "table3.csv").read_text().splitlines()[0]
    assert header == "LP problem,mod,orig,andersen,full"


def test_the_comparison_comes_before_the_verdicts_and_the_label_stays_text(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.index('id="summary"') < page.index("Table 1") < page.index('id="verdicts"')
    assert "<b>" not in page
    assert "Linf_table3 (=F_1 &lt;b&gt;$x$ &amp; 50%): odd" in page
    assert (folder / "plots" / "w.png").exists()
    assert r"\$x\$ \& 50\%" in (folder / "summary.tex").read_text(encoding="utf-8")


def test_a_method_in_another_setup_than_the_papers_still_opens_the_report(tmp_path):
    records = [
        record("Linf_table3", "mod-literal", **PLAIN),
        record("Linf_table3", "f.py:Mine", trace=trace([1.0])),
    ]
    document = write_report([stored(tmp_path, records)], tmp_path, print)
    assert [row[0] for row in document.sections[0].parts[0].rows] == ["f.py:Mine"]
    assert (tmp_path / "plots" / "setup-2-w.png").exists()
    assert [row[0] for row in rows(tmp_path / "summary.csv")] == ["mod-literal"]


def test_a_label_never_merges_two_methods():
    twins = labelled("same", record("a", "f.py:A"), record("a", "f.py:B"))
    (setup,) = group_setups([record("a", "mod"), *twins, *labelled("mod", record("a", "f.py:C"))])
    assert setup.methods == ["mod", "mod [f.py:C]", "same [f.py:A]", "same [f.py:B]"]


def test_a_selection_takes_names_labels_and_globs(tmp_path):
    mine = labelled("my F", record("a1", "f.py:Mine"), record("b", "f.py:Mine"))
    stored(tmp_path, [record("a1", "mod-literal"), record("a2", "full"), *mine])

    def cells(*given):
        (setup,), _ = read_setups([tmp_path], print, Selection(*given))
        return [(line.label, method) for line, method, _ in setup.cells]

    assert cells(("MOD", "my f"), ("a*",)) == [("a1", "mod-literal"), ("a1", "my F")]
    assert cells(("some/folder/f.py:Mine",), ("b",)) == cells((), ("b",)) == [("b", "my F")]
    with pytest.raises(InputError, match=r"no record has the method 'ful'\. They have: full, "):
        cells(("ful",))
    with pytest.raises(InputError, match="none of these methods was run on"):
        cells(("full",), ("b",))


def test_from_a_file_to_the_table_and_the_plot_of_w(tmp_path):
    method = f"{ROOT / 'examples' / 'own_f.py'}:WeakRows"
    both = "--method", method, "--method", "full", "--iteration", "plain"
    densebench("run", "gen_tiny", *both, "--results", tmp_path)
    done = densebench("report", tmp_path, "--method", "V in 20 rows", "--problem", "gen_tiny")
    assert "This report is limited to" in done.stdout
    assert [row[:3] for row in rows(tmp_path / "w.csv")] == [
        ["gen_tiny", "V in 20 rows", "OPTIMAL"]
    ]
    assert len(rows(tmp_path / "summary.csv")) == 1
    assert (tmp_path / "plots" / "w.png").exists()
