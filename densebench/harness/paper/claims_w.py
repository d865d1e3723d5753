"""The paper's claims about W, judged from the traces of `mod`'s runs that ended optimal."""

import pandas as pd

from densebench.harness.paper.study import Study
from densebench.harness.paper.verdict import (
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    WORDS,
    Finding,
    Verdict,
    all_of,
    figures,
    how_many,
    yes_no,
)
from densebench.harness.report.result_tables import PROBLEM
from densebench.harness.report.trace_frame import w_rows

MAX_GROWTH = 100.0
EARLY_FALL = 100.0
MIN_FALL = 1e6  # of μ, for a run to say anything about μ → 0


def converged(runs: pd.DataFrame, method: str) -> pd.DataFrame:
    """The iterations at which W was measured, in each order that was solved with no restart."""
    rows = w_rows(runs[runs["method"] == method])
    return rows[(rows["status"] == "OPTIMAL") & ~rows["restarted"] & (rows["mu"] > 0)]


def one_cg_step(study: Study | None) -> Verdict:
    claim = "One CG iteration is enough"
    rule = (
        "At each iteration of each solved run, textbook CG starts from v = L⁻¹r, which is the "
        "answer if W is I. A step is enough if it brings the relative residual to 1e-8. The claim "
        "is reproduced if that is always so, and holds for a value of k + d if it mostly is."
    )
    if not study:
        return Verdict(claim, rule)
    rows = converged(study.runs, study.methods["mod"]).dropna(subset="natural_cg_steps")
    if rows.empty:
        return Verdict(claim, rule)
    steps = rows[["plain_cg_steps", "natural_cg_steps"]]
    ranks = (rows["k"] + rows["d"]).astype(int)
    counts = (steps <= 1).assign(total=1).groupby(ranks).sum()
    counts["median"] = steps["natural_cg_steps"].groupby(ranks).median()
    holds = 2 * counts["natural_cg_steps"] > counts["total"]
    body = [
        [str(rank), str(total), str(natural), str(from_zero), f"{middle:g}", yes_no(holds[rank])]
        for rank, from_zero, natural, total, middle in counts.itertuples()
    ]
    header = ["k + d", "iterations", "one step enough", "enough from zero", "median steps", "holds"]

    def enough(some: pd.DataFrame) -> str:
        return f"{some['natural_cg_steps'].sum()} of {some['total'].sum()}"

    good = f"k + d = {' or '.join(map(str, counts.index[holds]))}"
    word, basis = NOT_REPRODUCED, f"One step is enough in {enough(counts)} iterations."
    if (steps["natural_cg_steps"] <= 1).all():
        word = REPRODUCED
    elif holds.any():
        others = f", and in {enough(counts[~holds])} others" if not holds.all() else ""
        word, basis = (
            PARTLY,
            f"One step is enough in {enough(counts[holds])} such iterations{others}.",
        )
    return Verdict(
        claim,
        rule,
        word,
        basis,
        figures(header, body),
        "The paper gives no start or tolerance, and d depends on our F.",
        scope=f"for {good}" if word == PARTLY else "",
    )


def _growth(rows: pd.DataFrame, column: str) -> pd.Series:
    """By problem and run: its value at the least μ, over its largest early in the run."""
    rows = rows.dropna(subset=column).reset_index(drop=True)
    rows["fall"] = rows.groupby("run")["mu"].transform("first") / rows["mu"]
    keys = ["problem", "run"]
    last = rows.loc[rows.groupby("run")["fall"].idxmax()].set_index(keys)
    early = rows[rows["fall"] <= EARLY_FALL].groupby(keys)[column].max()
    return (last[column] / early.reindex(last.index))[last["fall"] >= MIN_FALL]


def bounded_w(study: Study | None) -> Verdict:
    claim = "W stays bounded as μ → 0"
    rule = (
        "This is Propositions 4.2 and 4.3. In every solved run, W's largest eigenvalue at the "
        f"least μ is at most {MAX_GROWTH:g} times its largest before μ had fallen {EARLY_FALL:g} "
        "times. The last column applies that rule to the (k + 1)-th largest (AΘAᵀ)ⱼⱼ / (SΘSᵀ)ⱼⱼ, "
        "which bounds the eigenvalue from below for every diagonal F with d ≤ k. Where that grows, "
        "no such F keeps W bounded along these iterates."
    )
    if not study:
        return Verdict(claim, rule)
    rows = converged(study.runs, study.methods["mod"])
    of_bound = dict(list(_growth(rows, "w_bound").groupby("problem")))
    found: list[Finding] = []
    body = []
    for problem, growth in _growth(rows, "w_max").groupby("problem", sort=False):
        bounded = growth <= MAX_GROWTH
        found.append(bool(bounded.all()))
        forced = _share(of_bound[problem] > MAX_GROWTH) if problem in of_bound else ""
        body.append([problem, f"{growth.median():.0e}", _share(bounded), forced])
    if not found:
        return Verdict(claim, rule)
    return Verdict(
        claim,
        rule,
        WORDS[all_of(found)],
        f"W is bounded in every order on {how_many(found)}.",
        figures([PROBLEM, "median growth", "orders bounded", "orders where the bound grows"], body),
        "The paper does not define F, and one with more than k nonzero rows can keep W bounded.",
        scope="for a diagonal F",
    )


def _share(holds: pd.Series) -> str:
    return f"{holds.sum()} of {len(holds)}"
