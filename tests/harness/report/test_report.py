import csv
import os
import re
import shutil
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from densebench import InputError
from densebench.common.text import latex_text
from densebench.harness.instances.origin import Origin
from densebench.harness.paper.published import published
from densebench.harness.paper.report import write_report
from densebench.harness.paper.tables import median_tables
from densebench.harness.report.scores import profile, summary
from densebench.harness.report.setups import group_setups
from densebench.harness.runs.store import Store
from scripts.check_latex import faults
from tests.harness.report.records import record, repeats, stored, trace
from tests.support import densebench, needs

HOSTILE = "=a|b<script>x</script>$\\frac$_%&[red]\x1b[2J/../.."


def rows(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.reader(stream))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = stored(
        tmp_path_factory.mktemp("results"),
        [
            *repeats(
                "Linf_table3", "mod", 9.0, 1.0, 2.0, presolve_seconds=50.0, trace=trace([1.0] * 9)
            ),
            record("Linf_table3", "orig", status="INFEASIBLE"),
            record("Linf_table3", "andersen", status="UNKNOWN"),
            record("Linf_table3", "full", 30.0, iterations=24),
            record("Linf_nine5d", "full", 101.0, status="TIMEOUT"),
            record("Linf_nine5d", "split", 3.0),
            record("Linf_nine5d", "clarabel", status="WRONG"),
            record(HOSTILE, "mod", origin=Origin.FILE, trace=trace([1.0] * 9)),
        ],
    )
    Store(folder, print).note_absence("Linf_bts4")
    write_report([folder], folder, print)
    return folder


def test_the_tables_have_the_papers_rows_columns_and_cells(folder):
    table1, table2, table3 = (rows(folder / f"table{i}.csv") for i in (1, 2, 3))
    assert [row[0] for row in table2[1:9]] == list(published())
    assert table2[0] == table3[0] == ["LP problem", "mod", "orig", "andersen", "full"]
    assert table1[8] == ["Linf_table3", "3477", "6453", "1875", "1", "21431"]
    assert table2[8] == ["Linf_table3", "2.00", "INFEASIBLE", "UNKNOWN", "30.00"]
    assert table2[5] == ["Linf_nine5d", "not run", "not run", "not run", "-"]
    assert table2[1] == ["Linf_bts4", *["not available"] * 4]
    assert re.findall(r"\*\*(.*?)\*\*", (folder / "table3.md").read_text()) == ["24"]
    assert r"Linf\_table3 & \textbf{2.00} & INFEASIBLE" in (folder / "table2.tex").read_text()
    assert "**2.00 (1.11)**" in (folder / "report.md").read_text()


def test_other_methods_have_tables_of_their_own(folder):
    assert rows(folder / "other_seconds.csv")[:2] == [
        ["LP problem", "mod", "split"],
        ["Linf_nine5d", "not run", "3.00"],
    ]
    assert rows(folder / "peers.csv")[1:3] == [
        ["Linf_nine5d", "not run", "WRONG"],
        ["Linf_table3", "52.00", "not run"],
    ]


def test_runs_csv_has_a_row_a_record(folder):
    header, *body = rows(folder / "runs.csv")
    assert len(body) == 10
    assert {row[header.index("iterations")] for row in body} == {"24", "27"}


def test_a_name_stays_text_everywhere(folder):
    for name in ("table2.csv", "runs.csv"):
        assert any(cell.startswith("'=a|b") for row in rows(folder / name) for cell in row)
    line = next(line for line in (folder / "table2.md").read_text().splitlines() if "=a" in line)
    assert len(re.findall(r"(?<!\\)\|", line)) == 6
    assert r"\$\textbackslash{}frac\$\_\%\&{[}red{]}" in latex_text(HOSTILE)
    for path in folder.glob("*.*"):
        text = path.read_text(encoding="utf-8")
        assert "\x1b" not in text
        assert path.suffix == ".csv" or "<script>" not in text
    assert len(list((folder / "records").iterdir())) == 10


def test_the_page_puts_the_tables_first_and_refers_to_nothing_outside(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    answer = page.partition("<details>")[0]
    headings = re.findall(r'<h2 id="(.*?)"', answer)
    assert headings == ["tables", "verdicts", "against-the-paper", "other-methods"]
    assert '<details><summary><h2 id="provenance"' in page and "<details open" not in page
    assert set(re.findall(r'(?:src|href)="(data:|[^"]*)', page)) == {"data:"}
    assert page.count("<img") == len(list((folder / "plots").glob("*.png"))) == 4


def test_a_browser_asks_for_nothing_but_the_page(folder, tmp_path):
    browser = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not browser:
        pytest.skip("no Chromium on the PATH")
    asked, blocked = [], []

    class Handler(SimpleHTTPRequestHandler):
        def end_headers(self):
            # The browser blocks any request that the page would make, and reports it here.
            policy = (
                "default-src 'none'; img-src data:; style-src 'unsafe-inline'; report-uri /blocked"
            )
            self.send_header("Content-Security-Policy", policy)
            super().end_headers()

        def do_POST(self):
            blocked.append(self.path)

        def log_request(self, *ignored):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        flags = [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-sync",
            "--disable-background-networking",
            "--disable-component-update",
            "--dump-dom",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--enable-logging=stderr",
            f"--user-data-dir={tmp_path}",
            *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
        ]
        url = f"http://127.0.0.1:{server.server_port}/report.html"
        done = subprocess.run([browser, *flags, url], capture_output=True, text=True, timeout=100)
        server.shutdown()
    assert "Linf_table3" in done.stdout
    assert "Content Security Policy" not in done.stderr
    assert (asked, blocked) == (["/report.html"], [])


@needs("pdflatex")
def test_every_table_compiles_and_fits_the_page(folder, tmp_path):
    long = [
        record(
            f"MODEL_WITH_A_LONG_NAME_{i}_año_模型.mps",
            f"my_own_method_{j}.py:Class",
            1234.5 + j,
            origin=Origin.FILE,
        )
        for i in range(9)
        for j in range(6)
    ]
    write_report([stored(tmp_path, long)], tmp_path, print)
    files = [*folder.glob("*.tex"), *tmp_path.glob("*.tex")]
    assert [fault for file in files for fault in faults(file)] == []
    (tmp_path / "wide.tex").write_text(r"\mbox{" + "wide " * 30 + "}")
    assert "Overfull" in faults(tmp_path / "wide.tex")[0]


def test_the_report_opens_with_what_was_run_and_an_absent_problem_is_one_cell(folder):
    text = (folder / "report.md").read_text()
    assert re.search(
        r"on 2 of its 8 LPs.*guarded iteration.*1 is not comparable",
        text.split("\n\n")[1],
    )
    assert (folder / "table2.md").read_text().count("not available") == 1
    assert "Not available, and so not run: Linf_bts4" in (folder / "report.html").read_text()


def test_an_archive_stands_for_its_folder(folder, tmp_path):
    archive = tmp_path / "all.tar.xz"
    densebench("runs", folder, "--archive", archive)
    assert Store(archive, print).read() == Store(folder, print).read()
    densebench("report", archive, cwd=tmp_path)
    assert rows(tmp_path / "results" / "all" / "table2.csv") == rows(folder / "table2.csv")
    assert "0 regression" in densebench("compare", archive, folder).stdout
    archive.write_bytes(archive.read_bytes()[:-20])
    with pytest.raises(InputError, match="nor a whole archive"):
        Store(archive, print).read()


def test_scores_charge_failures_and_keep_unsolved_problems():
    (setup,) = group_setups(
        [
            record("a", "mod", 1.0),
            record("a", "full", 3.0),
            record("b", "mod", 0.1, status="WRONG"),
            record("b", "full", 7.0),
            record("c", "mod", 0.1, status="ERROR"),
            record("c", "full", status="MEMORY"),
        ]
    )
    mod, full = summary(setup).rows
    assert mod == ["mod", "1", "3", "0", f"{(2 * 101 * 101) ** (1 / 3) - 1:.2f}"]
    assert full == ["full", "2", "3", "0", f"{(4 * 8 * 101) ** (1 / 3) - 1:.2f}"]
    assert profile(setup) == {"mod": [(1, 1 / 3)], "full": [(1, 1 / 3), (3, 2 / 3)]}


def test_one_failed_repeat_is_a_failure():
    (setup,) = group_setups(
        [*repeats("a", "mod", 1.0, 1.0), record("a", "mod", status="ERROR", repeat=3)]
    )
    assert median_tables(setup.lines)[1].rows[0][1] == "ERROR"


def test_shared_timings_are_marked():
    (setup,) = group_setups([record("a", "mod", shared=True), record("a", "full")])
    table = median_tables(setup.lines)[1]
    assert (table.header[-1], table.rows[0][-1]) == ("shared timing", "mod")


def test_bad_records_are_named_and_skipped(tmp_path):
    stored(tmp_path, [record("p", "mod")])
    contents = {
        "cut": '{"format": 1, "run',
        "odd": '{"format": 1, "run": 3}',
        "list": "[]",
        "new": '{"format": 99}',
    }
    for name, content in contents.items():
        (tmp_path / "records" / f"{name}.json").write_text(content)
    warnings = []
    assert len(Store(tmp_path, warnings.append).read().records) == 1
    assert [re.search(r"(\w+)\.json.*(damaged|newer)", text).groups() for text in warnings] == [
        ("cut", "damaged"),
        ("list", "damaged"),
        ("new", "newer"),
        ("odd", "damaged"),
    ]


def test_a_folder_with_no_records(tmp_path):
    with pytest.raises(InputError, match="no readable records"):
        write_report([tmp_path], tmp_path, print)
    Store(tmp_path, print).note_absence("Linf_bts4")
    write_report([tmp_path], tmp_path, print)
    assert rows(tmp_path / "table1.csv")[1][1] == "not available"
