"""Hold densebench against its speed targets: python -m benchmarks.targets FOLDER

FOLDER has a folder of records for each config that `make bench` runs.
Further runs are stored beside those, and the tables go to FOLDER/targets.md and FOLDER/speed.md.
"""

import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks import cost_model, probes, speed, unseen
from benchmarks.speed import INTERIOR, lead, lines_of, seconds
from densebench.files import write_text
from densebench.instances.cache import Cache
from densebench.linalg.choice import backend_problem, choose_backend
from densebench.linalg.threads import limited_threads
from densebench.methods import PEERS
from densebench.paper.published import published
from densebench.report.repeats import Repeats
from densebench.report.setups import Line
from densebench.report.table import Table

NINES = ("Linf_nine5d", "Linf_ninenew", "Linf_nine12")
SMALL = ("Linf_table3", "Linf_jjtabeltest3")
FIVE20B = ("Linf_five20b",)
FIVE = (*SMALL, *NINES)
LATER = ("gen_facility_location", "gen_side_by_side", "gen_radiotherapy")
GROWING = ("gen_tiny", "gen_2way", "gen_2way_x10")

OUTSIDE_CATALOGUE = probes.MIRROR / "miplib-ns930473.mps.gz"

Row = tuple[str, str, str, bool]  # the measure, its target, the result, and whether that meets it


def run(folder: Path, problems: tuple[str, ...], *options: str) -> dict[str, Line]:
    named = [f"--problem={name}" for name in problems]
    command = [sys.executable, "-m", "densebench", "run", f"--results={folder}"]
    subprocess.run([*command, *named, *options], check=False)
    return lines_of(folder)


def beside_every_peer(folder: Path, files: list[Path]) -> dict[str, Line]:
    methods = [f"--method={name}" for name in ("mod", *PEERS)]
    return run(folder, tuple(map(str, files)), "--config=dense-large", *methods)


def solved(lines: dict[str, Line], names: tuple[str, ...], method: str) -> list[Repeats]:
    """The method's runs on all these problems, or none if it lacks an optimum on one."""
    runs = [lines[name].runs.get(method) if name in lines else None for name in names]
    found = [one for one in runs if one and one.optimal]
    return found if len(found) == len(names) else []


def listed(values: list[float]) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


def peak_gigabytes(runs: Repeats) -> float:
    return max(outcome.peak_memory_bytes for outcome in runs.outcomes) / 1e9


def leads_on(
    suite: str, lines: list[Line], peers: Iterable[str], mean_goal: float, worst_goal: float
) -> Iterator[Row]:
    if not lines:
        return
    count = sum(line.runs["mod"].optimal for line in lines)
    yield f"{suite}: solved by mod", "all", f"{count} of {len(lines)}", count == len(lines)
    leads = {line.label: lead(line, peers) for line in lines}
    mean, worst = geometric_mean(leads.values()), min(leads, key=leads.__getitem__)
    measure = "speed over the peer, geometric mean"
    yield measure, f"{mean_goal} or more", f"{mean:.3g}", mean >= mean_goal
    measured = f"{leads[worst]:.2g} ({worst})"
    yield "the worst single LP", f"{worst_goal} or more", measured, leads[worst] >= worst_goal


def against_r() -> Iterator[Row]:
    if shutil.which("Rscript") and (times := probes.quantile_seconds()):
        ours, theirs = times
        measured = f"{ours / theirs:.2f} ({ours:.3f} s and {theirs:.3f} s)"
        yield "gen_quantile: time over R's rq.fit", "at most 1.5", measured, ours <= 1.5 * theirs


def at_scale(folder: Path) -> Iterator[Row]:
    names = ("gen_quantile", "gen_quantile_x10", "gen_five_buses_year")
    if not (runs := solved(run(folder, names, "--method=mod", "--dense=auto"), names, "mod")):
        return
    small, large, year = (one.seconds(presolve=True) for one in runs)
    ratio, peak = large / small, peak_gigabytes(runs[1])
    yield (
        "ten times the rows of gen_quantile",
        "12 times, 0.7 GB",
        f"{ratio:.1f} times, {peak:.2f} GB",
        ratio <= 12 and peak <= 0.7,
    )
    peak = peak_gigabytes(runs[2])
    yield names[2], "at most 1 GB", f"{peak:.2f} GB, in {year:.0f} s", peak <= 1


def dense_large(folder: Path, by_name: dict[str, Line]) -> Iterator[Row]:
    if by_name and OUTSIDE_CATALOGUE.exists():
        by_name = by_name | run(folder, (str(OUTSIDE_CATALOGUE),), "--config=dense-large")
    if not (lines := list(by_name.values())):
        return
    yield from leads_on("dense-large", lines, INTERIOR, 2, 0.5)
    peak = max(peak_gigabytes(line.runs["mod"]) for line in lines)
    yield "peak memory", "at most 1.5 GB", f"{peak:.2f} GB", peak <= 1.5
    ratio = geometric_mean(seconds(line, "mod") / seconds(line, "orig") for line in lines)
    yield "mod's time over orig's, geometric mean", "at most 1.15", f"{ratio:.3g}", ratio <= 1.15


def planning(folder: Path) -> Iterator[Row]:
    if probes.PLANNING:
        lines = beside_every_peer(folder, probes.PLANNING)
        yield from leads_on("planning", list(lines.values()), INTERIOR, 1.6, 0.7)


def choices() -> Iterator[Row]:
    for title, half in zip(
        ("fitted", "held-out"), cost_model.losses(cost_model.DEFAULT), strict=True
    ):
        if half:
            mean, worst = geometric_mean(half.values()), max(half, key=half.__getitem__)
            measure = f"time over the best forced form and split, on the {len(half)} {title} LPs"
            yield f"{measure}: geometric mean", "at most 1.15", f"{mean:.2f}", mean <= 1.15
            yield (
                "the worst single LP",
                "at most 1.6",
                f"{half[worst]:.2f} ({worst})",
                half[worst] <= 1.6,
            )


def five20b(folder: Path, tables: dict[str, Line]) -> Iterator[Row]:
    lines = run(folder, FIVE20B, "--config=peers") | tables
    if solved(lines, FIVE20B + NINES, "mod"):
        leads = [lead(lines[name], INTERIOR) for name in FIVE20B + NINES]
        yield "speed over the peer: five20b", "12 or more", f"{leads[0]:.3g}", leads[0] >= 12
        measure, mean = "the same: five20b, nine5d, ninenew, nine12", geometric_mean(leads)
        yield measure, "mean 9", f"{listed(leads)}; mean {mean:.3g}", mean >= 9


def against_peers(lines: dict[str, Line]) -> Iterator[Row]:
    if not (runs := solved(lines, FIVE, "mod")):
        return
    leads = [lead(lines[name]) for name in SMALL]
    yield (
        "speed over the fastest peer of all: table3, jjtabeltest3",
        "0.5 or more",
        listed(leads),
        min(leads) >= 0.5,
    )
    rates = [(one.outcomes[0].factorizations or 0) / one.iterations for one in runs]
    yield (
        "factorisations an iteration, worst of the five",
        "at most 1.15",
        f"{max(rates):.2f}",
        max(rates) <= 1.15,
    )
    total = sum(one.iterations for one in runs)
    theirs = sum(int(published()[name].iterations["mod"]) for name in FIVE)
    yield "iterations on the five", f"at most {theirs}, the paper's", str(total), total <= theirs


def against_orig(folder: Path) -> Iterator[Row]:
    lines = run(folder, FIVE, "--method=mod", "--method=orig", "--dense=auto", "--repeat=3")
    if (mod := solved(lines, FIVE, "mod")) and (orig := solved(lines, FIVE, "orig")):
        ratios = [
            a.seconds(presolve=True) / b.seconds(presolve=True)
            for a, b in zip(mod, orig, strict=True)
        ]
        measure = "mod's time over orig's: table3, jjtabeltest3, nine5d, ninenew, nine12"
        yield measure, "at most 1.15", listed(ratios), max(ratios) <= 1.15


def large(lines: dict[str, Line]) -> Iterator[Row]:
    for name, line in lines.items():
        mod = line.runs["mod"]
        memory = max(outcome.peak_memory_bytes for outcome in mod.outcomes) / 2**30
        ahead = lead(line)
        bound = "" if any(line.runs[p].optimal for p in PEERS if p in line.runs) else "over "
        measured = (
            f"{memory:.2f} GiB, {bound}{ahead:.3g} times as fast" if mod.optimal else mod.status
        )
        yield (
            name,
            "under 4 GiB, ahead of every peer",
            measured,
            mod.optimal and memory < 4 and ahead > 1,
        )


def growth(folder: Path) -> Iterator[Row]:
    runs = solved(
        run(folder, GROWING, "--method=mod", "--dense=auto", "--repeat=3"), GROWING, "mod"
    )
    if not runs:
        return
    idle, small, big = (one.outcomes[0] for one in runs)
    time = runs[2].seconds(presolve=True) / runs[1].seconds(presolve=True)
    flops = (big.factor_flops or 0) / (small.factor_flops or 1)
    yield (
        "ten times the cells: time",
        f"at most {flops:.1f} times, as the factor's flops",
        f"{time:.1f}",
        time <= flops,
    )
    # The tiny table's peak is the interpreter's own.
    memory = (big.peak_memory_bytes - idle.peak_memory_bytes) / (
        small.peak_memory_bytes - idle.peak_memory_bytes
    )
    size = (big.factor_nonzeros or 0) / (small.factor_nonzeros or 1)
    yield (
        "ten times the cells: memory",
        f"at most {size:.1f} times, as the factor's nonzeros",
        f"{memory:.1f}",
        memory <= size,
    )


def from_wheels(cache: Cache) -> Iterator[Row]:
    paths = [cache.path(name) for name in FIVE + FIVE20B]
    if all(path.exists() for path in paths) and not any(
        map(backend_problem, ("cholmod", "cvxopt"))
    ):
        ratios = [probes.wheels_over_compiled(path) for path in paths]
        measure = "cvxopt's time over scikit-sparse's: table3, jjtabeltest3, the nines, five20b"
        yield measure, "at most 1.3", listed(ratios), max(ratios) <= 1.3


def in_this_process(cache: Cache) -> Iterator[Row]:
    if cache.path("Linf_ninenew").exists():
        ours, lapack = probes.flop_rates(cache.path("Linf_ninenew"))
        measured = f"{ours / lapack:.0%} ({ours:.1f} of {lapack:.1f} GFlop/s)"
        yield (
            "full's flop rate on ninenew, of dpotrf's",
            "60% or more",
            measured,
            ours >= 0.6 * lapack,
        )
    if cache.path(FIVE20B[0]).exists():
        gain = probes.second_thread_gain(cache.path(FIVE20B[0]))
        yield "five20b: speed on two threads, over one", "1.3 or more", f"{gain:.2f}", gain >= 1.3
    ours, scipys = probes.tiny_seconds()
    measured = f"{ours / scipys:.1f} ({1e3 * ours:.1f} ms and {1e3 * scipys:.1f} ms)"
    yield "linprog on tiny LPs: time over SciPy's", "at most 3", measured, ours <= 3 * scipys
    small, big = (cache.path(name) for name in GROWING[1:])
    ours, highs = probes.reading_seconds(big)
    measured = f"{ours / highs:.1f} ({ours:.2f} s and {highs:.2f} s)"
    yield "time to read gen_2way_x10, over HiGHS's", "at most 4", measured, ours <= 4 * highs
    nonzeros, *costs = probes.reading_growth(small, big)
    measure = f"reading {nonzeros:.1f} times the nonzeros: time, memory"
    yield (
        measure,
        f"at most {1.2 * nonzeros:.1f} times",
        listed(costs),
        max(costs) <= 1.2 * nonzeros,
    )
    imported = probes.numerical_imports_of_help()
    yield (
        "numerical libraries that --help imports",
        "none",
        ", ".join(imported) or "none",
        not imported,
    )


def main(folder: Path) -> None:
    choose_backend()  # loads its BLAS, so that the limit reaches it
    applications = lines_of(folder / "applications")
    later = [applications.pop(name) for name in LATER if name in applications]
    first = list(applications.values())
    beside_every_peer(folder / "unseen", unseen.written(folder / "unseen-files"))
    with limited_threads(1):
        rows = [
            *leads_on("the first applications", first, PEERS, 4, 1),
            *leads_on("the later applications", later, PEERS, 4, 1),
            *planning(folder / "planning"),
            *choices(),
            *against_r(),
            *at_scale(folder / "scale"),
            *dense_large(folder / "ns930473", lines_of(folder / "dense-large")),
            *five20b(folder / "five20b", tables := lines_of(folder / "peers")),
            *against_peers(tables),
            *from_wheels(Cache()),
            *against_orig(folder / "orig"),
            *large(lines_of(folder / "large")),
            *growth(folder / "growth"),
            *in_this_process(Cache()),
        ]
    cells = [[*row[:3], "met" if row[3] else "MISSED"] for row in rows]
    note = "A target whose runs are missing, or did not end optimal, has no row."
    table = Table("targets", "Targets", ["measure", "target", "measured", ""], cells, note, 4)
    write_text(folder / "targets.md", table.markdown())
    write_text(folder / "speed.md", speed.page(folder))
    print(table.terminal())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
