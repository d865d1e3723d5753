"""Table 3: whether the methods take similar counts, and whether ours are near the paper's."""

from collections.abc import Iterable

from densebench.harness.paper.published import as_number, pcx_iterations, published
from densebench.harness.paper.study import Study
from densebench.harness.paper.verdict import (
    NOT_COMPARABLE,
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    Verdict,
    how_many,
)
from densebench.harness.report.result_tables import PROBLEM
from densebench.harness.report.table import Rough, Table

SIMILAR = 1.2  # the widest spread in a row of the paper's own table is 40 / 34
ROUNDING_MOVES = 1.05  # a count, from one processor to another: one iteration in twenty
CLAIM = "The methods take similar iterations, as in Table 3"
RULE = (
    f"On each LP, the methods' median counts lie within a factor of {SIMILAR:g} of each other, as "
    "in every row of the paper's table, and of the paper's counts. It is partly reproduced if "
    "only some of that holds."
)
CAVEAT = "PCx itself takes 19 or 20 on the rebuilt Linf_nine LPs, where the paper has 13 to 16."
PCX = "PCx's counts were measured once, with PCx 1.1 on the rebuilt LPs after our presolve."


def similar_iterations(study: Study | None) -> Verdict:
    if not (study and study.names):
        return Verdict(CLAIM, RULE)
    if not study.plain:
        basis = "Only the guarded iteration was run, and it does not follow PCx's rules."
        return Verdict(CLAIM, RULE, NOT_COMPARABLE, basis)
    among_ours, from_papers = [], []  # each has a factor for each LP
    rows, caveat = [], ""
    for line in study.lines:
        name = study.names[line.label]
        solved = {method: cell for method, cell in line.cells.items() if cell.optimal}
        ours = {method: max(cell.iterations, 1) for method, cell in solved.items()}
        theirs = {
            m: int(text) for m, text in published()[name].iterations.items() if as_number(text)
        }
        if len(ours) > 1:
            among_ours.append(max(ours.values()) / min(ours.values()))
        if ratios := [ours[method] / theirs[method] for method in ours.keys() & theirs.keys()]:
            from_papers.append(max(max(ratios), 1 / min(ratios)))

        is_rebuilt = bool(line.problem and line.problem.origin.is_l2)
        if is_rebuilt and name.startswith("Linf_nine"):
            caveat = CAVEAT
        kind = Rough if any(cell.rough for cell in solved.values()) else str
        of_pcx = pcx_iterations().get(name, "") if is_rebuilt else ""
        rows.append([line.label, kind(_span(ours.values())), _span(theirs.values()), of_pcx])
    table = Table("", "", [PROBLEM, "our counts", "the paper's"], [row[:-1] for row in rows])
    table = table.with_column("PCx's", [row[-1] for row in rows], PCX)
    if not among_ours:
        return Verdict(CLAIM, RULE, figures=[table])

    def word(line: float) -> str:
        found = [factor <= line for factor in among_ours + from_papers]
        return REPRODUCED if all(found) else PARTLY if any(found) else NOT_REPRODUCED

    similar, near = (how_many([x <= SIMILAR for x in some]) for some in (among_ours, from_papers))
    return Verdict(
        CLAIM,
        RULE,
        word(SIMILAR),
        f"Ours are similar on {similar}, and near the paper's on {near}.",
        [table],
        caveat,
        near=word(SIMILAR * ROUNDING_MOVES) != word(SIMILAR / ROUNDING_MOVES),
    )


def _span(counts: Iterable[int]) -> str:
    ordered = sorted(counts)
    return "–".join(map(str, dict.fromkeys(ordered[:1] + ordered[-1:])))
