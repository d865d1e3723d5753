"""The ways of dividing a matrix's columns into sparse and dense ones, by their lengths."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from densebench.linalg.symbolic import FactorSize, dense_size
from densebench.model.lp import Indices, Mask

PAPER_SHARE = 0.2  # the paper does not state its rule; this one gives its ndense
MIN_LENGTH = 16  # a shorter column makes a clique that costs less than handling it apart
GAP = 2.0  # `auto` tries a cut wherever column lengths have fallen by this factor


@dataclass(frozen=True)
class Cut:
    m: int
    lengths: Indices
    longest: float  # of the sparse columns: those that are longer are dense

    @property
    def is_dense(self) -> Mask:
        return self.lengths > self.longest

    @property
    def clique(self) -> FactorSize:
        """The factor of the longest sparse column alone."""
        return dense_size(int(self.lengths.max(initial=0, where=~self.is_dense)))


def cuts(m: int, lengths: Indices, rule: str) -> list[Cut]:
    """Those that the rule allows. `rule` is as in Settings.dense."""
    if rule in ("auto", "none"):
        return [Cut(m, lengths, one) for one in (_places(lengths, m) if rule == "auto" else [m])]
    value = PAPER_SHARE if rule == "paper" else float(rule)
    # A column with one entry makes no fill, however few the rows.
    return [Cut(m, lengths, max(value * m if value < 1 else value, 1))]


def _places(lengths: Indices, m: int) -> list[int]:
    """The first takes no column. None takes more than half as many columns as there are rows."""
    counts = np.bincount(np.append(lengths, 0))
    distinct, at_least = np.flatnonzero(counts)[::-1].tolist(), np.cumsum(counts[::-1])[::-1]
    places = distinct[:1]
    for above, length in pairwise(distinct):
        if above < MIN_LENGTH or at_least[above] > m / 2:
            break
        if GAP * length <= places[-1] or length < MIN_LENGTH:
            places.append(length)
    return places
