"""Which columns count as dense."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from densebench.linalg.backend import Backend
from densebench.linalg.gram import GramFactor
from densebench.lp.model import Indices
from densebench.lp.sparse import submatrix
from densebench.planning.cost import PAYBACK, Shape

PAPER_SHARE = 0.2  # the paper does not state its rule; this one gives its ndense
MIN_LENGTH = 30  # a shorter column makes a clique that costs less than handling it apart
GAP = 2.0  # `auto` tries a cut wherever column lengths have fallen by this factor
FILL_ALLOWANCE = 2.0  # a floor leaves out the fill, which favours splitting less
WORTHWHILE = 0.9  # splitting costs accuracy, so more of it has to save this much


@dataclass(frozen=True)
class Split:
    shape: Shape
    factor: GramFactor | None  # of the sparse part; None if it was not analysed, or would not fit

    @property
    def dense(self) -> Indices:
        return np.flatnonzero(self.shape.lengths > self.shape.cut)

    @property
    def seconds(self) -> float:
        """Predicted, for an iteration."""
        return self.shape.seconds(self.factor) if self.factor else np.inf


def dense_columns(A: sp.csc_array, rule: str, backend: type[Backend]) -> Indices:
    """`rule` is as in Settings.dense."""
    options = shapes(A.shape[0], np.diff(A.indptr), rule)
    return (cheapest_split(A, rule, backend) if len(options) > 1 else Split(options[0], None)).dense


def shapes(m: int, lengths: Indices, rule: str) -> list[Shape]:
    """The splits that the rule allows, from the most dense columns to the fewest."""
    if rule in ("auto", "none"):
        return [Shape(m, lengths, cut) for cut in (_cuts(lengths, m) if rule == "auto" else [m])]
    value = PAPER_SHARE if rule == "paper" else float(rule)
    # A column with one entry makes no fill, however few the rows.
    return [Shape(m, lengths, max(value * m if value < 1 else value, 1))]


def cheapest_split(A: sp.csc_array, rule: str, backend: type[Backend]) -> Split:
    """From a split with a low floor, on to its neighbours for as long as that helps."""

    def analysed(shape: Shape) -> Split:
        try:
            S = submatrix(A, None, shape.lengths <= shape.cut)
            return Split(shape, GramFactor(S, backend, dissect=False))
        except MemoryError:
            return Split(shape, None)

    options = shapes(A.shape[0], np.diff(A.indptr), rule)
    floors = np.array([shape.seconds() for shape in options])
    first = int(np.argmax(floors <= FILL_ALLOWANCE * floors.min()))
    # A low floor is no reason to begin with an analysis that takes longer than it could save.
    analyses = np.array([shape.analysis_seconds() for shape in options])
    first = min(first, int(np.argmin(floors + analyses / PAYBACK)))
    best = analysed(options[first])
    for shape in options[:first][::-1]:
        if shape.could_beat(WORTHWHILE * best.seconds):
            if (other := analysed(shape)).seconds > WORTHWHILE * best.seconds:
                break
            best = other
    for shape in options[first + 1 :] if best.shape is options[first] else ():
        if best.factor and shape.could_beat_from(
            best.seconds / WORTHWHILE, best.shape, best.factor
        ):
            if WORTHWHILE * (other := analysed(shape)).seconds >= best.seconds:
                break
            best = other
    return best


def _cuts(lengths: Indices, m: int) -> list[int]:
    """Lengths above which columns could be called dense, in rising order. The last takes none."""
    distinct = np.flatnonzero(np.bincount(np.append(lengths, 0)))[::-1].tolist()
    cuts, top = [distinct[0]], distinct[0]
    for above, length in pairwise(distinct):
        if above < MIN_LENGTH or np.count_nonzero(lengths > length) > m / 2:
            break
        if GAP * length <= top or length < MIN_LENGTH:
            cuts.append(top := length)
    return cuts[::-1]
