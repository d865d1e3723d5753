"""A report's content, in the order in which it is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from densebench.harness.report.cells import TOTAL_TIME
from densebench.harness.report.curves import curve_plots, curve_table
from densebench.harness.report.plots import convergence, iterations_by_order, phases, profile_plot
from densebench.harness.report.provenance import notices, provenance
from densebench.harness.report.result_tables import linear_solves, ranges, results, side_by_side
from densebench.harness.report.scores import summary
from densebench.harness.report.setups import Setup
from densebench.harness.report.style import Plot
from densebench.harness.report.sweep import find_sweep, sweep_plot, sweep_table
from densebench.harness.report.table import Table
from densebench.harness.report.w_spectrum import w_plot, w_table
from densebench.harness.runs.labels import in_words

# Spells out the names of the methods in a table of this setup's runs.
Naming = Callable[[Table, Setup], Table]


def as_it_is(table: Table, setup: Setup) -> Table:
    return table


class Command(str):
    """A notice that is a command to copy, so its line is never broken."""


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence["Part"]
    folded: bool = False  # the page shows it once it is clicked


Part = Table | Plot | Section | str  # a text is a paragraph


@dataclass(frozen=True)
class Document:
    opening: list[str]
    notices: list[str]
    sections: list[Section]
    screen: list[str]  # blocks of text for the terminal
    only_in_files: list[Table] = field(default_factory=list)

    @property
    def plots(self) -> list[Plot]:
        return [part for one in self.sections for part in one.parts if isinstance(part, Plot)]

    def for_a_reader(self) -> "Document":
        """With the tables as they are shown, and each note under the first table that has it."""
        said: set[str] = set()

        def shown(part: Part) -> Part:
            if isinstance(part, Section):
                return replace(part, parts=list(map(shown, part.parts)))
            if not isinstance(part, Table):
                return part
            notes = tuple(note for note in part.shown.all_notes if note not in said)
            said.update(notes)
            return replace(part.shown, notes=notes, iteration="", footnotes=())

        sections = [replace(one, parts=list(map(shown, one.parts))) for one in self.sections]
        return replace(self, sections=sections)


def tables_in(sections: Sequence[Section]) -> list[Table]:
    return [part for one in sections for part in one.parts if isinstance(part, Table)]


def setup_tables(setup: Setup) -> list[Table]:
    return [
        summary(setup),
        results(setup),
        *side_by_side(setup),
        *ranges(setup, TOTAL_TIME),
        *linear_solves(setup),
        *w_table(setup),
    ]


@dataclass(frozen=True)
class Chapter:
    """What a report says of one setup: the paper's experiment, or a comparison of methods."""

    setup: Setup | None = None
    opening: list[str] = field(default_factory=list)
    answer: list[Section] = field(default_factory=list)
    evidence: list[Section] = field(default_factory=list)  # follows the answers of all chapters
    screen: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    only_in_files: list[Table] = field(default_factory=list)
    also_shown: list[Setup] = field(default_factory=list)  # which then need no section of their own
    is_no_variant: list[Setup] = field(default_factory=list)


def comparison(setups: list[Setup], setup: Setup, named: Naming) -> Chapter:
    """The methods of one setup, side by side. Unless it is the first, its plots get its number."""
    number = setups.index(setup) + 1
    prefix = f"setup-{number}-" if number > 1 else ""

    def numbered(plots: list[Plot]) -> list[Plot]:
        return [replace(plot, name=prefix + plot.name) for plot in plots]

    scores, *tables = (named(table, setup) for table in setup_tables(setup))
    plots = [*w_plot(setup), *iterations_by_order(setup), *convergence(setup), *phases(setup)]
    answer = [
        Section("Summary", [scores, *numbered(profile_plot(setup))]),
        Section("Results", tables),
    ]
    opening = (
        f"{f'Setup {number}' if number > 1 else 'This report'} has {len(setup.methods)} method(s) "
        f"on {len(setup.measured)} problem(s), with {in_words(setup.chosen)} and a limit of "
        f"{setup.timeout:g} s. Times and iterations are medians."
    )
    of_own = [table for table in tables if table.name in ("solves", "w") and setup.has_own_method]
    screen = [table.shown.terminal() for table in (scores, tables[0], *of_own)]
    return Chapter(setup, [opening], answer, [Section("Plots", numbered(plots))], screen)


def compose(
    setups: list[Setup],
    absent: set[str],
    chapters: list[Chapter],
    tables: Callable[[Setup], list[Table]],
    named: Naming,
) -> Document:
    """The chapters' answers, the variants, the evidence, and the `tables` of each other setup."""

    def joined(part: str) -> list[Any]:
        return [item for chapter in chapters for item in getattr(chapter, part)]

    shown = [*dict.fromkeys(one.setup for one in chapters if one.setup), *joined("also_shown")]
    variants, hidden = of_sweep([one for one in setups if one not in joined("is_no_variant")])
    closing = closing_sections(setups, tables, shown, named) if setups else []
    sections = [*joined("answer"), *variants, *joined("evidence"), *closing]
    return Document(
        joined("opening") or ["Nothing was run."],
        [*notices(setups, absent, shown), *joined("notices")],
        [section for section in sections if section.parts],
        [*joined("screen"), *(table.shown.terminal() for table in tables_in(variants))],
        [*joined("only_in_files"), *hidden],
    )


def of_sweep(setups: list[Setup]) -> tuple[list[Section], list[Table]]:
    """What a reader is shown of the variants, and the tables that only go to files."""
    sweep = find_sweep(setups)
    if sweep is None:
        return [], []
    if curves := curve_plots(sweep):
        return [Section("Variants", [curve_table(sweep), *curves])], [sweep_table(sweep)]
    return [Section("Variants", [sweep_table(sweep), sweep_plot(sweep)])], []


def closing_sections(
    setups: list[Setup],
    tables: Callable[[Setup], list[Table]],
    shown: Sequence[Setup],
    named: Naming,
) -> list[Section]:
    """The setups that are `shown` already get no section here."""
    sections = [Section("Provenance", provenance(setups), folded=True)]
    for number, setup in enumerate(setups, 1):
        if setup in shown:
            continue
        how = ", ".join(f"{n} ({setup.facts.get(n)})" for n in setup.differences(setups[0]))
        text = [f"It differs from setup 1 in {how}."] if number > 1 else []
        parts: list[Part] = [*text, *(named(table, setup) for table in tables(setup))]
        sections.append(Section(f"Setup {number}", parts, folded=True))
    return sections
