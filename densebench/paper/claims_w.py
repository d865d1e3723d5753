"""The paper's claims about W, judged from the traces of `mod`'s runs that ended optimal."""

from statistics import median

from densebench.paper.tables import paper_lines
from densebench.paper.verdict import Finding, Verdict, figures, yes_no
from densebench.report.setups import Line, Setup
from densebench.report.table import Table
from densebench.report.tables import PROBLEM
from densebench.status import Status

MAX_GROWTH = 100.0
EARLY_FALL = 100.0
MIN_FALL = 1e6  # of μ, for a run to say anything about μ → 0
NEEDED = ("mu", "w_max", "w_min", "plain_cg_steps", "one_step_residual", "g_max")
LIFTS = {"paper": "With d ≤ k, as the paper has it", "all": "With F covering every small pivot"}

Trace = list[dict[str, float]]


def w_traces(line: Line) -> list[Trace]:
    """For each order that `mod` solved with no restart, the iterations at which W was measured."""
    traces = []
    for outcome, *_ in line.runs["mod"].orders.values() if "mod" in line.runs else ():
        if outcome.status is Status.OPTIMAL and all(
            r.get("phase") == "main" for r in outcome.trace
        ):
            rows = [
                {k: v for k, v in r.items() if isinstance(v, int | float)} for r in outcome.trace
            ]
            traces.append([row for row in rows if set(NEEDED) <= row.keys() and row["mu"] > 0])
    return [trace for trace in traces if trace]


def one_cg_step(lines: list[Line]) -> Verdict:
    found: list[Finding] = []
    rows = []
    for line in lines:
        if trace := [row for one in w_traces(line) for row in one]:
            steps = [row["plain_cg_steps"] for row in trace]
            solves = sum(row["solves"] + row["refinement_steps"] for row in trace)
            found.append(max(steps) <= 1)
            rows.append([
                line.label, f"{sum(step <= 1 for step in steps)} of {len(steps)}",
                f"{median(steps):g}", f"{max(steps):g}",
                f"{median(row['one_step_residual'] for row in trace):.1e}",
                f"{sum(row['cg_steps'] for row in trace) / solves:.1f}", yes_no(found[-1]),
            ])  # fmt: skip
    header = [PROBLEM, "one step enough", "median steps", "most steps",
              "median residual after one", "mod's own steps a solve", "holds"]  # fmt: skip
    return Verdict.of(
        "One CG iteration is enough",
        "At every iteration of every run that converged, one step of textbook CG on W, from zero, "
        "brings the predictor's relative residual to 1e-8. That CG is run for this test alone; "
        "mod's own has a better start.",
        found,
        figures(header, rows),
    )


def growth(trace: Trace) -> float | None:
    """W's largest eigenvalue at the least μ, over its largest value early in the run."""
    if (last := min(trace, key=lambda row: row["mu"]))["mu"] > trace[0]["mu"] / MIN_FALL:
        return None
    early = [row["w_max"] for row in trace if row["mu"] >= trace[0]["mu"] / EARLY_FALL]
    return last["w_max"] / max(early)


def bounded_w(lines: list[Line], setups: list[Setup]) -> Verdict:
    found, tables = _growths(lines, setups[0]) if lines else ([], [])
    for setup in setups[1:]:
        if setup.differences(setups[0]) == ["lift"]:
            tables += _growths(paper_lines(setup), setup)[1]
    return Verdict.of(
        "W stays bounded as μ → 0 (Propositions 4.2 and 4.3)",
        f"In every run that converged, W's largest eigenvalue at the least μ is at most "
        f"{MAX_GROWTH:g} times its largest value before μ had fallen {EARLY_FALL:g} times. The "
        "paper does not define F, so this tests the bound for ours.",
        found,
        tables,
    )


def _growths(lines: list[Line], setup: Setup) -> tuple[list[Finding], list[Table]]:
    found: list[Finding] = []
    rows = []
    for line in lines:
        traces = w_traces(line)
        if grown := [value for value in map(growth, traces) if value is not None]:
            every, bounded = (
                [r for trace in traces for r in trace],
                sum(g <= MAX_GROWTH for g in grown),
            )
            found.append(bounded == len(grown))
            rows.append([
                line.label, f"{max(row['d'] for row in every):g}",
                f"{min(row['w_min'] for row in every):.0e}",
                f"{max(row['w_max'] for row in every):.0e}",
                f"{median(grown):.0e}", f"{bounded} of {len(grown)}", yes_no(found[-1]),
            ])  # fmt: skip
    header = [PROBLEM, "most d", "least eigenvalue", "largest eigenvalue", "median growth",
              "orders bounded", "holds"]  # fmt: skip
    return found, figures(header, rows, LIFTS.get(str(setup.facts.get("lift")), ""))
