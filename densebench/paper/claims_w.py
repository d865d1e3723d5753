"""The paper's claims about W, judged from the traces of `mod`'s runs that ended optimal."""

from statistics import median

from densebench.paper.verdict import (
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    Finding,
    Verdict,
    figures,
    yes_no,
)
from densebench.report.setups import Line
from densebench.report.table import Table
from densebench.report.tables import PROBLEM
from densebench.status import Status

MAX_GROWTH = 100.0
EARLY_FALL = 100.0
MIN_FALL = 1e6  # of μ, for a run to say anything about μ → 0
NEEDED = ("mu", "w_max", "w_min", "plain_cg_steps", "one_step_residual", "g_max")
BOUND = (
    "For any row j, W's largest eigenvalue is at least (AΘAᵀ)ⱼⱼ / (LLᵀ)ⱼⱼ. Where row j of F is "
    "zero, the divisor is (SΘSᵀ)ⱼⱼ, and the ratio does not depend on F. So an F with at most k "
    "nonzero rows, as a diagonal one with d ≤ k is, leaves that eigenvalue no less than the "
    "(k + 1)-th largest ratio, which is the bound here. Where the bound grows, no such F keeps W "
    "bounded along these iterates. It says nothing of an F with more nonzero rows, and a finite "
    "run is no proof of a limit. The figures are medians over the orders, at the least μ."
)

Trace = list[dict[str, float]]


def w_traces(line: Line) -> list[Trace]:
    """For each order that `mod` solved with no restart, the iterations at which W was measured."""
    traces = []
    for outcome, *_ in line.runs["mod"].orders.values() if "mod" in line.runs else ():
        restarted = any(row.get("phase") != "main" for row in outcome.trace)
        if outcome.status is Status.OPTIMAL and not restarted:
            rows = [
                {k: v for k, v in r.items() if isinstance(v, int | float)} for r in outcome.trace
            ]
            traces.append([row for row in rows if set(NEEDED) <= row.keys() and row["mu"] > 0])
    return [trace for trace in traces if trace]


def one_cg_step(lines: list[Line]) -> Verdict:
    every = [row for line in lines for trace in w_traces(line) for row in trace]
    every = [row for row in every if "natural_cg_steps" in row]  # from zero alone it cannot pass
    ranks = sorted({int(row["k"] + row["d"]) for row in every})
    groups = {rank: [row for row in every if row["k"] + row["d"] == rank] for rank in ranks}

    def enough(some: Trace, steps: str = "natural_cg_steps") -> int:
        return sum(row[steps] <= 1 for row in some)

    holds = {rank: 2 * enough(some) > len(some) for rank, some in groups.items()}
    rows = [
        [
            str(rank), str(len(some)), str(enough(some, "plain_cg_steps")), str(enough(some)),
            f"{median(row['natural_residual'] for row in some):.0e}",
            f"{median(row['natural_cg_steps'] for row in some):g}", yes_no(holds[rank]),
        ]
        for rank, some in groups.items()
    ]  # fmt: skip
    header = ["k + d", "iterations", "one step enough from zero", "one step enough from L⁻¹r",
              "median residual after it", "median steps from L⁻¹r", "holds"]  # fmt: skip
    counts = ", ".join(f"{enough(s)} of {len(s)} with k + d = {n}" for n, s in groups.items())
    good = " or ".join(str(rank) for rank in ranks if holds[rank])
    word = REPRODUCED if enough(every) == len(every) else PARTLY if good else NOT_REPRODUCED
    return Verdict.of(
        "One CG iteration is enough",
        "At each iteration of each run that converged, textbook CG solves for the predictor, once "
        "from zero and once from the natural start v = L⁻¹r, which is the answer if W is I. A step "
        "is enough if it brings the relative residual to 1e-8. The claim is reproduced if one step "
        "from L⁻¹r is always enough, and it holds for a value of k + d if that is so in most "
        "iterations. From zero, one step can be exact only for an eigenvector of W.",
        list(holds.values()),
        figures(header, rows),
        word=word,
        scope=f"for k + d = {good}" * (word == PARTLY),
        basis=f"the iterations in which one step from L⁻¹r is enough: {counts}",
        caveat="The paper gives no start or tolerance. Seven of its eight LPs have k = 1, and d "
        "depends on our F.",
    )


def _last(trace: Trace) -> dict[str, float]:
    return min(trace, key=lambda row: row["mu"])


def growth(trace: Trace, name: str = "w_max") -> float | None:
    """A value at the least μ, over its largest early in the run."""
    if not trace or _last(trace)["mu"] > trace[0]["mu"] / MIN_FALL:
        return None
    early = [row[name] for row in trace if row["mu"] >= trace[0]["mu"] / EARLY_FALL]
    return _last(trace)[name] / max(early)


def bounded_w(lines: list[Line]) -> Verdict:
    found: list[Finding] = []
    rows = []
    for line in lines:
        traces = w_traces(line)
        if grown := [value for value in map(growth, traces) if value is not None]:
            every = [row for trace in traces for row in trace]
            bounded = sum(value <= MAX_GROWTH for value in grown)
            found.append(bounded == len(grown))
            rows.append([
                line.label, f"{max(row['d'] for row in every):g}",
                f"{max(row['w_max'] for row in every):.0e}",
                f"{median(grown):.0e}", f"{bounded} of {len(grown)}", yes_no(found[-1]),
            ])  # fmt: skip
    header = [PROBLEM, "most d", "largest eigenvalue", "median growth", "orders bounded", "holds"]
    return Verdict.of(
        "W stays bounded as μ → 0 (Propositions 4.2 and 4.3)",
        f"In every run that converged, W's largest eigenvalue at the least μ is at most "
        f"{MAX_GROWTH:g} times its largest value before μ had fallen {EARLY_FALL:g} times. The "
        "same rule says whether the lower bound in the second table grows.",
        found,
        [*figures(header, rows, "W with our F"), *_bounds(lines)],
        scope="for a diagonal F",
        caveat="The paper does not define F. One with more than k nonzero rows can keep W bounded.",
    )


def _bounds(lines: list[Line]) -> list[Table]:
    rows = []
    for line in lines:
        traces = [[r for r in t if {"w_bound", "row_ratio"} <= r.keys()] for t in w_traces(line)]
        if grown := [g for trace in traces if (g := growth(trace, "w_bound")) is not None]:
            ends = [_last(trace) for trace in traces if trace]
            rows.append([
                line.label, f"{ends[0]['k']:g}",
                *(f"{median(row[name] for row in ends):.0e}" for name in ("row_ratio", "w_bound")),
                f"{sum(value > MAX_GROWTH for value in grown)} of {len(grown)}",
            ])  # fmt: skip
    header = [PROBLEM, "k", "largest ratio", "the bound", "orders in which it grows"]
    table = Table("", "A lower bound that does not depend on our F", header, rows, BOUND)
    return [table] if rows else []
