"""The paper's seven claims, and the four of them on sizes, times and iterations."""

from densebench.methods import PAPER_METHODS
from densebench.paper.claims_w import bounded_w, one_cg_step
from densebench.paper.published import DIMENSIONS, as_number, published
from densebench.paper.reliability import FAILED, RIVALS, SPLITTERS, mod_solves_more
from densebench.paper.tables import dimensions, paper_lines
from densebench.paper.verdict import Finding, Verdict, all_of, at_most, figures, yes_no
from densebench.report.differs import Interval, pooled_interval, ratio_interval
from densebench.report.repeats import ITERATIONS, SOLVE_TIME, Repeats
from densebench.report.setups import Line, Setup
from densebench.report.table import Badge, Table, seconds_text
from densebench.report.tables import PROBLEM, span_text
from densebench.status import Status

SIZE_TOLERANCE = 0.01
FAR_SLOWER = 5.0
ABOUT_AS_FAST = 1.15
ITERATION_TOLERANCE = 0.2
NOISE = 2.0  # a ratio of two single runs is trusted to this factor
INTERVALS = (
    "A ratio is of geometric means, with a 95% interval. "
    f"That of two single runs is trusted to a factor of {NOISE:g}."
)


def verdicts(setups: list[Setup]) -> list[Verdict]:
    """On the first setup's runs of the paper's problems. Claims 5 and 7 also use other setups."""
    lines = paper_lines(setups[0]) if setups and setups[0].facts.get("dense") == "paper" else []
    return [
        _dimensions(lines),
        _full_is_slow(lines),
        _mod_keeps_up(lines),
        _iterations(lines),
        mod_solves_more(setups if lines else []),
        one_cg_step(lines),
        bounded_w(lines, setups),
    ]


def overview(judged: list[Verdict]) -> Table:
    rows = [[f"{i}. {v.claim}", Badge(v.word), v.basis] for i, v in enumerate(judged, 1)]
    note = "The rule and the figures of each claim follow the tables."
    return Table("verdicts", "Verdicts", ["claim", "verdict", "basis"], rows, note, 3)


def _optimal(line: Line, methods: tuple[str, ...]) -> dict[str, Repeats]:
    return {m: line.runs[m] for m in methods if m in line.runs and line.runs[m].optimal}


def _time_ratio(a: Repeats, b: Repeats) -> Interval:
    ratio = a.seconds() / max(b.seconds(), 1e-6)
    return ratio_interval(a, b, SOLVE_TIME) or Interval(ratio / NOISE, ratio * NOISE)


def _dimensions(lines: list[Line]) -> Verdict:
    found: list[Finding] = []
    rows = []
    for line in lines:
        if ours := dimensions(line):
            theirs = published()[str(line.name)].dimensions
            errors = [ours[name] / theirs[name] - 1 for name in DIMENSIONS[:3]]
            close = max(map(abs, errors)) <= SIZE_TOLERANCE
            found.append(close and ours["ndense"] == theirs["ndense"])
            ndense = f"{ours['ndense']} / {theirs['ndense']}"
            rows.append([line.label, *(f"{e:+.2%}" for e in errors), ndense, yes_no(found[-1])])
    return Verdict.of(
        "The dimensions of Table 1",
        f"m, n and the dense columns' nonzeros are within {SIZE_TOLERANCE:.0%} of the paper's, "
        "and ndense is the same.",
        found,
        figures([PROBLEM, "m", "n", "dense nonzeros", "ndense, ours / the paper's", "holds"], rows),
    )


def _full_is_slow(lines: list[Line]) -> Verdict:
    found, rows = [], []
    for line in lines:
        full, split = line.runs.get("full"), _optimal(line, SPLITTERS)
        if not full or not split:
            continue
        slowest = max(split.values(), key=Repeats.seconds)
        row = [line.label, seconds_text(slowest.seconds())]
        if full.optimal:
            interval = _time_ratio(full, slowest)
            small = at_most(interval, FAR_SLOWER)
            found.append(None if small is None else not small)
            rows.append([*row, f"{interval.centre:.1f}", str(interval), yes_no(found[-1])])
        elif full.status is Status.TIMEOUT and not full.predicted:
            # Some of the limit went on presolve, and a time limit gives only a lower bound.
            spent = min(r.run.timeout - r.outcome.presolve_seconds for r in full.records)
            least = spent / max(slowest.span(SOLVE_TIME)[1], 1e-6)
            found.append(least >= FAR_SLOWER * NOISE or None)
            rows.append([*row, f"over {least:.1f}", "", yes_no(found[-1])])
        else:
            rows.append([*row, "not started" if full.predicted else full.status, "", "not counted"])
    return Verdict.of(
        "full is far slower than any method that splits",
        f"full takes over {FAR_SLOWER:g} times as long as the slowest of mod, orig and andersen, "
        "by the whole interval. A run that was not started, lacked memory or crashed has no time, "
        f"and is not counted. {INTERVALS}",
        found,
        figures([PROBLEM, "slowest that splits (s)", "full's ratio", "interval", "holds"], rows),
    )


def _mod_keeps_up(lines: list[Line]) -> Verdict:
    found, rows = [], []
    for name in RIVALS:
        pairs, vetoes = [], list[Finding]()
        for line in lines:
            mod, rival = line.runs.get("mod"), _optimal(line, RIVALS).get(name)
            if mod and rival and mod.optimal:
                ratio = (interval := _time_ratio(mod, rival)).centre
                pairs.append((mod, rival))
                vetoes.append(False if interval.low > ABOUT_AS_FAST else ratio <= NOISE or None)
                rows.append([line.label, name, f"{ratio:.2f}", str(interval), ""])
            elif mod and rival and mod.status in (*FAILED, Status.TIMEOUT):
                vetoes.append(False)
                rows.append([line.label, name, mod.status, "", "no"])
        if vetoes:
            pooled = pooled_interval(pairs, SOLVE_TIME)
            found.append(all_of([*vetoes, at_most(pooled, ABOUT_AS_FAST) if pooled else None]))
            mean = f"{pooled.centre:.2f}" if pooled else ""
            rows.append(["all together", name, mean, str(pooled or ""), yes_no(found[-1])])
    return Verdict.of(
        "mod is about as fast as orig and andersen, or faster",
        f"Over all problems and orders, mod takes at most {ABOUT_AS_FAST:g} times the rival's "
        f"time, by the whole interval, and on no problem over {NOISE:g} times. It fails if any "
        f"interval lies wholly above {ABOUT_AS_FAST:g}, or mod fails a problem that the rival "
        f"solves. {INTERVALS}",
        found,
        figures([PROBLEM, "rival", "mod's ratio", "interval", "holds"], rows, text=2),
        "rivals",
    )


def _iterations(lines: list[Line]) -> Verdict:
    found: list[Finding] = []
    rows = []
    for line in lines:
        theirs = published()[str(line.name)].iterations
        for method, runs in _optimal(line, PAPER_METHODS).items():
            if count := as_number(theirs[method]):
                found.append(abs(runs.iterations - count) <= ITERATION_TOLERANCE * count)
                ours = [str(runs.iterations), span_text(runs, ITERATIONS)]
                rows.append([line.label, method, *ours, f"{count:g}", yes_no(found[-1])])
    return Verdict.of(
        "The iteration counts of Table 3",
        f"Wherever both have a count, our median is within {ITERATION_TOLERANCE:.0%} of the "
        "paper's. Ours come from another interior-point code, so a miss is no error in the paper.",
        found,
        figures([PROBLEM, "method", "ours", "our range", "the paper's", "holds"], rows, text=2),
        "counts",
    )
