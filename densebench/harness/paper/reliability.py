"""The paper's main claim, that mod solves what its rivals do not, judged on the plain runs."""

import pandas as pd

from densebench.common.text import limit_text, listed
from densebench.harness.paper.published import as_number, published
from densebench.harness.paper.study import Study
from densebench.harness.paper.verdict import LIMITS, PARTLY, WORDS, Finding, Verdict, all_of
from densebench.harness.report.result_tables import PROBLEM, about, marked
from densebench.harness.report.setups import Line
from densebench.harness.report.significance import wins_differ
from densebench.harness.report.table import NOT_RUN, Table
from densebench.solver.methods import AS_PUBLISHED, LITERAL_METHODS
from densebench.solver.status import Status

MOD, *RIVALS = LITERAL_METHODS
CURED = "andersen"  # andersen-literal with one more pass
# Every table has an optimum. A time limit, a lack of memory or a crash is no fault of arithmetic.
FAILED = (Status.UNKNOWN, Status.WRONG, Status.INFEASIBLE, Status.UNBOUNDED)
CLAIM = "mod solves problems that its rivals do not"
RULE = (
    f"Runs are paired by LP and by order, and {MOD} wins a pair if it alone is solved. The claim "
    "holds against a rival if it wins more pairs than it loses, by the sign test at 95%, and is "
    "inconclusive if it leads by less. A run that hit a limit or crashed is left out. Many orders "
    "of a few LPs say little about other LPs."
)
CAVEAT = "We wrote the rivals from their published recipes, and the authors' may differ."


def _lines(study: Study) -> list[Line]:
    """Castro's tables on which mod-literal ran under the plain iteration."""
    lines = study.setup.measured if study.plain else []
    names = {line.label: study.setup.name_of(line.label) or "" for line in lines}
    return [line for line in lines if names[line.label].startswith("Linf_") and MOD in line.cells]


def _solved(study: Study) -> pd.DataFrame:
    """1 or 0 by LP and order, for each method. It is missing unless arithmetic ended the run."""
    runs = study.setup.runs
    runs = runs[runs["problem"].isin([line.label for line in _lines(study)])]
    scores = runs["status"].map({Status.OPTIMAL: 1.0, **dict.fromkeys(FAILED, 0.0)})
    by_order = scores.groupby([runs["problem"], runs["shuffle"], runs["method"]])
    solved = by_order.min().where(by_order.count() == by_order.size())
    return solved.unstack("method").reindex(columns=[*AS_PUBLISHED.values(), CURED])


def _pairs(solved: pd.DataFrame) -> dict[str, tuple[int, int]]:
    """By rival, the pairs that mod-literal wins and those that it loses."""
    leads = {rival: solved[MOD] - solved[rival] for rival in RIVALS if solved[rival].notna().any()}
    return {rival: (int((lead > 0).sum()), int((lead < 0).sum())) for rival, lead in leads.items()}


def _holds(won: int, lost: int) -> Finding:
    return won > lost and (wins_differ(won, lost) or None)


def _word(pairs: dict[str, tuple[int, int]]) -> str:
    found = [_holds(*pair) for pair in pairs.values()]
    return PARTLY if any(found) and not all(found) else WORDS[all_of(found)]


def mod_solves_more(study: Study | None) -> Verdict:
    if not (study and (lines := _lines(study))):
        return Verdict(CLAIM, RULE)
    solved = _solved(study)
    pairs = _pairs(solved)
    # Where no rival fails, for us or for the paper, the claim has had no chance to hold.
    had_a_chance = (solved[RIVALS] == 0).any(axis=None) or any(map(_papers_results, lines))
    if not (pairs and had_a_chance):
        return Verdict(CLAIM, RULE)

    parts = {rival: WORDS[_holds(*pair)] for rival, pair in pairs.items()}
    scores = [f"{won}–{lost} against {m} ({parts[m]})" for m, (won, lost) in pairs.items()]
    with_one_changed = (
        pairs | {rival: (max(won + more, 0), max(lost + fewer, 0))}
        for rival, (won, lost) in pairs.items()
        for more, fewer in ((1, 0), (-1, 0), (0, 1), (0, -1))
    )
    return Verdict(
        CLAIM,
        RULE,
        _word(pairs),
        f"In pairs of runs won and lost, {MOD} scores {listed(scores)}.",
        caveat=CAVEAT,
        near=any(_word(changed) != _word(pairs) for changed in with_one_changed),
        parts=parts,
    )


def pair_tables(study: Study) -> list[Table]:
    """The figures of this claim."""
    if not mod_solves_more(study).is_judged:
        return []
    at_limit = {limit: study.held_to(limit) for limit in LIMITS}
    pairs = {limit: _pairs(_solved(held)) for limit, held in at_limit.items()}
    rows = [
        [
            rival,
            limit_text(limit),
            *map(str, pairs[limit][rival]),
            WORDS[_holds(*pairs[limit][rival])],
        ]
        for rival in pairs[LIMITS[0]]
        for limit in LIMITS
    ]
    header = ["rival", "limit", "won", "lost", "verdict"]
    usual = _shares("stress", study, LIMITS[0], _cure(_solved(study)))
    tables = [
        Table("pairs", f"Pairs that {MOD} wins and loses", header, rows, text_columns=2),
        usual,
        _shares("stress_strict", at_limit[LIMITS[1]], LIMITS[1]),
        _beside_the_paper(_lines(study), usual),
    ]
    return [about(table, study.setup.records) for table in tables if table.rows]


def _papers_results(line: Line) -> list[str]:
    """Empty unless the paper saw one of the methods that split fail on this LP."""
    paper = published().get(line.problem.name if line.problem else "")
    words = (
        ["solved" if as_number(text) else text for text in paper.seconds.values()] if paper else []
    )
    return words if set(words[:-1]) - {"solved"} else []


def _shares(name: str, study: Study, limit: float, notes: tuple[str, ...] = ()) -> Table:
    lines, by_lp = _lines(study), _solved(study).groupby("problem")
    solved, counted = by_lp.sum(), by_lp.count()
    methods = [method for method in solved if any(method in line.cells for line in lines)]

    def share(line: Line, method: str) -> str:
        if not (count := counted.at[line.label, method]):
            return NOT_RUN
        return marked(f"{solved.at[line.label, method]:.0f} of {count}", line.cells[method])

    rows = [[line.label, *(share(line, method) for method in methods)] for line in lines]
    title = f"Orders solved to {limit_text(limit)}"
    return Table(name, title, [PROBLEM, *methods], rows, notes)


def _cure(solved: pd.DataFrame) -> tuple[str, ...]:
    after = solved[CURED][solved[RIVALS[-1]] == 0].dropna()
    text = (
        f"The second pass against rounding cures {after.sum():.0f} of the {len(after)} failures of "
        f"{RIVALS[-1]} in the orders that both ran."
    )
    return (text,) if len(after) else ()


def _beside_the_paper(lines: list[Line], shares: Table) -> Table:
    rows = [
        [
            line.label,
            method,
            result,
            dict(zip(shares.header, row, strict=True)).get(method, NOT_RUN),
        ]
        for line, row in zip(lines, shares.rows, strict=True)
        for method, result in zip(AS_PUBLISHED.values(), _papers_results(line), strict=False)
    ]
    header = [PROBLEM, "method", "the paper's result", "orders that we solve"]
    return Table("literal", "Where the paper saw a failure", header, rows, text_columns=3)
