"""CPLEX LP text as tokens, with its sections found and its names told from its numbers."""

import re

import numpy as np

from densebench.common.errors import MpsError
from densebench.loops import lp_text
from densebench.loops.lp_text import AT_MARGIN, EQUAL, INDENTED, LABEL, MINUS, NAME, NUMBER, PLUS

SENSE = re.compile(rb"(min|max)(?:imi[sz]e|imum)?", re.IGNORECASE)
# A phrase is always a header. A single word can also be the name of a column.
PHRASES = {
    "rows": rb"(?:subject\s+to|such\s+that)\b:?|s\.t\.|st\."
    rb"|lazy[ \t]+constraints(?:[ \t]+\d+(?=\s*\n))?",
    "cuts": rb"user[ \t]+cuts",
    "semi-continuous variables": rb"semi-continuous",
    "general constraints": rb"gen(?:eral)?[ \t]+cons(?:traints?|trs?)?",
    "several objectives": rb"multi-objectives",
}
WORDS = {
    "rows": b"st",
    "bounds": b"bound bounds",
    "integers": b"general generals gen integer integers int",
    "binaries": b"binary binaries bin",
    "end": b"end",
    "semi-continuous variables": b"semi semis",
    "special ordered sets": b"sos",
    "a piecewise-linear objective": b"pwlobj pwl",
}
LISTS = ("integers", "binaries", "semi-continuous variables")
_PHRASES = {kind: re.compile(rb"(?:%b)(?!\S)" % text, re.I) for kind, text in PHRASES.items()}
_WORDS = {word: kind for kind, text in WORDS.items() for word in text.split()}
_FIRST_WORDS = {*_WORDS, *b"subject such s.t. st. lazy user multi".split()}
_NUMBER_FIRST = re.compile(rb"((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(.*)")
# These writers put a blank between a coefficient and a name. The first is PuLP.
_WRITER = re.compile(rb"\\\* .* \*\\\n|(?:\\.*\n)*?\\ LP format - for model browsing")
_LOOK_ALIKES = tuple(sign.encode() for sign in "−–—≤≥×·")
MOST_WARNINGS = 5


class Text:
    """A place is the index of a token. The arrays are those of `lp_text.Tokens`."""

    def __init__(self, source: str, text: bytes) -> None:
        self.source, self.text, self.tokens = source, text, lp_text.Tokens(text)
        self.kinds, self.places, self.starts, self.words = self.tokens.arrays()
        self.vocabulary: list[bytes] = list(self.tokens.vocabulary)
        self.warnings: list[str] = []

    def word(self, i: int) -> bytes:
        return self.vocabulary[self.words[i]] if self.words[i] >= 0 else b""

    def shown(self, i: int) -> str:
        rest = self.word(i) or self.text[self.starts[i] : self.starts[i] + 40].split(b"\n")[0]
        return repr((rest.split() or [b""])[0].decode(errors="replace")[:40])

    def error(self, i: int, reason: str) -> MpsError:
        if re.search(rb"(?m)^[^\\\n]*;[ \t]*$|^[ \t]*/[*/]", self.text):
            reason += ". With its ; or /* */ this looks like lp_solve's format, which is another"
        return MpsError(self.source, self.text.count(b"\n", 0, self.starts[i]) + 1, reason)

    def sections(self) -> list[tuple[str, int, int]]:
        """The kind of each, the place of its header, and that of its first token."""
        found, candidates = [("objective", 0, 1)], self._candidates()
        is_name = self._surely_names(candidates)
        columns = set(self.words[candidates[is_name]].tolist())
        headers = [
            (i, *header)
            for i, name in zip(candidates.tolist(), is_name.tolist(), strict=True)
            if (header := self._header(i, name))
        ]
        last = {kind: i for i, kind, _, _ in headers}
        for i, kind, after, is_phrase in headers:
            if i < found[-1][2]:
                continue
            if not is_phrase and self._is_column(i, kind, found, columns, last):
                columns.add(self.words[i])
                continue
            self.kinds[i] = lp_text.HEADER
            found.append((kind, i, after))
            if kind == "end":
                return found
        raise self.error(-1, "this LP file does not close with 'End', so it may be cut short")

    def _candidates(self) -> np.ndarray:
        is_keyword = np.array([word.lower() in _FIRST_WORDS for word in self.vocabulary])
        return np.flatnonzero(is_keyword[self.words[1:]] & (self.kinds[1:] == NAME)) + 1

    def _surely_names(self, at: np.ndarray) -> np.ndarray:
        """By their neighbours, as no header follows a sign or a coefficient, or precedes a <=."""

        def is_one_of(offset: int, first: int, last: int) -> np.ndarray:
            kinds = self.kinds[np.maximum(at + offset, 0)]
            return (first <= kinds) & (kinds <= last)

        relations = lp_text.AT_MOST, EQUAL
        after_signed_side = is_one_of(-2, PLUS, MINUS) & is_one_of(-3, *relations)
        after_side = is_one_of(-2, *relations) | after_signed_side
        after_term = is_one_of(-1, NUMBER, NUMBER) & ~after_side | is_one_of(-1, LABEL, LABEL)
        within_line = self.places[at] == lp_text.WITHIN
        return is_one_of(-1, PLUS, EQUAL) | is_one_of(1, *relations) | after_term & within_line

    def _header(self, i: int, is_name: bool) -> tuple[str, int, bool] | None:
        """The section that could begin here, the place after its header, and whether it must."""
        word = self.word(i).lower()
        if is_name and word in _WORDS:
            return None
        for kind, pattern in _PHRASES.items():
            if found := pattern.match(self.text, self.starts[i]):
                return kind, int(np.searchsorted(self.starts[:-1], np.uintc(found.end()))), True
        return (_WORDS[word], i + 1, False) if word in _WORDS else None

    def _is_column(
        self,
        i: int,
        kind: str,
        found: list[tuple[str, int, int]],
        columns: set[int],
        last: dict[str, int],
    ) -> bool:
        """Whether a word that could be a header is a name."""
        section = found[-1][0]
        known = self.words[i] in columns
        more_in_line = self.places[i + 1] == lp_text.WITHIN
        if section == "objective" and kind != "rows" and i < last.get("rows", 0):
            return True
        if section in LISTS and known:
            first_list = next(after for one, _, after in found if one in LISTS)
            indents = (self.places[first_list : last.get("end")] == INDENTED).any()
            stands_out = indents and self.places[i] == AT_MARGIN
            return i < last["end"] if kind == "end" else not stands_out
        if PLUS <= self.kinds[i + 1] <= MINUS and kind not in ("rows", "bounds"):
            return kind != "end" or more_in_line
        return more_in_line and (known or self.word(i + 1).lower() == b"free")

    def split_numbers_from_names(self, sums: np.ndarray) -> None:
        """A person's 2x is 2 times x, and PuLP's 2030_wind is a name.

        `sums` marks the tokens of the objective and the rows, and those that are never read.
        """
        names = self.kinds == NAME
        certain = names & (~sums | (np.roll(self.kinds, 1) == NUMBER))
        used, whole = np.zeros((2, len(self.vocabulary)), dtype=bool)
        used[self.words[names]] = True
        whole[self.words[certain]] = True
        odd = [n for n, word in enumerate(self.vocabulary) if not word[:1].isalpha() and used[n]]
        by_writer, parts = _WRITER.match(self.text), {}
        for n in odd:
            word = self.vocabulary[n]
            if word.startswith(_LOOK_ALIKES) or (word.startswith(b"(") and b")" not in word):
                raise self._unreadable(n)
            found = _NUMBER_FIRST.fullmatch(word)
            if by_writer or not found or found[2].startswith(b"_"):
                continue
            rest = self.tokens.vocabulary.get(found[2])
            if not whole[n]:
                parts[n] = float(found[1]), found[2]
            elif rest is not None and used[rest]:
                self._warn_of_reading(word, "a name of its own")
        self._split(parts, used)

    def _split(self, parts: dict[int, tuple[float, bytes]], used: np.ndarray) -> None:
        numbers = self.tokens.vocabulary
        factors = np.ones(len(numbers))
        columns = np.arange(len(numbers), dtype=np.intc)
        for n, (factor, name) in parts.items():
            if not name.decode()[0].isalpha():
                raise self._unreadable(n)
            factors[n] = factor
            columns[n] = numbers.setdefault(name, len(numbers))
        self.vocabulary = list(numbers)
        numbers.clear()  # for its memory
        uses = np.bincount(columns, used)
        for n, (factor, name) in parts.items():
            if uses[columns[n]] == 1:  # nothing else shows that there is such a column
                self._warn_of_reading(self.vocabulary[n], f"{factor:g} times {name.decode()!r}")
        self.tokens.begin_sums(factors, columns)

    def _warn_of_reading(self, word: bytes, meaning: str) -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(f"{word.decode()!r} is read as {meaning}")

    def _unreadable(self, word: int) -> MpsError:
        i = int(np.argmax((self.words == word) & (self.kinds == NAME)))
        return self.error(i, f"{self.shown(i)} is not a number, a name or a plain sign")
