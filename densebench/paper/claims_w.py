"""The paper's claims about W, judged from the traces of `mod`."""

from statistics import median

from densebench.paper.tables import paper_lines
from densebench.paper.verdict import Verdict, figures, yes_no
from densebench.report.setups import Line, Setup
from densebench.report.table import seconds_text
from densebench.report.tables import PROBLEM

MAX_GROWTH = 100.0
EARLY_FALL = 100.0
MIN_FALL = 1e6  # of μ, for a run to say anything about μ → 0
NEEDED = ("mu", "w_max", "w_min", "plain_cg_steps", "one_step_residual", "g_max")


def w_trace(line: Line) -> list[dict[str, float]]:
    """The iterations of `mod` at which W was measured."""
    trace = line.runs["mod"].outcomes[0].trace if "mod" in line.runs else ()
    numbers = [
        {name: value for name, value in row.items() if isinstance(value, int | float)}
        for row in trace
        if row.get("phase") == "main"
    ]
    return [row for row in numbers if all(name in row for name in NEEDED) and row["mu"] > 0]


def one_cg_step(lines: list[Line]) -> Verdict:
    tests, rows = [], []
    for line in lines:
        if trace := w_trace(line):
            steps = [row["plain_cg_steps"] for row in trace]
            solves = sum(row["solves"] + row["refinement_steps"] for row in trace)
            tests.append(max(steps) <= 1)
            rows.append([
                line.label, f"{sum(step <= 1 for step in steps)} of {len(steps)}",
                f"{median(steps):g}", f"{max(steps):g}",
                f"{median(row['one_step_residual'] for row in trace):.1e}",
                f"{sum(row['cg_steps'] for row in trace) / solves:.1f}", yes_no(tests[-1]),
            ])  # fmt: skip
    header = [PROBLEM, "one step enough", "median steps", "most steps",
              "median residual after one", "mod's own steps a solve", "holds"]  # fmt: skip
    return Verdict(
        "One CG iteration is enough",
        "At every iteration, one step of textbook CG on W, from zero, "
        "brings the predictor's relative "
        "residual to 1e-8. That CG is run for this test alone; mod's own has a better start.",
        tests,
        figures(header, rows),
    )


def growth(trace: list[dict[str, float]]) -> float | None:
    """W's largest eigenvalue at the least μ, over its largest value early in the run."""
    if (
        not trace
        or (last := min(trace, key=lambda row: row["mu"]))["mu"] > trace[0]["mu"] / MIN_FALL
    ):
        return None
    early = [row["w_max"] for row in trace if row["mu"] >= trace[0]["mu"] / EARLY_FALL]
    return last["w_max"] / max(early)


def bounded_w(lines: list[Line], setups: list[Setup]) -> Verdict:
    def tested(some: list[Line]) -> tuple[list[bool], list[list[str]]]:
        tests, rows = [], []
        for line in some:
            if (grown := growth(trace := w_trace(line))) is not None:
                tests.append(grown <= MAX_GROWTH)
                top = {name: max(row[name] for row in trace) for name in ("d", "g_max", "w_max")}
                mod = line.runs["mod"]
                rows.append(
                    [
                        line.label,
                        f"{top['d']:g}",
                        f"{top['g_max']:.0e}",
                        f"{min(row['w_min'] for row in trace):.0e}",
                        f"{top['w_max']:.0e}",
                        f"{grown:.0e}",
                        seconds_text(mod.seconds()) if mod.optimal else mod.status,
                        yes_no(tests[-1]),
                    ]
                )
        return tests, rows

    header = [PROBLEM, "most d", "largest |G|", "least eigenvalue", "largest eigenvalue", "growth",
              "seconds", "holds"]  # fmt: skip
    titles = {
        "paper": "With d ≤ k, as the paper has it",
        "all": "With F covering every small pivot",
    }
    tests, rows = tested(lines)
    tables = figures(header, rows, titles.get(str(setups[0].facts.get("lift")), "")) if rows else []
    for number, setup in enumerate(setups[1:], 2):
        if setup.facts.get("lift") != setups[0].facts.get("lift"):
            title = f"{titles.get(str(setup.facts.get('lift')))} (setup {number})"
            tables += figures(header, tested(paper_lines(setup))[1], title)
    return Verdict(
        "W stays bounded as μ → 0 (Propositions 4.2 and 4.3)",
        f"At the least μ, W's largest eigenvalue is at most {MAX_GROWTH:g} times its largest value "
        f"before μ had fallen {EARLY_FALL:g} times.",
        tests,
        tables,
    )
