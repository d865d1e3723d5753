"""A report's content, in the order in which it is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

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
from densebench.harness.report.w_spectrum import w_by_method, w_table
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


def comparison(setups: list[Setup], setup: Setup, named: Naming) -> Document:
    """The methods of one setup, side by side. Unless it is the first, its plots get its number."""
    number = setups.index(setup) + 1
    prefix = f"setup-{number}-" if number > 1 else ""

    def numbered(plots: list[Plot]) -> list[Plot]:
        return [replace(plot, name=prefix + plot.name) for plot in plots]

    scores, *tables = (named(table, setup) for table in setup_tables(setup))
    plots = [*w_by_method(setup), *iterations_by_order(setup), *convergence(setup), *phases(setup)]
    sections = [
        Section("Summary", [scores, *numbered(profile_plot(setup))]),
        Section("Results", tables),
        *([Section("Plots", numbered(plots))] if plots else []),
    ]
    opening = (
        f"{f'Setup {number}' if number > 1 else 'This report'} has {len(setup.methods)} method(s) "
        f"on {len(setup.measured)} problem(s), with {in_words(setup.chosen)} and a limit of "
        f"{setup.timeout:g} s. Times and iterations are medians."
    )
    of_own = [table for table in tables if table.name in ("solves", "w") and setup.has_own_method]
    screen = [table.shown.terminal() for table in (scores, tables[0], *of_own)]
    return Document([opening], [], sections, screen)


def compose(
    setups: list[Setup], absent: set[str], compared: Setup | None, named: Naming
) -> Document:
    """The report on any problems. It opens with the setup that is `compared`, or else the first."""
    if not setups:
        return Document(["Nothing was run."], notices(setups, absent), [], [])
    setup = compared or setups[0]
    head = comparison(setups, setup, named)
    variants, hidden = of_sweep(setups)
    sections = [
        *head.sections[:2],
        *variants,
        *head.sections[2:],
        *closing_sections(setups, setup_tables, [setup], named),
    ]
    screen = head.screen + [table.shown.terminal() for table in tables_in(variants)]
    return Document(head.opening, notices(setups, absent, [setup]), sections, screen, hidden)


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
