"""A report's content, in the order in which it is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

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


def setup_tables(setup: Setup) -> list[Table]:
    return [summary(setup), results(setup), *side_by_side(setup), *ranges(setup, TOTAL_TIME)]


def compose(setups: list[Setup], absent: set[str]) -> Document:
    """The report on any problems."""
    if not setups:
        return Document(["Nothing was run."], notices(setups, absent), [], [])
    setup, variants = setups[0], sweep_sections(setups)
    scores, *tables = setup_tables(setup)
    plots = [*iterations_by_order(setup), *convergence(setup), *phases(setup)]
    sections = [
        Section("Summary", [scores, *profile_plot(setup)]),
        Section("Results", tables),
        *variants,
        *([Section("Plots", plots)] if plots else []),
        *closing_sections(setups, setup_tables),
    ]
    opening = (
        f"{len(setup.methods)} method(s) on {len(setup.measured)} problem(s), with "
        f"{in_words(setup.chosen)} and a limit of {setup.timeout:g} s. {solved_means(setup)} "
        "Times and iterations are medians."
    )
    shown = [scores, tables[0], *(t for one in variants for t in one.parts if isinstance(t, Table))]
    return Document([opening], notices(setups, absent), sections, shown)


def sweep_sections(setups: list[Setup]) -> list[Section]:
    sweep = find_sweep(setups)
    return [Section("Variants", [sweep_table(sweep), sweep_plot(sweep)])] if sweep else []


def closing_sections(
    setups: list[Setup], tables: Callable[[Setup], list[Table]], shown: Sequence[Setup] = ()
) -> list[Section]:
    """The setups that are `shown` already get no section here."""
    sections = [Section("Provenance", provenance(setups))] if setups else []
    for number, setup in enumerate(setups[1:], 2):
        if any(setup is other for other in shown):
            continue
        how = ", ".join(f"{n} ({setup.facts.get(n)})" for n in setup.differences(setups[0]))
        text = f"It differs from setup 1 in {how}."
        sections.append(Section(f"Setup {number}", [text, *tables(setup)]))
    return sections
