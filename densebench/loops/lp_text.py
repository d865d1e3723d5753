"""The tokens of CPLEX LP text, and the sums of terms among them."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import DoublesOut, FlagsOut, IntsOut, LongsOut

NUMBER, NAME, LABEL, PLUS, MINUS, AT_MOST, AT_LEAST, EQUAL, HEADER, OTHER, END = range(11)
WITHIN, INDENTED, AT_MARGIN = range(3)  # a token's place in its line

_NAME_SIGNS = b"!\"#$%&()/,.;?@_`'{}|~"
_IN_NAME = cython.declare(FlagsOut)
_IN_NAME = bytearray(c > 127 or bytes([c]).isalnum() or c in _NAME_SIGNS for c in range(256))


@cython.final
@cython.cclass
class Tokens:
    """`text` is UTF-8 with plain line feeds, and ends with one. The last token is END."""

    text: bytes
    size: cython.Py_ssize_t
    _kinds: FlagsOut
    _places: FlagsOut
    _starts: LongsOut
    _values: DoublesOut  # of a number; and of a name, the factor that is written as part of it
    _words: IntsOut  # of a name or a label, its number in `vocabulary`
    vocabulary = cython.declare(dict, visibility="readonly")
    constant = cython.declare(cython.double, visibility="readonly")  # of the last sum
    entries = cython.declare(cython.Py_ssize_t, visibility="readonly")  # in all sums so far
    _entry_tokens: LongsOut
    _entry_values: DoublesOut

    def __init__(self, text: bytes) -> None:
        self.text, self.vocabulary, self.size = text, {}, 0
        self._kinds, self._places = np.empty((2, 16), np.uint8)
        self._starts, self._values = np.empty(16, np.longlong), np.empty(16)
        self._words = np.empty(16, np.intc)
        self._scan()
        names = np.count_nonzero(self.arrays()[0] == NAME)
        self._entry_tokens, self._entry_values = np.empty(names, np.longlong), np.empty(names)

    def arrays(self) -> list[np.ndarray]:
        """The kinds, places, starts, values and words. A change to them changes the tokens."""
        parts = [self._kinds, self._places, self._starts, self._values, self._words]
        return [np.asarray(part)[: self.size] for part in parts]

    def terms(self) -> tuple[np.ndarray, np.ndarray]:
        """For each entry of the sums so far, the token of its name, and its coefficient."""
        count = self.entries
        return np.asarray(self._entry_tokens)[:count], np.asarray(self._entry_values)[:count]

    def sum(self, i: cython.Py_ssize_t) -> int:
        """Reads the terms from token i on. Gives the first token that is no part of them."""
        number: cython.int = NUMBER
        name: cython.int = NAME
        plus: cython.int = PLUS
        minus: cython.int = MINUS
        first, self.constant = i, 0.0
        while True:
            j, factor = i, 1.0
            while self._kinds[j] == plus or self._kinds[j] == minus:
                factor, j = -factor if self._kinds[j] == minus else factor, j + 1
            if (j == i and i > first) or (self._kinds[j] != number and self._kinds[j] != name):
                return i
            if self._kinds[j] == number:
                factor, j = factor * self._values[j], j + 1
            if self._kinds[j] == name and self.entries < len(self._entry_values):
                self._entry_tokens[self.entries] = j
                self._entry_values[self.entries] = factor * self._values[j]
                self.entries, j = self.entries + 1, j + 1
            else:
                self.constant += factor
            i = j

    @cython.cfunc
    def _scan(self) -> cython.int:
        text: cython.p_uchar = self.text
        p: cython.Py_ssize_t = 0
        place: cython.int = AT_MARGIN
        kind: cython.int
        word: cython.int
        while p < len(self.text):
            c, end, value, word = text[p], p + 1, 1.0, -1
            if c == ord("\n"):
                p, place = end, AT_MARGIN
                continue
            if c <= ord(" ") or c == ord("\\"):
                while c == ord("\\") and text[end] != ord("\n"):
                    end += 1
                p, place = end, min(place, INDENTED)
                continue
            colon = _label_end(text, p) if place else p
            if colon > p:
                kind, end = LABEL, colon
            elif _IN_NAME[c]:
                digits = _number_end(text, p)
                end = _word_end(text, digits) if _IN_NAME[text[digits]] else digits
                kind = OTHER if end < 0 else NUMBER if end == digits else NAME
                colon = end = abs(end)
                while text[colon] == ord(" ") or text[colon] == ord("\t"):
                    colon += 1
                kind = LABEL if text[colon] == ord(":") else kind
            else:
                kind = _operator(text, p)
                end += _is_relation(c) and _is_relation(text[end])
            if kind == NUMBER:
                value = float(self.text[p:end])
            elif kind in (NAME, LABEL):
                word = self.vocabulary.setdefault(self.text[p:end], len(self.vocabulary))
            self._add(kind, place, p, value, word)
            p, place = colon + 1 if kind == LABEL else end, WITHIN
        self._add(END, AT_MARGIN, len(self.text) - 1, 0.0, -1)
        return 0

    @cython.cfunc
    def _add(
        self, kind: cython.int, place: cython.int, start: cython.Py_ssize_t, value: cython.double,
        word: cython.int,
    ) -> cython.int:  # fmt: skip
        i = self.size
        if i == len(self._kinds):
            grown = [np.concatenate([part, np.empty_like(part)]) for part in self.arrays()]
            self._kinds, self._places, self._starts, self._values, self._words = grown
        self._kinds[i], self._places[i], self._starts[i] = kind, place, start
        self._values[i], self._words[i], self.size = value, word, i + 1
        return 0


@cython.cfunc
def _is_digit(c: cython.uchar) -> cython.bint:
    return ord("0") <= c <= ord("9")


@cython.cfunc
def _is_relation(c: cython.uchar) -> cython.bint:
    return c in b"<=>"


@cython.cfunc
def _operator(text: cython.p_uchar, p: cython.Py_ssize_t) -> cython.int:
    c, after = text[p], text[p + 1]
    if not _is_relation(c):
        return PLUS if c == ord("+") else MINUS if c == ord("-") and after != ord(">") else OTHER
    less, greater = ord("<") in (c, after), ord(">") in (c, after)
    if c == after != ord("=") or (less and greater):
        return OTHER
    return AT_MOST if less else AT_LEAST if greater else EQUAL


@cython.cfunc
def _number_end(text: cython.p_uchar, p: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """p itself, if no number begins there. An e is an exponent only if digits follow."""
    if not _is_digit(text[p + (text[p] == ord("."))]):
        return p
    point: cython.bint = False
    while _is_digit(text[p]) or (text[p] == ord(".") and not point):
        point, p = point or text[p] == ord("."), p + 1
    if text[p] in b"eE":
        exponent = p + 2 if text[p + 1] in b"+-" else p + 1
        while _is_digit(text[exponent]):
            p = exponent = exponent + 1
    return p


@cython.cfunc
def _word_end(text: cython.p_uchar, p: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """A name keeps all that is within its brackets. The end is negated if one is left open."""
    square, round_, first = 0, 0, p
    kept: cython.bint = False
    while text[p] != ord("\n"):
        c = text[p]
        if not (_IN_NAME[c] or c == ord("[") or (square and c == ord("]"))):
            if not (square or (round_ and c > ord(" "))):
                break
            kept = True
        square += (c == ord("[")) - (c == ord("]") and square > 0)
        round_ += (c == ord("(") and p > first) - (c == ord(")") and round_ > 0)
        p += 1
    return -p if square or (round_ and kept) else p


@cython.cfunc
def _label_end(text: cython.p_uchar, p: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """At the start of a line, all that comes before a colon is a label, if it has no blank."""
    end, square = p, 0
    while text[end] > ord(" ") and text[end] != ord("\\") and (square > 0 or text[end] != ord(":")):
        square, end = square + (text[end] == ord("[")) - (text[end] == ord("]")), end + 1
    return end if text[end] == ord(":") else p
