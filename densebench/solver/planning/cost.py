"""The predicted time of an iteration, and of the steps that find it out.

An iteration's work is counted in stages. No stage counts more of anything than a later one does, so
each gives a lower bound. The prices are fitted by benchmarks/cost_model.py. Only their ratios
matter, so they hold on other machines, and the choice never depends on a clock.
"""

from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.pattern import Pattern
from densebench.solver.factor.symbolic import FactorSize, dense_size
from densebench.solver.low_rank.border import Border
from densebench.solver.planning.cuts import Cut

Work = dict[str, float]

# Nanoseconds for each unit of an iteration's work.
PRICES = {
    "iteration": 8.5e5,
    "columns": 120.0,
    "rows": 17.0,
    "entries": 9.1,
    "pairs": 0.014,  # of entries in a column, which are multiplied
    "factor entries": 23.0,
    "factor flops": 0.01,  # in minimum-degree order, which dissection then tends to halve
    "G rows": 86.0,  # any split adds passes to each solve, and steps of refinement
    "G entries": 15.0,
    "G sparse entries": 73.0,
    "G flops": 0.044,
    "G cubed": 0.17,
}
DUAL_ITERATIONS = 1.1  # on average, for each that the primal takes
# Nanoseconds for the steps of the search itself: for a step whatever its size, and then for each
# entry. A row or a column takes as long as several entries.
STEP, LINE_ENTRIES = 5e5, 5
FORM_PRICE, LEAVES_PRICE, ORDER_PRICE = 25.0, 8.0, 90.0
COUNT_PRICE = 0.7  # for each pair of entries, to count the pattern of S Sᵀ


def nanoseconds(work: Work, form: str = "primal") -> float:
    time = sum(PRICES[name] * amount for name, amount in work.items())
    return time * DUAL_ITERATIONS if form == "dual" else time


def from_lengths(cut: Cut) -> Work:
    """The factor holds the longest sparse column's clique, and G has at least the entries of D."""
    dense = cut.lengths[cut.is_dense]
    work = _factor(cut.clique) | {
        "iteration": 1,
        "columns": len(cut.lengths),
        "rows": cut.m,
        "entries": cut.lengths.sum(),
    }
    if cut.as_nodes:  # the factor holds them too
        return work | {"factor entries": work["factor entries"] + dense.sum()}
    return work | {
        "G rows": cut.m * (len(dense) > 0),
        "G entries": dense.sum(),
        "G cubed": float(len(dense)) ** 3,
    }


def from_pattern(work: Work, pattern: Pattern) -> Work:
    """The factor holds the pattern, and takes the fewest flops if its columns are all as long."""
    entries = pattern.entries
    spread = FactorSize(entries, entries**2 / max(pattern.leaves.remainder.shape[0], 1))
    least = {name: max(work[name], amount) for name, amount in _factor(spread).items()}
    return work | least | {"pairs": pattern.pairs}


def from_analysis(work: Work, analysis: Analysis, border: Border | None) -> Work:
    work = work | _factor(analysis.size)
    if not border:
        return work
    lengths, full = border.row_lengths()
    k = border.k
    sparse = lengths[~full].sum(dtype=float)
    dense = k * full.sum(dtype=float)
    flops = k * (2.0 * analysis.tail_size.nonzeros + dense)
    return work | {"G entries": sparse + dense, "G sparse entries": sparse, "G flops": flops}


def _factor(size: FactorSize) -> Work:
    return {"factor entries": size.nonzeros, "factor flops": size.flops}


def step(price: float, lines: float, entries: float = 0.0) -> float:
    return STEP + price * (LINE_ENTRIES * lines + entries)


def at_most(m: int, n: int) -> float:
    """What any choice could save in an iteration: its work on a full matrix of this size."""
    work = {"columns": n, "entries": m * n, "pairs": m * m * n / 2}
    return nanoseconds(work | _factor(dense_size(m)))
