"""The report: on the paper, where the records hold its experiment, and else the general one."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from densebench.errors import InputError
from densebench.methods import PAPER_METHODS
from densebench.paper.claims import overview, verdicts
from densebench.paper.opening import KEY, how_to_add_plain_runs, opening, safeguards, sources
from densebench.paper.plots import against_paper, w_plot
from densebench.paper.published import published
from densebench.paper.study import Study
from densebench.paper.tables import (
    beside_paper,
    guarded_tables,
    in_paper_order,
    median_tables,
    orders_table,
    other_tables,
    paper_tables,
)
from densebench.paper.terminal import for_terminal
from densebench.paper.verdict import Verdict
from densebench.report import document as general
from densebench.report import write
from densebench.report.document import Document, Part, Section
from densebench.report.plots import convergence, iterations_by_order, phases, profile_plot
from densebench.report.provenance import notices
from densebench.report.repeats import SOLVE_TIME
from densebench.report.scores import summary
from densebench.report.selection import EVERYTHING, Selection
from densebench.report.setups import Line, Setup, read_setups
from densebench.report.style import Plot
from densebench.report.table import Table
from densebench.report.tables import ranges
from densebench.report.w import measuring_w, w_by_method, w_table

# Every name that a report of any release has written, so that a stale file is cleared.
TABLES = (
    "table1", "table2", "table3", "orders", "guarded_iterations", "guarded_seconds",
    "other_seconds", "other_iterations", "peers", "stress", "stress_strict", "literal", "verdicts",
    "pairs",
)  # fmt: skip
COMPARISON_TABLES = ("summary", "results", "seconds", "ranges", "w")
PLOTS = ("against_paper", "levels")


def write_report(
    folders: list[Path], output: Path, warn: Callable[[str], None], first: int = 1,
    selection: Selection = EVERYTHING,
) -> Document:  # fmt: skip
    """`first` is the number of the setup to put first."""
    found, absent = read_setups(folders, warn, selection)
    setups = arranged(found)
    if not 1 <= first <= max(len(setups), 1):
        raise InputError(f"there is no setup {first}: the records hold {len(setups)}")
    setups = setups[first - 1 : first] + setups[: first - 1] + setups[first:]
    on_paper = is_papers(setups[0]) if setups else bool(absent & published().keys())
    candidates = setups if first == 1 else setups[:1]
    compared = next((setup for setup in candidates if setup.has_own_method), None)
    document = (compose if on_paper else general.compose)(setups, absent, compared)
    document.notices.extend(selection.notices())
    if on_paper and setups and not any(setup.plain and is_papers(setup) for setup in setups):
        folder = folders[0] if folders[0].is_dir() else output
        document.notices.extend(how_to_add_plain_runs(Study(setups[0]), folder))

    tables = [_files(setup) for setup in setups] or [[]]
    own = [one for one in document.sections if not one.title.startswith("Setup ")]
    shown = general.tables_in(own)
    # The tables of a comparison are among the files of their own setup already.
    tables[0] += [table for table in shown if table.name not in COMPARISON_TABLES]
    files = write.contents(document, setups, tables)
    write.write_files(output, files, write.TABLES + TABLES, write.PLOTS + PLOTS, warn)
    return document


def arranged(setups: list[Setup]) -> list[Setup]:
    """The setup nearest to the paper's experiment comes first, and its rows are in its order."""

    def standing(setup: Setup) -> tuple[bool, int, int]:
        study = Study(setup)
        others = len(setup.chosen - {("dense", "paper")}) if study.cells else 0
        return not (study.plain and is_papers(setup)), -study.cells, others

    return [replace(one, lines=in_paper_order(one.lines)) for one in sorted(setups, key=standing)]


def is_papers(setup: Setup) -> bool:
    """Whether one of its methods ran under its dense-column rule, and its problems were asked for.

    If none of those is available, a folder with the user's own problems is not the paper's.
    """
    ran = [line for line in Study(setup).rows() if line.runs]
    asked = any(line.absent and line.name in published() for line in setup.lines)
    only_stand_ins = asked and all(x.problem and x.problem.origin == "generated" for x in ran)
    on_its_problems = any(line.name in published() for line in ran) or (ran and only_stand_ins)
    return setup.facts.get("dense") == "paper" and bool(on_its_problems)


def studies(setups: list[Setup]) -> list[Study]:
    """The first setup. If its runs are plain, the guarded ones that are nearest come second."""
    first = [Study(setup) for setup in setups[:1]]
    others = [Study(setup) for setup in setups[1:] if first[0].plain and is_papers(setup)]
    return first + [study for study in others if not study.plain][:1]


def _files(setup: Setup) -> list[Table]:
    """Whichever report is made, a program finds these."""
    study = Study(setup)
    ours = paper_tables(study) if set(setup.methods) & set(study.methods.values()) else []
    return [*general.setup_tables(setup), *ours, *other_tables(setup)]


def _setup_tables(setup: Setup) -> list[Table]:
    if not is_papers(setup):
        return general.setup_tables(setup)
    return [*paper_tables(Study(setup)), *other_tables(setup), summary(setup), *w_table(setup)]


def compose(setups: list[Setup], absent: set[str], compared: Setup | None) -> Document:
    """It opens with the setup that is `compared`, if there is one."""
    shown = studies(setups)
    first = shown[0] if shown else None
    judged = verdicts(shown)
    head = general.comparison(setups, compared) if compared else Document([], [], [], [])
    first_is_compared = first is not None and first.setup is compared
    if first:
        tables = _setup_tables(first.setup)
        spread = orders_table(first) if first.plain else ranges(first.setup, SOLVE_TIME)
    else:
        tables = median_tables(in_paper_order([Line(name, None, {}, True) for name in absent]))
        spread = []
    if first_is_compared:
        tables = [table for table in tables if table.name not in COMPARISON_TABLES]
    guarded = [
        Section("The guarded methods", [safeguards(shown[0], study), *guarded_tables(study)])
        for study in shown[1:]
    ]
    others = [setup for setup in setups if all(setup is not study.setup for study in shown[1:])]
    variants = general.sweep_sections(others)
    tables[:3] = beside_paper(tables[:3])
    plots = [*against_paper(first)] if first else []
    plots += _plots(first) if first and not first_is_compared else []
    # Those with a method that "The guarded methods" leaves out keep their section at the end.
    whole = [s.setup for s in shown if s is first or set(s.setup.methods) <= set(PAPER_METHODS)]
    whole += [compared] if compared and all(compared is not setup for setup in whole) else []
    sections = [
        *head.sections,
        Section(
            "The paper's tables" if compared else "Tables", [*tables[:3], *spread, *tables[3:]]
        ),
        *guarded,
        Section("Verdicts", [sources(first), overview(judged, first), KEY]),
        Section("Claims", []),
        *(Section(f"{i}. {v.claim}", _evidence(v), True, v.label) for i, v in enumerate(judged, 1)),
        *variants,
        *([Section("The paper's plots" if compared else "Plots", plots)] if plots else []),
        *general.closing_sections(setups, _setup_tables, whole),
    ]
    more = general.tables_in(guarded + variants)
    brief = tables[:3] if first_is_compared else [one for one in tables if one.name != "w"]
    terminal = for_terminal(first, [*brief, *more], judged) if first else []
    words = [*head.opening, opening(first, judged)]
    return Document(words, notices(setups, absent, whole), sections, head.shown + terminal)


def _plots(study: Study) -> list[Plot]:
    setup = study.setup
    in_detail = w_plot(study) if measuring_w(setup) <= {study.methods["mod"]} else []
    of_w = in_detail or w_by_method(setup)
    return [
        *iterations_by_order(setup), *profile_plot(setup), *of_w, *convergence(setup),
        *phases(setup),
    ]  # fmt: skip


def _evidence(verdict: Verdict) -> list[Part]:
    caveat = [f"Caveat: {verdict.caveat}"] if verdict.caveat else []
    return [f"Rule: {verdict.rule}", *caveat, *verdict.figures]
