"""The paper's claims about sizes, times, iterations and failures, judged from the records."""

from densebench.methods import PAPER_METHODS
from densebench.paper.claims_w import bounded_w, one_cg_step
from densebench.paper.published import DIMENSIONS, as_number, published
from densebench.paper.tables import dimensions, paper_lines
from densebench.paper.verdict import Verdict, figures, yes_no
from densebench.report.differs import ratio_interval
from densebench.report.repeats import SOLVE_TIME, Repeats
from densebench.report.setups import Line, Setup
from densebench.report.table import Badge, Table, seconds_text
from densebench.report.tables import PROBLEM
from densebench.status import Status

SIZE_TOLERANCE = 0.01
FAR_SLOWER = 5.0
ABOUT_AS_FAST = 1.15
ITERATION_TOLERANCE = 0.2
SPLITTERS = ("mod", "orig", "andersen")
RIVALS = ("orig", "andersen")
SAFEGUARDS = ("regularization", "refinement")


def verdicts(setups: list[Setup]) -> list[Verdict]:
    """On the first setup's runs of the paper's problems. Other setups only add figures."""
    lines = paper_lines(setups[0]) if setups and setups[0].facts.get("dense") == "paper" else []
    return [
        _dimensions(lines),
        _full_is_slow(lines, setups[0].timeout if setups else 0.0),
        _mod_keeps_up(lines),
        _iterations(lines),
        _mod_solves_more(lines, setups),
        one_cg_step(lines),
        bounded_w(lines, setups),
    ]


def overview(judged: list[Verdict]) -> Table:
    rows = [[f"{i}. {v.claim}", Badge(v.word), v.basis] for i, v in enumerate(judged, 1)]
    note = (
        "Judged on the paper's problems that were run with its dense-column rule. "
        "The rule and the figures of each claim follow the tables."
    )
    return Table("verdicts", "Verdicts", ["claim", "verdict", "basis"], rows, note, 3)


def _optimal(line: Line, methods: tuple[str, ...]) -> dict[str, Repeats]:
    return {m: line.runs[m] for m in methods if m in line.runs and line.runs[m].optimal}


def _dimensions(lines: list[Line]) -> Verdict:
    tests, rows = [], []
    for line in lines:
        if ours := dimensions(line):
            theirs = published()[str(line.name)].dimensions
            errors = [ours[name] / theirs[name] - 1 for name in DIMENSIONS[:3]]
            tests.append(
                max(map(abs, errors)) <= SIZE_TOLERANCE and ours["ndense"] == theirs["ndense"]
            )
            ndense = f"{ours['ndense']} / {theirs['ndense']}"
            rows.append([line.label, *(f"{e:+.2%}" for e in errors), ndense, yes_no(tests[-1])])
    return Verdict(
        "The dimensions of Table 1",
        f"m, n and the dense columns' nonzeros are within {SIZE_TOLERANCE:.0%} of the paper's, "
        "and ndense is the same.",
        tests,
        figures([PROBLEM, "m", "n", "dense nonzeros", "ndense, ours / the paper's", "holds"], rows),
    )


def _full_is_slow(lines: list[Line], timeout: float) -> Verdict:
    tests, rows = [], []
    for line in lines:
        full, split = line.runs.get("full"), _optimal(line, SPLITTERS)
        if not full or not split:
            continue
        slowest = max(runs.seconds() for runs in split.values())
        if full.optimal:
            holds, ratio = full.seconds() >= FAR_SLOWER * slowest, f"{full.seconds() / slowest:.1f}"
        elif full.status is Status.MEMORY:
            holds, ratio = True, "out of memory"
        elif full.status is Status.TIMEOUT and timeout >= FAR_SLOWER * slowest:
            holds, ratio = True, f"over {timeout / slowest:.1f}"
        else:
            continue
        tests.append(holds)
        rows.append([line.label, seconds_text(slowest), ratio, yes_no(holds)])
    return Verdict(
        "full is far slower than any method that splits",
        f"full takes at least {FAR_SLOWER:g} times as long as the slowest "
        "of mod, orig and andersen, "
        "or does not fit in memory.",
        tests,
        figures([PROBLEM, "slowest that splits (s)", "full, times as long", "holds"], rows),
    )


def _mod_keeps_up(lines: list[Line]) -> Verdict:
    tests, rows = [], []
    for line in lines:
        if (mod := line.runs.get("mod")) is None:
            continue
        for name, rival in _optimal(line, RIVALS).items():
            if not mod.optimal:
                tests.append(False)
                rows.append([line.label, name, mod.status, "", "", "no"])
                continue
            ratio, interval = (
                mod.seconds() / rival.seconds(),
                ratio_interval(mod, rival, SOLVE_TIME),
            )
            tie = interval is not None and not interval.differs
            tests.append(tie or ratio <= ABOUT_AS_FAST)
            word = "tie" if tie else "faster" if ratio < 1 else "slower"
            shown = str(interval or "one run")
            rows.append([line.label, name, word, f"{ratio:.2f}", shown, yes_no(tests[-1])])
    return Verdict(
        "mod is about as fast as orig and andersen, or faster",
        f"mod's median time is at most {ABOUT_AS_FAST:g} times the "
        "rival's, or the two do not differ.",
        tests,
        figures([PROBLEM, "rival", "mod is", "time ratio", "interval", "holds"], rows, text=3),
    )


def _iterations(lines: list[Line]) -> Verdict:
    tests, rows = [], []
    for line in lines:
        row, theirs = [line.label], published()[str(line.name)].iterations
        for method in PAPER_METHODS:
            runs, count = _optimal(line, (method,)).get(method), as_number(theirs[method])
            if runs and count:
                tests.append(abs(runs.iterations - count) <= ITERATION_TOLERANCE * count)
            row.append(
                f"{runs.iterations} / {count:g}: {yes_no(tests[-1])}" if runs and count else ""
            )
        rows += [row] if any(row[1:]) else []
    return Verdict(
        "The iteration counts of Table 3",
        f"Wherever both have a count, ours is within {ITERATION_TOLERANCE:.0%} of the paper's.",
        tests,
        figures([PROBLEM, *PAPER_METHODS], rows, "Ours / the paper's, and whether that holds"),
    )


def _mod_solves_more(lines: list[Line], setups: list[Setup]) -> Verdict:
    lines = [line for line in lines if all(method in line.runs for method in SPLITTERS)]
    # It can be tested only where the paper saw a difference, or where we see one.
    telling = any(
        as_number(published()[str(line.name)].iterations[rival]) is None
        or not line.runs[rival].optimal
        for line in lines
        for rival in RIVALS
    )
    tests, rows = [], []
    for rival in RIVALS if telling else ():
        pairs = [(line.runs["mod"].optimal, line.runs[rival].optimal) for line in lines]
        won, lost = pairs.count((True, False)), pairs.count((False, True))
        tests.append(won > lost)
        rows.append(
            [rival, str(pairs.count((True, True))), str(won), str(lost), yes_no(won > lost)]
        )
    return Verdict(
        "mod solves problems that orig and andersen do not",
        "Against each rival, more problems are solved by mod alone than by the rival alone.",
        tests,
        figures(["rival", "both solve", "mod alone", "the rival alone", "holds"], rows)
        + stress(setups),
    )


def stress(setups: list[Setup]) -> list[Table]:
    """Who still solves what as the shared safeguards are weakened."""
    if len({tuple(setup.facts.get(name) for name in SAFEGUARDS) for setup in setups}) < 2:
        return []
    rows = []
    numbered = sorted(
        enumerate(setups, 1),
        key=lambda item: [-float(item[1].facts.get(s) or 0) for s in SAFEGUARDS],
    )
    for number, setup in numbered:
        levels = [f"{setup.facts.get(name):g}" for name in SAFEGUARDS]
        for method in setup.methods:
            runs = {line.label: line.runs[method] for line in setup.lines if method in line.runs}
            failed = [
                label + " (time limit)" * (one.status is Status.TIMEOUT)
                for label, one in runs.items()
                if not one.optimal
            ]
            solved = f"{len(runs) - len(failed)} of {len(runs)}"
            rows.append([str(number), *levels, method, solved, ", ".join(failed)])
    header = ["setup", *SAFEGUARDS, "method", "solved", "not solved"]
    return [Table("stress", "With weaker safeguards", header, rows, text_columns=6)]
