"""The predicted seconds of an iteration, for choosing the dense columns and the form.

The constants are fitted to measured iterations by benchmarks/cost_model.py. Only ratios matter, so
they hold on other machines, and the choice never depends on a clock.
"""

from dataclasses import dataclass

import numpy as np

from densebench.linalg.analysis import BLOCK_COLUMNS
from densebench.linalg.block import SHORTEST
from densebench.linalg.border import SPARSE_COST
from densebench.linalg.gram import GramFactor
from densebench.linalg.symbolic import FactorSize, dense_size
from densebench.lp.model import Indices

# Nanoseconds for each unit of work.
PRICES = {
    "iteration": 7e5,
    "columns": 110.0,
    "rows": 50.0,
    "entries": 20.0,
    "block entries": 9.0,
    "pairs": 1.3,  # of entries in a column
    "block pairs": 0.05,
    "head entries": 11.0,
    "head flops": 0.22,
    "tail rows": 2200.0,  # of a tail that goes to the back end
    "tail entries": 15.0,
    "tail flops": 0.017,  # in minimum-degree order, which dissection then tends to halve
    "G rows": 150.0,  # any split adds passes to each solve, and steps of refinement
    "G entries": 6.0,  # with a sparse one counted SPARSE_COST times
    "G solves": 0.15,  # columns of G, times the entries of L that they meet
    "G flops": 0.04,
    "G columns": 6e4,  # each adds a step to every solve
    "G cubed": 6.0,  # CG takes up to k + d steps, each with products of that order
}
# Building a form, and ordering and counting its factor, takes this many nanoseconds for each row,
# each entry and each pair of entries.
ANALYSIS_PRICES = 3e3, 100.0, 60.0
# An analysis is made if it pays within this many iterations. A floor is seldom reached, so what is
# known only by that must pay sooner.
PAYBACK, PAYBACK_FROM_FLOOR = 20, 6


@dataclass(frozen=True)
class Shape:
    """All that is known of a split before its factor is analysed."""

    m: int
    lengths: Indices
    cut: float  # the columns that are longer than this are dense

    @property
    def clique(self) -> FactorSize:
        """The factor of the longest sparse column alone."""
        return dense_size(int(self.lengths[self.lengths <= self.cut].max(initial=0)))

    def work(self, factor: GramFactor | None = None) -> dict[str, float]:
        """With no factor, about the least that it can be."""
        m, lengths = max(self.m, 1), self.lengths
        dense, sparse = lengths[lengths > self.cut], lengths[lengths <= self.cut]
        k, pairs, block_pairs = len(dense), self._pairs(), 0.0
        head, tail, tail_rows, sparse_tail = FactorSize(m, 0.0), self.clique, 0, 0
        if factor:
            analysis = factor.analysis
            pairs, tail, tail_rows = analysis.pairs, analysis.tail_size, analysis.tail_rows
            block_pairs = len(analysis.block_rows) ** 2 * len(analysis.block_columns) / 2
            head = FactorSize(factor.size.nonzeros - tail.nonzeros, analysis.head_size.flops)
            sparse_tail = tail_rows
        elif len(long := _longest(sparse)):
            block_pairs = np.square(long, dtype=float).sum() / 2
            pairs -= block_pairs
        # G is taken to fill in as the head of L does.
        share = min(1.0, SPARSE_COST * dense.sum() * np.sqrt(head.nonzeros / m) / max(k * m, 1))
        entries, in_block = k * (tail_rows + share * (m - tail_rows)), _longest(lengths).sum()
        return {
            "iteration": 1,
            "columns": len(lengths),
            "rows": m,
            "entries": lengths.sum() - in_block,
            "block entries": in_block,
            "pairs": pairs,
            "block pairs": block_pairs,
            "head entries": head.nonzeros,
            "head flops": head.flops,
            "tail rows": sparse_tail,
            "tail entries": tail.nonzeros,
            "tail flops": tail.flops,
            "G rows": m * (k > 0),
            "G entries": entries,
            "G solves": k * (tail.nonzeros + share * head.nonzeros),
            "G flops": k * entries,
            "G columns": k,
            "G cubed": float(k) ** 3,
        }

    def seconds(self, factor: GramFactor | None = None) -> float:
        return 1e-9 * sum(PRICES[name] * amount for name, amount in self.work(factor).items())

    def could_beat(self, seconds: float) -> bool:
        """Whether it is worth analysing, with only its floor known."""
        return self.seconds() + self.analysis_seconds() / PAYBACK_FROM_FLOOR < seconds

    def could_beat_from(self, seconds: float, denser: "Shape", factor: GramFactor) -> bool:
        """The same, from the factor of a split with more dense columns. Their cliques add to it."""
        added = min(self._pairs() - denser._pairs(), self.m**2 / 2 - factor.size.nonzeros)
        expected = self.seconds(factor) + 1e-9 * PRICES["tail entries"] * max(added, 0.0)
        return expected + self.analysis_seconds() / PAYBACK < seconds

    def analysis_seconds(self) -> float:
        pairs = min(self._pairs(), self.m**2 / 2)
        return 1e-9 * float(np.dot(ANALYSIS_PRICES, [self.m, self.lengths.sum(), pairs]))

    def _pairs(self) -> float:
        return float(np.square(self.lengths[self.lengths <= self.cut], dtype=float).sum()) / 2


def _longest(lengths: Indices) -> Indices:
    """Of the columns that could form a dense block."""
    long = lengths[lengths > max(lengths.max(initial=0) / 2, SHORTEST)]
    return long if len(long) >= BLOCK_COLUMNS else long[:0]
