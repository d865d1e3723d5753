"""Hold densebench against its targets: python -m benchmarks.targets FOLDER

FOLDER has a folder of records for each experiment, as benchmarks/experiments.py makes them.
Further runs are stored beside those, and the tables go to FOLDER/targets.md and FOLDER/speed.md.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, mean

from benchmarks import experiments, probes, speed
from benchmarks.speed import INTERIOR, lead, lines_of, seconds
from densebench.common.files import write_text
from densebench.harness.instances.cache import Cache
from densebench.harness.report.setups import Line
from densebench.harness.report.table import Table
from densebench.harness.runs.record import Outcome

LARGER_TABLES = ("Linf_five20b", "Linf_nine5d", "Linf_ninenew", "Linf_nine12")
# The first table has next to no cells. The last of each list is ten times the one before it.
TABLE_SIZES = ("gen_tiny", "gen_2way", "gen_2way_x10")
QUANTILE_SIZES = ("gen_quantile", "gen_quantile_x10")
FOUR_GIB = 4 * 2**30 / 1e9  # in GB
YEAR = "gen_five_buses_year"
NOTE = (
    "Means are geometric. A row is MISSED if one of our runs that it needs has no optimum, and a "
    "row whose LPs are not available is not measured. The solver was tuned on all these LPs but "
    "the unseen kinds."
)


@dataclass(frozen=True)
class Target:
    measure: str
    limit: float
    lines: list[Line]  # the LPs, with their runs
    value: Callable[[Line], float]
    overall: Callable[[list[float]], float] = geometric_mean
    at_least: bool = False
    needs: tuple[str, ...] = ("auto",)  # the methods that must have an optimum

    def row(self) -> list[str]:
        goal = f"at {'least' if self.at_least else 'most'} {self.limit:.3g}"
        if not self.lines:
            return [self.measure, goal, "", "not measured"]
        failed = [
            f"{method} on {line.label}"
            for line in self.lines
            for method in self.needs
            if not line.cells[method].optimal
        ]
        if failed:
            return [self.measure, goal, f"no optimum: {', '.join(failed)}", "MISSED"]
        values = [self.value(line) for line in self.lines]
        value = self.overall(values)
        measured = f"{value:.3g}"
        if self.overall in (min, max) and len(values) > 1:
            measured += f" ({self.lines[values.index(value)].label})"
        met = value >= self.limit if self.at_least else value <= self.limit
        return [self.measure, goal, measured, "met" if met else "MISSED"]


@dataclass(frozen=True)
class Figure:
    """A target that is measured directly, and not from stored runs."""

    measure: str
    limit: float
    value: float

    def row(self) -> list[str]:
        verdict = "met" if self.value <= self.limit else "MISSED"
        return [self.measure, f"at most {self.limit:.3g}", f"{self.value:.3g}", verdict]


def run(folder: Path, names: Sequence[str], *options: str) -> list[Line]:
    """The runs, in the order of the problems."""
    experiments.run(folder, names, *options)
    lines = lines_of(folder)
    return [lines[name] for name in names]


def outcome(line: Line) -> Outcome:
    return line.cells["auto"].records[0].outcome


def peak(line: Line, method: str = "auto") -> float:
    """In GB."""
    return line.cells[method].runs["peak_memory_bytes"].max() / 1e9


def against_peers(public: list[Line], unseen_kinds: list[Line]) -> Iterator[Target]:
    def over_interior(line: Line) -> float:
        return lead(line, INTERIOR)

    words = "mean speed over the best interior-point peer"
    yield Target(f"Public LPs: {words}", 2.1, public, over_interior, at_least=True)
    measure = "Public LPs: mean speed over the best peer, with simplex"
    yield Target(measure, 1.4, public, lead, at_least=True)
    yield Target(f"Unseen kinds: {words}", 2.0, unseen_kinds, over_interior, at_least=True)


def of_folding(public: list[Line]) -> Iterator[Target | Figure]:
    files = {path.name: path for path in (*probes.PLANNING, probes.OUTSIDE_CATALOGUE)}

    def percent_lost(line: Line) -> float:
        path = files.get(line.label) or Cache().path(line.label)
        return 100 * probes.seconds_of_folding(path) / seconds(line, "auto")

    unfolded = [x for x in public if not (outcome(x).folded_rows or outcome(x).folded_columns)]
    lost = {line.label: percent_lost(line) for line in unfolded}
    title = "Public LPs that do not fold: percentage of the time lost on the attempt"
    yield Target(f"{title}, arithmetic mean", 2, unfolded, lambda line: lost[line.label], mean)
    yield Target(f"{title}, greatest", 5, unfolded, lambda line: lost[line.label], max)
    for kind, make in (("A chain", probes.chain), ("A shuffled symmetric LP", probes.planted)):
        measure = f"{kind} of ten times the size: growth of the partition's time"
        yield Figure(measure, 13, probes.partition_growth(make))


def against_our_own(groups: dict[str, list[Line]], public: list[Line]) -> Iterator[Target]:
    def over_mod(line: Line, method: str = "auto") -> float:
        return seconds(line, method) / seconds(line, "mod")

    def over_the_faster(line: Line) -> float:
        return seconds(line, "auto") / min(seconds(line, "mod"), seconds(line, "augmented"))

    for title, lines in groups.items():
        yield Target(f"{title}: mean time of auto over mod's", 1.05, lines, over_mod)
    every = public + [line for lines in groups.values() for line in lines]
    words = "time of auto over that of the faster of mod and augmented"
    yield Target(f"All these LPs: mean {words}", 1.1, every, over_the_faster)
    yield Target(f"All these LPs: greatest {words}", 1.6, every, over_the_faster, max)
    yield Target(
        "All these LPs: greatest peak memory of auto over mod's",
        1.2,
        every,
        lambda line: peak(line) / peak(line, "mod"),
        max,
    )
    yield Target(
        "Linf_five20b and the three nine LPs: greatest time of augmented over mod's",
        1.4,
        [line for line in every if line.label in LARGER_TABLES],
        lambda line: over_mod(line, "augmented"),
        max,
        needs=("mod", "augmented"),
    )


def memory_and_growth(folder: Path, dense_large: list[Line]) -> Iterator[Target | Figure]:
    def time(line: Line) -> float:
        return seconds(line, "auto")

    def growth(values: list[float]) -> float:
        return values[-1] / values[-2]

    def own_growth(values: list[float]) -> float:
        """Over what the first LP takes, which is the interpreter's own."""
        return growth([value - values[0] for value in values])

    options = "--method=auto", "--dense=auto"
    *quantiles, year = run(folder / "scale", (*QUANTILE_SIZES, YEAR), *options)
    tables = run(folder / "growth", TABLE_SIZES, *options, "--repeat=3")
    flops = growth([outcome(line).factor_flops or 1 for line in tables])
    nonzeros = growth([outcome(line).factor_nonzeros or 1 for line in tables])
    large = list(lines_of(folder / "large").values())

    yield Target("dense-large: greatest peak memory, in GB", 1.5, dense_large, peak, max)
    yield Target("Large generated tables: greatest peak memory, in GB", FOUR_GIB, large, peak, max)
    yield Target("A year's capacity plan for five buses: peak memory, in GB", 1, [year], peak)
    title = "A quantile regression with ten times the points"
    yield Target(f"{title}: growth of the time", 12, quantiles, time, growth)
    yield Target(f"{title}: peak memory, in GB", 0.7, quantiles[1:], peak)
    title = "A table with ten times the cells"
    yield Target(f"{title}: growth of the time, within the flops'", flops, tables, time, growth)
    measure = f"{title}: growth of the memory, within the factor's"
    yield Target(measure, nonzeros, tables, peak, own_growth)
    entries, reading, held = probes.reading_growth(*map(Cache().path, TABLE_SIZES[1:]))
    yield Figure(f"{title}: growth of the time to read it", 1.2 * entries, reading)
    yield Figure(f"{title}: growth of the memory to read it", 1.2 * entries, held)


def main(folder: Path) -> None:
    def stored(name: str) -> list[Line]:
        return list(lines_of(folder / name).values())

    dense_large = stored("dense-large") + stored("ns930473")
    public = stored("planning") + dense_large
    groups = {
        "Castro's tables": stored("five20b") + stored("peers"),
        "Applications": stored("applications"),
        "Unseen kinds": stored("unseen"),
    }
    targets: list[Target | Figure] = [
        *against_peers(public, groups["Unseen kinds"]),
        *of_folding(public),
        *against_our_own(groups, public),
        *memory_and_growth(folder, dense_large),
    ]
    rows = [target.row() for target in targets]
    table = Table("targets", "Targets", ["measure", "target", "measured", ""], rows, (NOTE,), 4)
    write_text(folder / "targets.md", table.markdown())
    write_text(folder / "speed.md", speed.page(folder))
    print(table.terminal())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
