"""The predicted time of an iteration, and of the steps that find it out.

An iteration's work is counted in stages. No stage counts more of anything than a later one does, so
each gives a lower bound. The prices are fitted by benchmarks/cost_model.py. Only their ratios
matter, so they hold on other machines, and the choice never depends on a clock.
"""

from densebench.linalg.analysis import BLOCK_COLUMNS, MEETING, Analysis, Pattern
from densebench.linalg.border import Border
from densebench.linalg.symbolic import FactorSize, dense_size
from densebench.planning.cuts import Cut

Work = dict[str, float]

# Nanoseconds for each unit of an iteration's work.
PRICES = {
    "iteration": 6.7e5,
    "columns": 86.0,
    "free columns": 98.0,  # they cost accuracy, and so steps of refinement
    "rows": 36.0,
    "entries": 19.0,
    "block entries": 9.7,
    "pairs": 0.76,  # of entries in a column, that a loop multiplies
    "block pairs": 0.011,
    "factor entries": 19.0,
    "factor flops": 0.019,  # in minimum-degree order, which dissection then tends to halve
    "head flops": 0.24,
    "G rows": 100.0,  # any split adds passes to each solve, and steps of refinement
    "G entries": 11.0,
    "G sparse entries": 39.0,
    "G sparse pairs": 0.79,
    "G solves": 0.4,  # products in L⁻¹V, before the tail
    "G flops": 0.045,
    "G cubed": 0.65,
}
DUAL_ITERATIONS = 1.1  # on average, for each that the primal takes
# Nanoseconds for the steps of the search itself, on each row and column and on each entry.
STEP = 5e5  # whatever its size
LEAST_LOOK = 3 * STEP  # at an option: build its form, find its leaves, and order it
FORM_PRICES, LEAVES_PRICES, ORDER_PRICES = (150.0, 25.0), (30.0, 8.0), (400.0, 100.0)
COUNT_PRICE = 0.7  # for each pair of entries, to count the pattern of S Sᵀ


def nanoseconds(work: Work, form: str = "primal") -> float:
    time = sum(PRICES[name] * amount for name, amount in work.items())
    return time * DUAL_ITERATIONS if form == "dual" else time


def from_lengths(cut: Cut, free: int) -> Work:
    """The factor holds the longest sparse column's clique, and G is no sparser than V."""
    m, lengths, dense = cut.m, cut.lengths, cut.lengths[cut.is_dense]
    long = lengths[lengths > max(lengths.max(initial=0) / 2, MEETING)]
    in_block, k = long.sum() * (len(long) >= BLOCK_COLUMNS), len(dense)
    return _factor(cut.clique) | {
        "iteration": 1,
        "columns": len(lengths),
        "free columns": free,
        "rows": m,
        "entries": lengths.sum() - in_block,
        "block entries": in_block,
        "G rows": m * (k > 0),
        "G entries": dense.sum(),
        "G cubed": float(k) ** 3,
    }


def from_pattern(work: Work, pattern: Pattern) -> Work:
    """The factor holds the pattern, and takes the fewest flops if its columns are all as long."""
    entries = pattern.entries
    spread = FactorSize(entries, entries**2 / max(pattern.leaves.core.shape[0], 1))
    least = {name: max(work[name], amount) for name, amount in _factor(spread).items()}
    return work | least | {"block pairs": pattern.pairs}


def from_analysis(work: Work, analysis: Analysis, border: Border | None) -> Work:
    work = work | _factor(analysis.size)
    work |= {"pairs": analysis.looped_pairs, "head flops": analysis.head_size.flops}
    return work | (border.work() if border else {})


def _factor(size: FactorSize) -> Work:
    return {"factor entries": size.nonzeros, "factor flops": size.flops}


def step(prices: tuple[float, float], lines: float, entries: float) -> float:
    return STEP + prices[0] * lines + prices[1] * entries


def at_most(m: int, n: int) -> float:
    """What any choice could save in an iteration: its work on a full matrix of this size."""
    size, entries = dense_size(m), m * n
    work = {"columns": n, "entries": entries, "pairs": entries * m / 2}
    return nanoseconds(work | {"factor entries": size.nonzeros, "head flops": size.flops})
