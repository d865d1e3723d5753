"""The paper's seven claims: the verdict on each, and their tables."""

from dataclasses import replace

from densebench.common.text import limit_text, listed
from densebench.harness.paper.claims_iterations import similar_iterations
from densebench.harness.paper.claims_time import full_is_slow, mod_keeps_up
from densebench.harness.paper.claims_w import bounded_w, one_cg_step
from densebench.harness.paper.published import DIMENSIONS, published
from densebench.harness.paper.reliability import mod_solves_more
from densebench.harness.paper.study import Study
from densebench.harness.paper.tables import dimensions
from densebench.harness.paper.verdict import (
    LIMITS,
    NEAR,
    WORDS,
    Finding,
    Verdict,
    all_of,
    figures,
    how_many,
    yes_no,
)
from densebench.harness.report.result_tables import PROBLEM, about
from densebench.harness.report.table import Badge, Table

ALSO_GUARDED = (2, 3, 6)  # the claims that the guarded runs can test as well
SIZE_TOLERANCE = 0.01
NEAR_MEANS = (
    f"A verdict is {NEAR} if it can change when each time moves by up to a third, a count of "
    "iterations by 5%, or one run ends otherwise."
)


def verdicts(study: Study | None) -> list[Verdict]:
    if study is None or study.setup.facts.get("dense") != "paper":
        return _judged(None)
    judged = _judged(study)
    stricter = [study.held_to(limit) for limit in LIMITS[1:]]
    others = [judged if one is study else _judged(one) for one in stricter]
    return [_with_limits(*claim) for claim in zip(judged, *others, strict=True)]


def _judged(study: Study | None) -> list[Verdict]:
    rules = (
        _dimensions,
        full_is_slow,
        mod_keeps_up,
        similar_iterations,
        mod_solves_more,
        one_cg_step,
        bounded_w,
    )
    return [rule(study) for rule in rules]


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
            changes.append(f"With an error limit of {limit_text(limit)} it is {listed(words)}.")
    return replace(verdict, caveat=" ".join([*changes, verdict.caveat]).strip())


def overview(judged: list[Verdict], study: Study | None) -> Table:
    rows = [[f"{i}. {v.claim}", Badge(v.label), v.basis, v.caveat] for i, v in enumerate(judged, 1)]
    header = ["claim", "verdict", "basis", "caveat"]
    notes = (NEAR_MEANS,) if any(verdict.near for verdict in judged) else ()
    table = Table("verdicts", "Verdicts", header, rows, notes, 4)
    return about(table, study.setup.records) if study else table


def in_three_columns(overview: Table) -> Table:
    """For a reader, with each caveat after its basis."""
    rows = [
        [claim, word, f"{basis} {caveat}".strip()] for claim, word, basis, caveat in overview.rows
    ]
    header = ["claim", "verdict", "why"]
    return replace(overview, name="", title="", header=header, rows=rows, text_columns=3)


def on_guarded_runs(study: Study) -> list[Table]:
    """The same rules, for the claims that do not rest on the plain iteration."""
    numbered = [
        (n, v) for n, v in enumerate(_judged(study), 1) if n in ALSO_GUARDED and v.is_judged
    ]
    rows = [[str(number), Badge(verdict.label), verdict.basis] for number, verdict in numbered]
    return figures(["claim", "verdict on these runs", "why"], rows, text_columns=3)


def _dimensions(study: Study | None) -> Verdict:
    claim = "The dimensions of Table 1"
    rule = (
        f"m, n and the dense columns' nonzeros are within {SIZE_TOLERANCE:.0%} of the paper's, "
        "and ndense is the same."
    )
    found: list[Finding] = []
    rows = []
    for line in study.lines if study else ():
        if study and (ours := dimensions(line)):
            theirs = published()[study.names[line.label]].dimensions
            error = max(abs(ours[name] / theirs[name] - 1) for name in DIMENSIONS[:3])
            found.append(error <= SIZE_TOLERANCE and ours["ndense"] == theirs["ndense"])
            rows.append([line.label, f"{error:.2%}", yes_no(found[-1])])
    if not found:
        return Verdict(claim, rule)
    return Verdict(
        claim,
        rule,
        WORDS[all_of(found)],
        f"They agree to {SIZE_TOLERANCE:.0%} on {how_many(found)}.",
        figures([PROBLEM, "largest difference", "holds"], rows),
        caveat="The paper gives no presolve and no density rule, and we chose ours to match it.",
    )
