"""What an LP file says, and the LP that it means. docs/lp.md has the rules."""

import math
from array import array
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError, MpsError
from densebench.formats.reader_warnings import relaxed, some_of, unused_columns
from densebench.model.lp import LP, Vector
from densebench.model.sparse import Ints, ints

LISTED = ("bounds", "integers", "binaries")  # the sections that name columns outside a sum


class Builder:
    """The parser fills this in. A *word* is the number of a name in `vocabulary`."""

    def __init__(self, vocabulary: list[bytes], warnings: list[str]) -> None:
        self.vocabulary = vocabulary
        self.warnings = warnings
        self.maximize = False
        self.by_or_tools = False
        self.offset = 0.0
        self.labels = array("i")  # of the rows, as words; -1 for none
        self.sides = array("d")  # two for each row
        self.entry_words: Ints = ints([])
        self.entry_values: Vector = np.empty(0)
        self.ends = array("i")  # the count of entries after the objective, and after each row
        self.lower = array("d", [math.nan]) * len(vocabulary)  # by word; NaN where none is given
        self.upper = array("d", [math.nan]) * len(vocabulary)
        self.listed = {section: array("i") for section in LISTED}
        self.freed: list[int] = []  # the words that were called free after an upper bound

    def build(self, source: Path, relax: bool) -> LP:
        words, in_sums = self._column_words()
        c, A = self._matrix(words)
        names = tuple(self.vocabulary[word].decode() for word in words.data)
        if in_sums < len(names):
            unused, used = list(names[in_sums:]), list(names[:in_sums])
            self.warnings.append(unused_columns(unused, used, "Bounds or a list"))
        lower, upper = self._bounds()
        if len(integers := np.union1d(self.listed["integers"], self.listed["binaries"])):
            first = self.vocabulary[int(integers[0])].decode()
            self.warnings.append(relaxed(str(source), len(integers), first, relax))
        name = source.name.partition(".")[0]
        low, high = np.reshape(self.sides, (-1, 2)).T
        try:
            return LP(
                A,
                c,
                low,
                high,
                lower[words],
                upper[words],
                self.offset,
                self.maximize,
                name,
                self._row_names(),
                names,
                tuple(self.warnings),
            )
        except InputError as error:
            raise MpsError(str(source), 1, str(error)) from None

    def _column_words(self) -> tuple[Ints, int]:
        """In the order in which the file first names them, and how many of them stand in a sum."""
        named = np.concatenate([self.entry_words, *map(ints, self.listed.values())])
        first = np.full(len(self.vocabulary), len(named), dtype=np.intc)
        np.minimum.at(first, named, np.arange(len(named), dtype=np.intc))
        words = named[np.sort(first[first < len(named)])]
        return words, int(np.count_nonzero(first < len(self.entry_words)))

    def _matrix(self, words: Ints) -> tuple[Vector, sp.csc_array]:
        """The costs, and A. The entries are given up for their memory."""
        column = np.zeros(len(self.vocabulary), dtype=np.intc)
        column[words] = np.arange(len(words))
        columns, values = column[self.entry_words], self.entry_values
        self.entry_words, self.entry_values = ints([]), np.empty(0)
        costs = self.ends[0]
        c = np.bincount(columns[:costs], values[:costs], len(words)).astype(float)
        parts = values[costs:], columns[costs:], ints(self.ends) - costs
        return c, sp.csr_array(parts, shape=(len(self.labels), len(words))).tocsc()

    def _bounds(self) -> tuple[Vector, Vector]:
        """By word."""
        binaries = ints(self.listed["binaries"])
        only_upper = np.isnan(self.lower) & ~np.isnan(self.upper)
        only_upper[binaries] = False
        lower = np.where(np.isnan(self.lower), 0.0, self.lower)
        upper = np.where(np.isnan(self.upper), np.inf, self.upper)
        if self.by_or_tools:  # it states a lower bound of 0, and omits -inf
            lower[only_upper] = -np.inf
            self._warn(
                "OR-Tools wrote only an upper bound, so the lower one is -infinity",
                np.flatnonzero(only_upper),
            )
        self._warn(
            "the lower bound stays 0 where only a negative upper bound is given, so the LP is "
            "infeasible. Write -inf <= x <= u for",
            np.flatnonzero(only_upper & (upper < lower)),
        )
        self._warn(
            "an upper bound is kept although the column is then called free", np.unique(self.freed)
        )
        lower[binaries] = np.maximum(lower[binaries], 0.0)
        upper[binaries] = np.minimum(upper[binaries], 1.0)
        return lower, upper

    def _warn(self, text: str, words: np.ndarray) -> None:
        if len(words):
            names = [repr(self.vocabulary[word].decode()) for word in words]
            self.warnings.append(f"{text}: {some_of(names)}")

    def _row_names(self) -> tuple[str, ...]:
        """A solution has its duals by name, so no two rows may share one."""
        names = [self.vocabulary[word].decode() if word >= 0 else "" for word in self.labels]
        is_first = np.zeros(len(names), dtype=bool)
        is_first[np.unique(self.labels, return_index=True)[1]] = True
        nameless = np.flatnonzero(~is_first | (ints(self.labels) < 0))
        taken = set(names) if len(nameless) else set()
        renamed = []
        for i in nameless.tolist():
            label = names[i]
            name = f"{label}_{i + 1}" if label else f"R{i + 1}"
            while name in taken:
                name += "_"
            taken.add(name)
            names[i] = name
            if label:
                renamed.append(f"{label!r} to {name!r}")
        if renamed:
            self.warnings.append(f"rows that repeat a label are renamed: {some_of(renamed)}")
        return tuple(names)
