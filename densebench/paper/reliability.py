"""The paper's main claim, that mod solves what its rivals do not, judged on the plain runs."""

from densebench.bench.record import Outcome
from densebench.check.optimum import PLAIN_TOLERANCE, Check
from densebench.methods import LITERAL_METHODS
from densebench.paper.published import as_number, published
from densebench.paper.study import PLAIN_METHODS, Study
from densebench.paper.verdict import LACKING, NOT_TESTABLE, PARTLY, WORDS, Finding, Verdict, all_of
from densebench.report.differs import wins_differ
from densebench.report.setups import Line
from densebench.report.table import NOT_RUN, Table
from densebench.report.tables import PROBLEM
from densebench.status import Status

MOD, *RIVALS = LITERAL_METHODS
CURED = "andersen"  # andersen-literal with one more pass
STRICTER = 1e-5
# Every table has an optimum. A time limit, a lack of memory or a crash is no fault of arithmetic.
FAILED = (Status.UNKNOWN, Status.WRONG, Status.INFEASIBLE, Status.UNBOUNDED)
CLAIM = "mod solves problems that orig and andersen do not"
RULE = (
    "The literal methods run under the plain iteration, and their runs are paired by LP and by "
    "order of the rows and columns. A run is solved if it stops as OPTIMAL with an error of at "
    f"most {PLAIN_TOLERANCE:.0e}. mod-literal wins a pair if it is solved and the rival is not. "
    "The claim holds against a rival if mod-literal wins more pairs than it loses, by the sign "
    "test at 95%, and is inconclusive if it leads by less than that needs. A run that hit a time "
    "limit, lacked memory or crashed is left out."
)
CAVEAT = (
    "The rivals are as plain as their published recipes, and we do not know how the authors wrote "
    "them. Many orders of a few LPs say little about other LPs."
)


def _solved(line: Line, method: str, limit: float) -> dict[int, bool]:
    """For each order in which the run ended by its own arithmetic."""

    def passes(outcome: Outcome) -> bool:
        errors = (outcome.check.get(name) or 0.0 for name in ("primal", "dual", "gap"))
        return outcome.status is Status.OPTIMAL and Check(*errors).worst <= limit

    orders = line.runs[method].orders if method in line.runs else {}
    return {
        order: all(map(passes, outcomes))
        for order, outcomes in orders.items()
        if all(outcome.status in (Status.OPTIMAL, *FAILED) for outcome in outcomes)
    }


def _wins(lines: list[Line], rival: str, limit: float) -> tuple[int, int]:
    leads = [
        ours[order] - theirs[order]
        for ours, theirs in ((_solved(x, MOD, limit), _solved(x, rival, limit)) for x in lines)
        for order in ours.keys() & theirs.keys()
    ]
    return leads.count(1), leads.count(-1)


def _judged(lines: list[Line], limit: float) -> tuple[list[Finding], str]:
    found: list[Finding] = []
    words = []
    for rival in (one for one in RIVALS if any(_solved(line, one, limit) for line in lines)):
        won, lost = _wins(lines, rival, limit)
        found.append(won > lost and (wins_differ(won, lost) or None))
        words.append(f"against {rival}: {WORDS[found[-1]]} (pairs won {won}, lost {lost})")
    return found, "; ".join(words)


def mod_solves_more(study: Study | None) -> Verdict:
    measured = study.setup.measured if study and study.plain else []
    lines = [x for x in measured if (x.name or "").startswith("Linf_") and MOD in x.runs]
    found, basis = _judged(lines, PLAIN_TOLERANCE)
    failed = any(False in _solved(x, m, PLAIN_TOLERANCE).values() for x in lines for m in RIVALS)
    # Where no rival fails, for us or for the paper, the claim has had no chance to hold.
    if not found or not (failed or any(map(_paper_saw_a_failure, lines))):
        return Verdict(CLAIM, RULE, NOT_TESTABLE, LACKING, [])
    tables = [
        _shares("stress", lines, PLAIN_TOLERANCE, _cure(lines)),
        _shares("stress_strict", lines, STRICTER, f"At this limit, {_judged(lines, STRICTER)[1]}."),
        _beside_the_paper(lines),
    ]
    word = PARTLY if any(found) and not all(found) else WORDS[all_of(found)]
    return Verdict(CLAIM, RULE, word, basis, [table for table in tables if table.rows], CAVEAT)


def _paper_saw_a_failure(line: Line) -> bool:
    printed = published()[line.name].seconds if line.name in published() else {}
    return any(as_number(text) is None for method, text in printed.items() if method != "full")


def _share(line: Line, method: str, limit: float = PLAIN_TOLERANCE) -> str:
    solved = _solved(line, method, limit)
    return f"{sum(solved.values())} of {len(solved)}" if solved else NOT_RUN


def _shares(name: str, lines: list[Line], limit: float, note: str) -> Table:
    methods = [m for m in (*PLAIN_METHODS, CURED) if any(m in line.runs for line in lines)]
    rows = [[line.label, *(_share(line, method, limit) for method in methods)] for line in lines]
    title = f"Orders solved, with errors of at most {limit:.0e}"
    return Table(name, title, [PROBLEM, *methods], rows, note)


def _cure(lines: list[Line]) -> str:
    after = [
        cured[order]
        for x in lines
        for once, cured in [[_solved(x, m, PLAIN_TOLERANCE) for m in (RIVALS[-1], CURED)]]
        for order in once.keys() & cured.keys()
        if not once[order]
    ]
    return (
        f"{CURED} is {RIVALS[-1]} with one more pass against rounding. That pass cures "
        f"{sum(after)} of the {len(after)} failures in the orders that both ran."
    ) * bool(after)


def _beside_the_paper(lines: list[Line]) -> Table:
    rows = [
        [line.label, method, "solved" if as_number(printed) else printed, _share(line, method)]
        for line in filter(_paper_saw_a_failure, lines)
        for method, printed in zip(
            PLAIN_METHODS, published()[str(line.name)].seconds.values(), strict=True
        )
    ]
    header = [PROBLEM, "method", "the paper's result", "orders that we solve"]
    return Table("literal", "Where the paper saw a failure", header, rows, text_columns=3)
