"""Table 3: whether the methods take similar counts, and whether ours are near the paper's."""

from densebench.paper.published import as_number, published
from densebench.paper.study import Study
from densebench.paper.verdict import (
    NOT_COMPARABLE,
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    Finding,
    Verdict,
    figures,
    yes_no,
)
from densebench.report.tables import PROBLEM
from densebench.text import listed

SIMILAR = 1.2  # the widest spread in a row of the paper's own table is 40 / 34
CLAIM = "The methods take similar numbers of iterations, as in Table 3"
RULE = (
    "A count is the median over the orders, of a method that solves most of them under the plain "
    f"iteration. The methods are similar on an LP if the largest count is at most {SIMILAR:g} "
    "times the least, as in every row of the paper's table. Our counts are near the paper's on an "
    f"LP if each is within a factor of {SIMILAR:g} of the paper's for that method. Each of these "
    "is reproduced if it holds on every LP, and partly reproduced if it holds on some."
)
CAVEAT = (
    "The iteration follows PCx's rules and is not PCx, and the LPs are rebuilt. Where our counts "
    "are not near the paper's, we do not know why."
)


def similar_iterations(study: Study | None) -> Verdict:
    lines = study.lines() if study else []
    if study and lines and not study.plain:
        basis = "only the guarded iteration was run, and it does not follow PCx's rules"
        return Verdict(CLAIM, RULE, NOT_COMPARABLE, basis, [])
    similar, near, rows = {}, {}, []
    for line in lines:
        ours = {name: runs.iterations for name, runs in line.runs.items() if runs.optimal}
        theirs = {m: as_number(text) for m, text in published()[str(line.name)].iterations.items()}
        ratios = [count / other for name, count in ours.items() if (other := theirs[name])]
        row = [line.label, _span(list(ours.values()), "d"), "", "", _span(ratios, ".2f"), ""]
        if len(ours) > 1:
            spread = max(ours.values()) / max(min(ours.values()), 1)
            similar[line.label] = spread <= SIMILAR
            row[2:4] = f"{spread:.2f}", yes_no(similar[line.label])
        if ratios:
            near[line.label] = all(1 / SIMILAR <= ratio <= SIMILAR for ratio in ratios)
            row[-1] = yes_no(near[line.label])
        rows.append(row)
    header = [
        PROBLEM,
        "our counts",
        "largest over least",
        "similar",
        "ours over the paper's",
        "near",
    ]
    found: list[Finding] = [*similar.values(), *near.values()]
    basis = f"similar counts: {_part(similar)}; near the paper's counts: {_part(near)}"
    return Verdict.of(
        CLAIM, RULE, found, figures(header, rows), word=_word(found), basis=basis, caveat=CAVEAT
    )


def _span(values: list[int] | list[float], style: str) -> str:
    ends = (min(values), max(values)) if values else ()
    return "–".join(dict.fromkeys(format(end, style) for end in ends))


def _word(found: list[Finding]) -> str:
    return REPRODUCED if all(found) else PARTLY if any(found) else NOT_REPRODUCED


def _part(holds: dict[str, bool]) -> str:
    if not holds:
        return "too few methods solve an LP"
    others = [label for label, found in holds.items() if not found]
    exceptions = f", but not on {listed(others)}" if 0 < len(others) < len(holds) else ""
    return (
        f"{_word(list(holds.values()))} (on {sum(holds.values())} of {len(holds)} LPs{exceptions})"
    )
