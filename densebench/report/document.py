"""The report's content, in the order in which it is read."""

from dataclasses import dataclass

from densebench.bench.record import Record
from densebench.report.claims import verdicts
from densebench.report.plots import all_plots
from densebench.report.scores import summary
from densebench.report.setups import Line, Setup
from densebench.report.style import Plot
from densebench.report.table import Table
from densebench.report.tables import PROBLEM, beside_paper, other_tables, paper_tables
from densebench.report.verdict import Verdict

TITLE = "densebench report"
SUBJECT = (
    'Measured against "Handling dense columns in Interior-Point Methods" (Villalba and Oliveira). '
    "The Linf tables are Jordi Castro's. Times are medians over repeats."
)


@dataclass(frozen=True)
class Section:
    title: str
    tables: list[Table]
    text: str = ""


@dataclass(frozen=True)
class Document:
    notices: list[str]
    verdicts: list[Verdict]
    results: list[Section]
    plots: list[Plot]
    closing: list[Section]

    @property
    def overview(self) -> Table:
        rows = [[f"{i}. {v.claim}", v.word, v.basis] for i, v in enumerate(self.verdicts, 1)]
        note = (
            "Judged on the paper's problems that were run with its dense-column rule. "
            "The rule and the figures of each claim follow the tables."
        )
        return Table("verdicts", "Verdicts", ["claim", "verdict", "basis"], rows, note, 3)


def setup_tables(setup: Setup) -> list[Table]:
    return [*paper_tables(setup.lines), *other_tables(setup), summary(setup)]


def compose(setups: list[Setup], lines: list[Line]) -> Document:
    """`lines` are the first setup's, or only absent problems when nothing was run."""
    results = [Section("Tables", setup_tables(setups[0]) if setups else paper_tables(lines))]
    if beside := beside_paper(lines):
        results.append(Section("Beside the paper", beside))
    closing = [Section("Provenance", _provenance(setups))] if setups else []
    for number, setup in enumerate(setups[1:], 2):
        text = f"It differs from setup 1 in {_differences(setup, setups[0])}."
        closing.append(Section(f"Setup {number}", setup_tables(setup), text))
    plots = all_plots(setups[0]) if setups else []
    return Document(_notices(setups, lines), verdicts(setups), results, plots, closing)


def _differences(setup: Setup, first: Setup) -> str:
    return ", ".join(f"{name} ({setup.facts.get(name)})" for name in setup.differences(first))


def _notices(setups: list[Setup], lines: list[Line]) -> list[str]:
    notices = []
    if len(setups) > 1:
        differing = dict.fromkeys(name for s in setups[1:] for name in s.differences(setups[0]))
        notices.append(
            f"The records come from {len(setups)} setups, which differ in {', '.join(differing)}. "
            "They are not mixed: the main tables and the plots show setup 1, and each other setup "
            "has its own tables, at the end of the report and in a folder setup-N."
        )
    if absent := [line.label for line in lines if line.absent]:
        notices.append(f"Not available, and so not run: {', '.join(absent)}.")
    if any(setup.facts.get("backend") == "scipy" for setup in setups):
        notices.append(
            "Some runs used SciPy's factorisation, which is several times slower than CHOLMOD."
        )
    warnings = (
        f"{record.run.problem.name}: {warning}"
        for setup in setups
        for record in setup.records
        for warning in (*record.run.problem.warnings, *record.outcome.warnings)
    )
    return [*notices, *dict.fromkeys(warnings)]


def _provenance(setups: list[Setup]) -> list[Table]:
    facts = [setup.facts | _run_facts(setup.records) for setup in setups]
    names = dict.fromkeys(name for some in facts for name in some)
    values = {name: [str(some.get(name, "")) for some in facts] for name in names}
    rows = [
        [
            name,
            each[0]
            if len(set(each)) == 1
            else "; ".join(f"setup {i}: {v}" for i, v in enumerate(each, 1)),
        ]
        for name, each in values.items()
        if set(each) - {"None", ""}
    ]
    problems = {
        (line.label, line.problem.origin.in_words, line.problem.sha256[:16]): None
        for setup in setups
        for line in setup.lines
        if line.problem
    }
    failures = dict.fromkeys(
        (str(number), line.label, method, str(outcome.status), outcome.message)
        for number, setup in enumerate(setups, 1)
        for line in setup.lines
        for method, runs in line.runs.items()
        for outcome in runs.outcomes
        if not runs.solved and outcome.message
    )
    tables = [
        Table("", "Machine and settings", ["item", "value"], rows, text_columns=2),
        Table(
            "", "Origins", [PROBLEM, "origin", "SHA-256"], list(map(list, problems)), text_columns=3
        ),
    ]
    if failures:
        header = ["setup", PROBLEM, "method", "status", "reason"]
        tables.append(Table("", "Failures", header, list(map(list, failures)), text_columns=5))
    return tables


def _run_facts(records: list[Record]) -> dict[str, str]:
    days = sorted({record.finished[:10] for record in records})
    return {
        "solvers": ", ".join(sorted({record.outcome.backend for record in records})),
        "native libraries": ", ".join(sorted({name for record in records for name in record.blas})),
        "repeats": str(max(record.run.repeat for record in records)),
        "run on": " to ".join(dict.fromkeys([days[0], days[-1]])),
    }
