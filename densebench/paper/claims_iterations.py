"""Table 3: whether the methods take similar counts, and whether ours are near the paper's."""

from densebench.paper.published import as_number, pcx_iterations, published
from densebench.paper.study import Study
from densebench.paper.verdict import (
    NOT_COMPARABLE,
    NOT_REPRODUCED,
    NOT_TESTABLE,
    PARTLY,
    REPRODUCED,
    Finding,
    Verdict,
    yes_no,
)
from densebench.report.table import Rough, Table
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
    "PCx itself takes 19 or 20 iterations on our Linf_ninenew and Linf_nine12, where the paper has "
    "13 to 15, so our iteration is not the cause of that difference. The LPs are rebuilt."
)
PCX = (
    "PCx's counts were measured once, with PCx 1.1 on our presolved LPs, with our dense columns "
    "and in the order given. They are no part of these records."
)


def similar_iterations(study: Study | None) -> Verdict:
    lines = study.lines() if study else []
    if study and lines and not study.plain:
        basis = "only the guarded iteration was run, and it does not follow PCx's rules"
        return Verdict(CLAIM, RULE, NOT_COMPARABLE, basis, [])
    similar, near, counts, rows = {}, {}, [], []
    for line in lines:
        solved = {name: runs for name, runs in line.runs.items() if runs.optimal}
        ours = {name: runs.iterations for name, runs in solved.items()}
        printed = published()[str(line.name)].iterations
        theirs = {name: int(text) for name, text in printed.items() if as_number(text)}
        ratios = [ours[name] / theirs[name] for name in ours.keys() & theirs.keys()]

        our_span = _span(list(ours.values()), "d")
        if any(runs.rough for runs in solved.values()):
            our_span = Rough(our_span)
        of_pcx = pcx_iterations().get(str(line.name), "not measured")
        counts.append([line.label, _span(list(theirs.values()), "d"), of_pcx, our_span])

        spread = ""
        if len(ours) > 1:
            ratio = max(ours.values()) / max(min(ours.values()), 1)
            similar[line.label] = ratio <= SIMILAR
            spread = f"{ratio:.2f}"
        if ratios:
            near[line.label] = all(1 / SIMILAR <= ratio <= SIMILAR for ratio in ratios)
        alike, close = (yes_no(x[line.label]) if line.label in x else "" for x in (similar, near))
        rows.append([line.label, spread, alike, _span(ratios, ".2f"), close])

    header = [PROBLEM, "largest over least", "similar", "ours over the paper's", "near"]
    tables = [
        Table("", "", [PROBLEM, "the paper's counts", "PCx's count", "our counts"], counts, PCX),
        Table("", "", header, rows),
    ]
    found: list[Finding] = [*similar.values(), *near.values()]
    basis = f"similar counts: {_part(similar)}; near the paper's counts: {_part(near)}"
    word = _word(found) if similar else NOT_TESTABLE
    return Verdict.of(
        CLAIM, RULE, found, tables if lines else [], word=word, basis=basis, caveat=CAVEAT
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
