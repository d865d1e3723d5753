"""The paper's seven claims, and the three of them on sizes and times."""

from dataclasses import replace

from densebench.methods import PAPER_METHODS
from densebench.paper.claims_iterations import similar_iterations
from densebench.paper.claims_w import bounded_w, one_cg_step
from densebench.paper.published import DIMENSIONS, published
from densebench.paper.reliability import FAILED, mod_solves_more
from densebench.paper.study import Study, timed
from densebench.paper.tables import dimensions
from densebench.paper.verdict import (
    LIMITS,
    WORDS,
    Finding,
    Verdict,
    at_most,
    figures,
    yes_no,
)
from densebench.report.differs import Interval, mean_interval, ratio_interval
from densebench.report.repeats import SOLVE_TIME, Repeats
from densebench.report.setups import Line
from densebench.report.table import Badge, Table
from densebench.report.tables import PROBLEM, cell
from densebench.status import Status
from densebench.text import limit_text, listed

SPLITTERS = PAPER_METHODS[:3]
RIVALS = SPLITTERS[1:]
ALSO_GUARDED = (2, 3, 6)  # the claims that the guarded runs can test as well
SIZE_TOLERANCE = 0.01
FAR_SLOWER = 5.0
ABOUT_AS_FAST = 1.15
NOISE = 2.0  # a ratio of two single runs is trusted to this factor
INTERVALS = (
    "A ratio is of geometric means, with a 95% interval. "
    f"That of two single runs is trusted to a factor of {NOISE:g}."
)


def verdicts(studies: list[Study]) -> list[Verdict]:
    """On the first study. A second one has the guarded runs, where the first has the plain ones."""
    studies = [study for study in studies if study.setup.facts.get("dense") == "paper"]
    first = studies[0] if studies else None
    at_each_limit = [_judged(first.held_to(limit) if first else None) for limit in LIMITS]
    judged = [_with_limits(*claim) for claim in zip(*at_each_limit, strict=True)]
    if len(studies) > 1:
        guarded = _judged(studies[1])
        for claim in ALSO_GUARDED:
            judged[claim - 1] = _on_both(judged[claim - 1], guarded[claim - 1])
    return judged


def _judged(study: Study | None) -> list[Verdict]:
    every = study.lines() if study else []
    times = study.lines(timed) if study else []
    found = [
        _dimensions(every),
        _full_is_slow(times),
        _mod_keeps_up(times),
        similar_iterations(study),
        mod_solves_more(study),
        one_cg_step(every),
        bounded_w(every),
    ]
    iteration = study.iteration if study else ""
    return [
        replace(verdict, figures=[replace(table, iteration=iteration) for table in verdict.figures])
        for verdict in found
    ]


def _with_limits(verdict: Verdict, *stricter: Verdict) -> Verdict:
    """If a stricter limit for a solved run would give another verdict, this one says so."""
    changes = []
    for limit, other in zip(LIMITS[1:], stricter, strict=True):
        words = [
            f"{word} against {rival}"
            for rival, word in other.parts.items()
            if word != verdict.parts.get(rival)
        ]
        if not words and other.word != verdict.word:
            words = [other.word]
        if words and verdict.is_judged and other.is_judged:
            changes.append(f"At {limit_text(limit)} it is {listed(words)}.")
    if not changes:
        return verdict
    sentences = ["This depends on the limit for a solved run.", *changes, verdict.caveat]
    scope = f"{verdict.scope} at a limit of {limit_text(LIMITS[0])}"
    return replace(verdict, caveat=" ".join(sentences).strip(), scope=scope.strip())


def _on_both(plain: Verdict, guarded: Verdict) -> Verdict:
    """The plain runs give the word, and the guarded ones are judged by the same rule."""
    if not guarded.is_judged:
        return plain
    tables = [
        replace(table, title=f"The {name} iteration: {verdict.label}")
        for name, verdict in (("plain", plain), ("guarded", guarded))
        for table in verdict.figures
    ]
    basis = f"{plain.basis}. On the guarded runs it is {guarded.label}"
    return replace(plain, basis=basis, figures=tables)


def overview(judged: list[Verdict], study: Study | None) -> Table:
    rows = [[f"{i}. {v.claim}", Badge(v.label), v.basis, v.caveat] for i, v in enumerate(judged, 1)]
    header = ["claim", "verdict", "basis", "caveat"]
    note = "The rule and the figures of each claim follow."
    iteration = study.iteration if study else ""
    return Table("verdicts", "Verdicts", header, rows, note, 4, iteration=iteration)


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
        caveat="The paper gives no presolve and no density rule, and we chose ours to match it.",
    )


def _full_is_slow(lines: list[Line]) -> Verdict:
    found, rows = [], []
    for line in lines:
        full, split = line.runs.get("full"), _optimal(line, SPLITTERS)
        if not full or not split:
            continue
        slowest = max(split.values(), key=Repeats.seconds)
        row = [line.label, cell(slowest, SOLVE_TIME)]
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
            rows.append([*row, "not started" if full.predicted else full.word, "", "not counted"])
    return Verdict.of(
        "full is far slower than any method that splits",
        f"full takes over {FAR_SLOWER:g} times as long as the slowest of mod, orig and andersen, "
        "by the whole interval. A run that was not started, lacked memory or crashed has no time, "
        f"and is not counted. {INTERVALS}",
        found,
        figures([PROBLEM, "slowest that splits (s)", "full's ratio", "interval", "holds"], rows),
    )


def _mod_keeps_up(lines: list[Line]) -> Verdict:
    found, rows, words, slower = [], [], [], []
    for name in RIVALS:
        ratios, failures = [], 0
        for line in lines:
            mod = line.runs.get("mod")
            rival = _optimal(line, RIVALS).get(name)
            if mod and rival and mod.optimal:
                interval = _time_ratio(mod, rival)
                ratios.append(interval.centre)
                rows.append([line.label, name, f"{ratios[-1]:.2f}", str(interval), ""])
            elif mod and rival and mod.status in (*FAILED, Status.TIMEOUT):
                failures += 1
                rows.append([line.label, name, mod.word, "", "no"])
        if ratios or failures:
            mean = mean_interval(ratios)
            found.append(False if failures else at_most(mean, ABOUT_AS_FAST) if mean else None)
            centre = f"{mean.centre:.2f}" if mean else ""
            rows.append(["all together", name, centre, str(mean or ""), yes_no(found[-1])])
            why = f"mod takes {centre} ({mean}) times as long" if mean else "there are too few LPs"
            if failures:
                why = f"mod fails on {failures} that it solves"
            words.append(f"against {name}: {WORDS[found[-1]]}, since {why}")
            slower += [name] if mean and mean.low > 1.0 else []
    return Verdict.of(
        "mod is about as fast as orig and andersen, or faster",
        "Each LP gives one ratio of mod's time to the rival's. The claim holds if the whole "
        f"interval for their geometric mean is at most {ABOUT_AS_FAST:g}. It fails if the whole "
        "interval is above that, or if mod fails on an LP that the rival solves. It needs three "
        f"LPs or more. {INTERVALS}",
        found,
        figures([PROBLEM, "rival", "mod's ratio", "interval", "holds"], rows, text=2),
        basis="; ".join(words),
        caveat=f"The interval shows that mod is slower than {' and '.join(slower)}." * bool(slower),
    )
