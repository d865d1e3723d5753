"""The report: on the paper, where the records hold its experiment, and else the general one."""

from collections.abc import Callable, Sequence
from pathlib import Path

from densebench.common.errors import InputError
from densebench.harness.paper.claims import in_three_columns, on_guarded_runs, overview, verdicts
from densebench.harness.paper.plots import against_paper
from densebench.harness.paper.prose import (
    KEY,
    RULES,
    how_to_add_plain_runs,
    more_runs,
    opening,
    safeguards,
)
from densebench.harness.paper.published import published
from densebench.harness.paper.reliability import pair_tables
from densebench.harness.paper.setups import arranged, guarded_study, is_papers
from densebench.harness.paper.study import Study
from densebench.harness.paper.tables import (
    guarded_tables,
    median_tables,
    orders_table,
    other_tables,
    three_tables,
    told_apart,
    with_papers_figures,
)
from densebench.harness.paper.terminal import screen
from densebench.harness.paper.verdict import Verdict
from densebench.harness.report import document as general
from densebench.harness.report import write
from densebench.harness.report.cells import SOLVE_TIME
from densebench.harness.report.document import Chapter, Document, Part, Section
from densebench.harness.report.plots import convergence, iterations_by_order, phases, profile_plot
from densebench.harness.report.provenance import older_versions
from densebench.harness.report.result_tables import ranges
from densebench.harness.report.run_frame import runs_csv
from densebench.harness.report.scores import summary
from densebench.harness.report.selection import EVERYTHING, Selection
from densebench.harness.report.setups import Line, Setup, read_setups, without_older_versions
from densebench.harness.report.table import Table
from densebench.harness.report.w_spectrum import w_plot, w_table
from densebench.solver.methods import LITERAL_METHODS, PAPER_METHODS

COMPARISON_TABLES = ("summary", "results", "seconds", "ranges", "solves", "w")


def write_report(
    folders: list[Path],
    output: Path,
    warn: Callable[[str], None],
    first: int = 1,
    selection: Selection = EVERYTHING,
    all_versions: bool = False,
) -> Document:
    """`first` is the number of the setup to put first."""
    found, absent = read_setups(folders, warn, selection)
    stored = arranged(found)
    on_older_versions = [] if all_versions else older_versions(stored)
    setups = arranged(without_older_versions(found)) if on_older_versions else stored
    if not 1 <= first <= max(len(setups), 1):
        raise InputError(f"there is no setup {first}: the records hold {len(setups)}")
    setups, stored = (
        some[first - 1 : first] + some[: first - 1] + some[first:] for some in (setups, stored)
    )
    on_paper = is_papers(setups[0]) if setups else bool(absent & published().keys())
    candidates = setups if first == 1 else setups[:1]
    compared = next((setup for setup in candidates if setup.has_own_method), None)
    has_plain = any(setup.plain and is_papers(setup) for setup in setups)
    named: general.Naming = told_apart if has_plain else general.as_it_is
    if not on_paper:
        compared = compared or next(iter(setups), None)
    chapters = [general.comparison(setups, compared, named)] if compared else []
    if on_paper:
        chapters.append(_chapter(setups, compared, named) if setups else _with_no_runs(absent))
    of_setup = _setup_tables if on_paper else general.setup_tables
    document = general.compose(setups, absent, chapters, of_setup, named)
    document.notices.extend(selection.notices())
    document.notices.extend(on_older_versions)
    if on_paper and setups and not has_plain:
        folder = folders[0] if folders[0].is_dir() else output
        document.notices.extend(how_to_add_plain_runs(Study(setups[0]), folder))

    tables = [[named(table, setup) for table in _files(setup)] for setup in setups] or [[]]
    own = [one for one in document.sections if not one.title.startswith("Setup ")]
    # The tables of a comparison are among the files of their own setup already.
    tables[0] += [table for table in general.tables_in(own) if table.name not in COMPARISON_TABLES]
    tables[0] += document.only_in_files
    files = write.contents(document, setups, tables)
    files["runs.csv"] = runs_csv([setup.every_run for setup in stored]).encode(
        errors="backslashreplace"
    )
    write.write_files(output, files, warn)
    return document


def _files(setup: Setup) -> list[Table]:
    """Whichever report is made, a program finds these."""
    study = Study(setup)
    ours = three_tables(study) if set(setup.methods) & set(study.methods.values()) else []
    return [*general.setup_tables(setup), *ours, *other_tables(setup)]


def _setup_tables(setup: Setup) -> list[Table]:
    if not is_papers(setup):
        return general.setup_tables(setup)
    return [*three_tables(Study(setup)), *other_tables(setup), summary(setup), *w_table(setup)]


def _chapter(setups: list[Setup], compared: Setup | None, named: general.Naming) -> Chapter:
    """On the first setup. One that is `compared` has a chapter before this."""
    setup, study, guarded = setups[0], Study(setups[0]), guarded_study(setups)
    judged = verdicts(study)
    verdict_table = overview(judged, study)
    tables = [with_papers_figures(named(table, setup), setup) for table in three_tables(study)]
    # The paper's experiment adds andersen to its plain runs. Any other method is the user's wish.
    is_wished = setup is not compared and set(setup.methods) - {*PAPER_METHODS, *LITERAL_METHODS}
    wished = [named(table, setup) for table in other_tables(setup)] if is_wished else []
    answer = [
        Section("The paper's tables" if compared else "Tables", tables),
        Section("Verdicts", [in_three_columns(verdict_table)]),
        Section("Against the paper", against_paper(study)),
        Section("Other methods", wished),
    ]

    evidence = _evidence(study, judged, named, is_compared=setup is compared)
    also_shown = []
    if guarded:
        both = [named(table, guarded.setup) for table in guarded_tables(guarded)]
        parts: list[Part] = [safeguards(study, guarded), *both, *on_guarded_runs(guarded)]
        evidence.append(Section("Guarded runs", parts, folded=True))
        # With a method that this section leaves out, they also keep their section at the end.
        if set(guarded.setup.methods) <= set(PAPER_METHODS):
            also_shown.append(guarded.setup)
    evidence.append(Section("Key", [KEY], folded=True))

    return Chapter(
        setup,
        [opening(study, judged)],
        answer,
        evidence,
        screen=[*(table.shown.terminal() for table in wished), *screen(tables, judged)],
        notices=more_runs(study, judged),
        only_in_files=[verdict_table],
        also_shown=also_shown,
        is_no_variant=[guarded.setup] if guarded else [],
    )


def _with_no_runs(absent: set[str]) -> Chapter:
    names = [*published(), *sorted(absent - published().keys())]
    tables = median_tables([Line(name, None, {}, name in absent) for name in names])
    judged = verdicts(None)
    answer = [Section("Tables", tables)]
    return Chapter(None, [opening(None, judged)], answer, only_in_files=[overview(judged, None)])


def _evidence(
    study: Study, judged: list[Verdict], named: general.Naming, is_compared: bool
) -> list[Section]:
    """From the first setup. If that is compared, its scores and plots have been shown already."""
    setup = study.setup
    rules = [
        Section(f"Claim {number}", [verdict.rule, *verdict.figures])
        for number, verdict in enumerate(judged, 1)
    ]
    orders: list[Part] = [*(orders_table(study) if study.plain else ranges(setup, SOLVE_TIME))]
    scores: list[Part] = []
    plots: list[Part] = []
    if not is_compared:
        orders += iterations_by_order(setup)
        scores += [summary(setup), *profile_plot(setup), *w_table(setup)]
        plots += [*w_plot(setup), *convergence(setup), *phases(setup)]
    contents: dict[str, Sequence[Part]] = {
        "Rules": [RULES, *rules],
        "Pairs": pair_tables(study),
        "Orders": orders,
        "Scores": scores,
        "More plots": plots,
    }
    return [
        Section(title, [named(x, setup) if isinstance(x, Table) else x for x in parts], folded=True)
        for title, parts in contents.items()
    ]
