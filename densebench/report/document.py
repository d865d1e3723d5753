"""A report's content, in the order in which it is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from densebench.bench.labels import in_words
from densebench.report.plots import convergence, iterations_by_order, phases, profile_plot
from densebench.report.provenance import notices, provenance
from densebench.report.repeats import TOTAL_TIME
from densebench.report.scores import solved_means, summary
from densebench.report.setups import Setup
from densebench.report.style import Plot
from densebench.report.sweep import find_sweep, sweep_plot, sweep_table
from densebench.report.table import Table
from densebench.report.tables import ranges, results, side_by_side
from densebench.report.w import w_by_method, w_table

Part = Table | Plot | str  # a text is a paragraph


class Command(str):
    """A notice that is a command to copy, so its line is never broken."""


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]
    minor: bool = False  # it belongs to the section before
    badge: str = ""


@dataclass(frozen=True)
class Document:
    opening: list[str]
    notices: list[str]
    sections: list[Section]
    shown: list[Table]  # on the terminal

    @property
    def plots(self) -> list[Plot]:
        return [part for one in self.sections for part in one.parts if isinstance(part, Plot)]


def tables_in(sections: Sequence[Section]) -> list[Table]:
    return [part for one in sections for part in one.parts if isinstance(part, Table)]


def setup_tables(setup: Setup) -> list[Table]:
    return [
        summary(setup), results(setup), *side_by_side(setup), *ranges(setup, TOTAL_TIME),
        *w_table(setup),
    ]  # fmt: skip


def comparison(setups: list[Setup], setup: Setup) -> Document:
    """The methods of one setup, side by side. Unless it is the first, its plots get its number."""
    number = next(i for i, one in enumerate(setups, 1) if one is setup)
    prefix = f"setup-{number}-" if number > 1 else ""

    def named(plots: list[Plot]) -> list[Plot]:
        return [replace(plot, name=prefix + plot.name) for plot in plots]

    scores, *tables = setup_tables(setup)
    plots = [*w_by_method(setup), *iterations_by_order(setup), *convergence(setup), *phases(setup)]
    sections = [
        Section("Summary", [scores, *named(profile_plot(setup))]),
        Section("Results", tables),
        *([Section("Plots", named(plots))] if plots else []),
    ]
    opening = (
        f"{f'Setup {number} has ' * (number > 1)}{len(setup.methods)} method(s) on "
        f"{len(setup.measured)} problem(s), with {in_words(setup.chosen)} and a limit of "
        f"{setup.timeout:g} s. {solved_means(setup)} Times and iterations are medians."
    )
    of_w = [table for table in tables if table.name == "w" and setup.has_own_method]
    return Document([opening], [], sections, [scores, tables[0], *of_w])


def compose(setups: list[Setup], absent: set[str], compared: Setup | None) -> Document:
    """The report on any problems. It opens with the setup that is `compared`, or else the first."""
    if not setups:
        return Document(["Nothing was run."], notices(setups, absent), [], [])
    setup = compared or setups[0]
    head, variants = comparison(setups, setup), sweep_sections(setups)
    sections = [
        *head.sections[:2],
        *variants,
        *head.sections[2:],
        *closing_sections(setups, setup_tables, [setup]),
    ]
    shown = head.shown + tables_in(variants)
    return Document(head.opening, notices(setups, absent, [setup]), sections, shown)


def sweep_sections(setups: list[Setup]) -> list[Section]:
    sweep = find_sweep(setups)
    return [Section("Variants", [sweep_table(sweep), sweep_plot(sweep)])] if sweep else []


def closing_sections(
    setups: list[Setup], tables: Callable[[Setup], list[Table]], shown: Sequence[Setup]
) -> list[Section]:
    """The setups that are `shown` already get no section here."""
    sections = [Section("Provenance", provenance(setups))] if setups else []
    for number, setup in enumerate(setups, 1):
        if any(setup is other for other in shown):
            continue
        how = ", ".join(f"{n} ({setup.facts.get(n)})" for n in setup.differences(setups[0]))
        text = [f"It differs from setup 1 in {how}."] if number > 1 else []
        sections.append(Section(f"Setup {number}", [*text, *tables(setup)]))
    return sections
