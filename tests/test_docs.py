"""The pages link to what exists, and publish what the stored records give."""

import re

import pytest

from benchmarks import speed
from densebench.harness.paper.published import published
from densebench.harness.paper.report import write_report
from densebench.harness.paper.setups import arranged
from densebench.harness.paper.study import Study
from densebench.harness.paper.tables import three_tables
from densebench.harness.report.setups import read_setups
from tests.support import ROOT, markdown_rows

REFERENCE = ROOT / "results" / "reference"
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *REFERENCE.rglob("*.md")]

pytestmark = pytest.mark.skipif(not REFERENCE.is_dir(), reason="the reference results are absent")


def text(path):
    return path.read_text(encoding="utf-8")


def links():
    """The page, the file that it links to, and the heading there."""
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", text(page)):
            yield page, (page.parent / target).resolve() if target else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def tables():
    setups = read_setups([REFERENCE / "records" / "paper.tar.xz"], pytest.fail)[0]
    return three_tables(Study(arranged(setups)[0]))


def test_every_link_has_a_target():
    broken = [
        (page.name, target.name, anchor)
        for page, target, anchor in links()
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_reference_holds_only_what_a_page_links_to():
    files = {path for path in REFERENCE.rglob("*") if path.is_file()}
    assert files - {target for _, target, _ in links()} == set()


def test_the_stored_tables_are_those_of_the_records(tables):
    assert [text(REFERENCE / f"{one.name}.csv") for one in tables] == [one.csv() for one in tables]
    assert text(REFERENCE / "speed" / "speed.md") == speed.page(REFERENCE / "records")


def test_the_readme_has_our_table_3_and_the_papers(tables):
    shown = markdown_rows(text(ROOT / "README.md"))
    expected = {
        name: [
            f"{a} ({b})" for a, b in zip(row, published()[name].iterations.values(), strict=True)
        ]
        for name, *row in tables[2].shown.rows
        if row[0] != "not available"
    }
    assert {name: row for name, row in shown.items() if name in published()} == expected


def test_the_docs_have_the_reports_verdicts():
    def verdicts(page):
        rows = markdown_rows(text(page))
        return [
            row[0].partition(", for")[0] for claim, row in rows.items() if re.match(r"\d\. ", claim)
        ]

    stored = verdicts(REFERENCE / "report" / "report.md")
    assert len(stored) == 7
    assert verdicts(ROOT / "docs" / "reproduction.md") == stored


def test_the_stored_report_is_that_of_the_records_and_is_short(tmp_path):
    write_report([REFERENCE / "records" / "paper.tar.xz"], tmp_path, pytest.fail)
    report = text(tmp_path / "report.md")
    assert report == text(REFERENCE / "report" / "report.md")

    def words(part):
        return sum(any(map(str.isalpha, word)) for word in part.split())

    assert words(report.partition("## Rules")[0]) <= 800 and words(report) < 2500
    prose = " ".join(line for line in report.splitlines() if line[:1].isalpha())
    sentences = re.split(r"(?<=[a-z]\.) ", prose)
    assert len(sentences) == len(set(sentences))


def test_the_readme_has_the_stored_speeds():
    stored = markdown_rows(text(REFERENCE / "speed" / "speed.md"))
    shown = [row[-2:] for row in markdown_rows(text(ROOT / "README.md")).values() if "–" in row[-1]]
    assert sorted(shown) == sorted(stored[title][-2:] for title in speed.GROUPS)
