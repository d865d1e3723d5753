"""The paper's main claim, that mod solves what its rivals do not, judged on the plain runs."""

from densebench.check.optimum import PLAIN_TOLERANCE, TOLERANCE
from densebench.methods import AS_PUBLISHED, LITERAL_METHODS
from densebench.paper.published import as_number, published
from densebench.paper.study import Study
from densebench.paper.verdict import (
    LACKING,
    LIMITS,
    NOT_TESTABLE,
    PARTLY,
    WORDS,
    Finding,
    Verdict,
    all_of,
)
from densebench.report.differs import wins_differ
from densebench.report.setups import Line
from densebench.report.table import NOT_RUN, Table
from densebench.report.tables import PROBLEM, marked
from densebench.status import Status
from densebench.text import limit_text

MOD, *RIVALS = LITERAL_METHODS
CURED = "andersen"  # andersen-literal with one more pass
# Every table has an optimum. A time limit, a lack of memory or a crash is no fault of arithmetic.
FAILED = (Status.UNKNOWN, Status.WRONG, Status.INFEASIBLE, Status.UNBOUNDED)
CLAIM = "mod solves problems that orig and andersen do not"
RULE = (
    "The literal methods run under the plain iteration, and their runs are paired by LP and by "
    "order of the rows and columns. A run is solved if it stops as OPTIMAL with an error of at "
    f"most {limit_text(PLAIN_TOLERANCE)}. The pairs are also counted at stricter limits, down to "
    f"the check's own of {limit_text(TOLERANCE)}. "
    "mod-literal wins a pair if it is solved and the rival is not. "
    "The claim holds against a rival if mod-literal wins more pairs than it loses, by the sign "
    "test at 95%, and is inconclusive if it leads by less than that needs. A run that hit a time "
    "limit, lacked memory or crashed is left out."
)
CAVEAT = (
    "The rivals are our renderings of their published recipes, and we do not know how the authors "
    "wrote them. Many orders of a few LPs say little about other LPs."
)


def _solved(line: Line, method: str, limit: float = PLAIN_TOLERANCE) -> dict[int, bool]:
    """For each order in which the run ended by its own arithmetic."""
    orders = line.runs[method].held_to(limit).orders if method in line.runs else {}
    return {
        order: all(outcome.status is Status.OPTIMAL for outcome in outcomes)
        for order, outcomes in orders.items()
        if all(outcome.status in (Status.OPTIMAL, *FAILED) for outcome in outcomes)
    }


def _pairs(lines: list[Line], rival: str, limit: float) -> tuple[int, int]:
    """Those that mod-literal wins, and those that it loses."""
    leads = []
    for line in lines:
        ours = _solved(line, MOD, limit)
        theirs = _solved(line, rival, limit)
        leads += [ours[order] - theirs[order] for order in ours.keys() & theirs.keys()]
    return leads.count(1), leads.count(-1)


def _holds(won: int, lost: int) -> Finding:
    return won > lost and (wins_differ(won, lost) or None)


def mod_solves_more(study: Study | None) -> Verdict:
    measured = study.setup.measured if study and study.plain else []
    lines = [x for x in measured if (x.name or "").startswith("Linf_") and MOD in x.runs]
    rivals = [rival for rival in RIVALS if any(_solved(line, rival) for line in lines)]
    failed = any(False in _solved(line, rival).values() for line in lines for rival in rivals)
    # Where no rival fails, for us or for the paper, the claim has had no chance to hold.
    if not rivals or not (failed or any(map(_paper_saw_a_failure, lines))):
        return Verdict(CLAIM, RULE, NOT_TESTABLE, LACKING, [])

    pairs = {rival: {limit: _pairs(lines, rival, limit) for limit in LIMITS} for rival in rivals}
    found = [_holds(*pairs[rival][PLAIN_TOLERANCE]) for rival in rivals]
    word = PARTLY if any(found) and not all(found) else WORDS[all_of(found)]
    parts = {rival: WORDS[finding] for rival, finding in zip(rivals, found, strict=True)}
    basis = "; ".join(f"against {r}: {parts[r]} ({_in_words(pairs[r])})" for r in rivals)
    tables = [
        _pairs_table(pairs),
        _shares("stress", lines, LIMITS[0], _cure(lines)),
        _shares("stress_strict", lines, LIMITS[1]),
        _beside_the_paper(lines),
    ]
    figures = [table for table in tables if table.rows]
    return Verdict(CLAIM, RULE, word, basis, figures, CAVEAT, parts=parts)


def _in_words(pairs: dict[float, tuple[int, int]]) -> str:
    counts = (f"{won}–{lost} at {limit_text(limit)}" for limit, (won, lost) in pairs.items())
    return f"pairs won and lost: {', '.join(counts)}"


def _pairs_table(pairs: dict[str, dict[float, tuple[int, int]]]) -> Table:
    rows = [
        [rival, limit_text(limit), str(won), str(lost), WORDS[_holds(won, lost)]]
        for rival, by_limit in pairs.items()
        for limit, (won, lost) in by_limit.items()
    ]
    header = ["rival", "limit", "won", "lost", "verdict"]
    return Table("pairs", f"Pairs that {MOD} wins and loses", header, rows, text_columns=2)


def _paper_saw_a_failure(line: Line) -> bool:
    printed = published()[line.name].seconds if line.name in published() else {}
    return any(as_number(text) is None for method, text in printed.items() if method != "full")


def _share(line: Line, method: str, limit: float = PLAIN_TOLERANCE) -> str:
    solved = _solved(line, method, limit)
    if not solved:
        return NOT_RUN
    return marked(f"{sum(solved.values())} of {len(solved)}", line.runs[method].held_to(limit))


def _shares(name: str, lines: list[Line], limit: float, note: str = "") -> Table:
    methods = [m for m in (*AS_PUBLISHED.values(), CURED) if any(m in line.runs for line in lines)]
    rows = [[line.label, *(_share(line, method, limit) for method in methods)] for line in lines]
    title = f"Orders solved, with errors of at most {limit_text(limit)}"
    return Table(name, title, [PROBLEM, *methods], rows, note)


def _cure(lines: list[Line]) -> str:
    after = []
    for line in lines:
        once = _solved(line, RIVALS[-1])
        cured = _solved(line, CURED)
        after += [cured[order] for order in once.keys() & cured.keys() if not once[order]]
    return (
        f"{CURED} is {RIVALS[-1]} with one more pass against rounding. That pass cures "
        f"{sum(after)} of the {len(after)} failures in the orders that both ran."
    ) * bool(after)


def _beside_the_paper(lines: list[Line]) -> Table:
    rows = [
        [line.label, method, "solved" if as_number(printed) else printed, _share(line, method)]
        for line in filter(_paper_saw_a_failure, lines)
        for method, printed in zip(
            AS_PUBLISHED.values(), published()[str(line.name)].seconds.values(), strict=True
        )
    ]
    header = [PROBLEM, "method", "the paper's result", "orders that we solve"]
    return Table("literal", "Where the paper saw a failure", header, rows, text_columns=3)
