"""The tokens of CPLEX LP text, and the sums of terms among them."""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import Doubles, DoublesOut, FlagsOut, Ints, IntsOut
from cython.cimports.libc.math import isfinite

NUMBER, NAME, LABEL, PLUS, MINUS, AT_MOST, AT_LEAST, EQUAL, HEADER, OTHER, END = range(11)
WITHIN, INDENTED, AT_MARGIN = range(3)  # a token's place in its line

_NAME_SIGNS = b"!\"#$%&()/,.;?@_`'{}|~"
_IN_NAME = cython.declare(FlagsOut)
_IN_NAME = bytearray(c > 127 or bytes([c]).isalnum() or c in _NAME_SIGNS for c in range(256))


@cython.final
@cython.cclass
class Tokens:
    """`text` is UTF-8 with plain line feeds, and ends with one. The last token is END.

    A file can have a token for every two of its bytes, so as little as possible is kept of each.
    """

    text: bytes
    size: cython.Py_ssize_t
    _kinds: FlagsOut
    _places: FlagsOut
    _starts: cython.uint[::1]
    _words: IntsOut  # of a name or a label, its number in `vocabulary`
    vocabulary = cython.declare(dict, visibility="readonly")
    _factors: Doubles  # for each word, the number that is written as part of it
    _columns: Ints  # and the word that is left
    constant = cython.declare(cython.double, visibility="readonly")  # of the last sum
    entries = cython.declare(cython.Py_ssize_t, visibility="readonly")  # in all sums so far
    infinite = cython.declare(cython.Py_ssize_t, visibility="readonly")  # a name with such a factor
    _entry_words: IntsOut
    _entry_values: DoublesOut

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.vocabulary = {}
        self._scan(keep=False)  # counts them, since arrays that grow would take thrice the memory
        self._kinds, self._places = np.empty((2, self.size), np.uint8)
        self._starts = np.empty(self.size, np.uintc)
        self._words = np.empty(self.size, np.intc)
        self._scan(keep=True)

    def arrays(self) -> list[np.ndarray]:
        """The kinds, places, starts and words. A change to them changes the tokens."""
        parts = [self._kinds, self._places, self._starts, self._words]
        return [np.asarray(part) for part in parts]

    def begin_sums(self, factors: Doubles, columns: Ints) -> None:
        self._factors = factors
        self._columns = columns
        names = np.count_nonzero(np.asarray(self._kinds) == NAME)
        self._entry_words = np.empty(names, np.intc)
        self._entry_values = np.empty(names)

    def terms(self) -> tuple[np.ndarray, np.ndarray]:
        """For each entry of the sums so far, the word of its column, and its coefficient."""
        count = self.entries
        return np.asarray(self._entry_words)[:count], np.asarray(self._entry_values)[:count]

    @cython.ccall
    def number(self, i: cython.Py_ssize_t) -> cython.double:
        return float(self.text[self._starts[i] : _number_end(self.text, self._starts[i])])

    def sum(self, i: cython.Py_ssize_t) -> int:
        """Reads the terms from token i on. Gives the first token that is no part of them."""
        number: cython.int = NUMBER
        name: cython.int = NAME
        plus: cython.int = PLUS
        minus: cython.int = MINUS
        first = i
        self.constant = 0.0
        while True:
            j = i
            factor = 1.0
            while self._kinds[j] == plus or self._kinds[j] == minus:
                factor = -factor if self._kinds[j] == minus else factor
                j += 1
            if (j == i and i > first) or (self._kinds[j] != number and self._kinds[j] != name):
                return i
            if self._kinds[j] == number:
                factor *= self.number(j)
                j += 1
            if self._kinds[j] == name and self.entries < len(self._entry_values):
                factor *= self._factors[self._words[j]]
                if not isfinite(factor) and not self.infinite:
                    self.infinite = j
                self._entry_words[self.entries] = self._columns[self._words[j]]
                self._entry_values[self.entries] = factor
                self.entries += 1
                j += 1
            else:
                self.constant += factor
            i = j

    @cython.cfunc
    def _scan(self, keep: cython.bint) -> cython.int:
        text: cython.p_uchar = self.text
        p: cython.Py_ssize_t = 0
        place: cython.int = AT_MARGIN
        kind: cython.int
        self.size = 0
        while p < len(self.text):
            c = text[p]
            end = p + 1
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
            if keep:
                self._keep(kind, place, p, end)
            self.size += 1
            p = colon + 1 if kind == LABEL else end
            place = WITHIN
        if keep:
            self._keep(END, AT_MARGIN, len(self.text) - 1, len(self.text))
        self.size += 1
        return 0

    @cython.cfunc
    def _keep(
        self, kind: cython.int, place: cython.int, start: cython.Py_ssize_t, end: cython.Py_ssize_t
    ) -> cython.int:
        i = self.size
        self._kinds[i] = kind
        self._places[i] = place
        self._starts[i] = start
        self._words[i] = -1
        if kind in (NAME, LABEL):
            self._words[i] = self.vocabulary.setdefault(self.text[start:end], len(self.vocabulary))
        return 0


@cython.cfunc
def _is_digit(c: cython.uchar) -> cython.bint:
    return ord("0") <= c <= ord("9")


@cython.cfunc
def _is_relation(c: cython.uchar) -> cython.bint:
    return c in b"<=>"


@cython.cfunc
def _operator(text: cython.p_uchar, p: cython.Py_ssize_t) -> cython.int:
    c = text[p]
    after = text[p + 1]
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
        point = point or text[p] == ord(".")
        p += 1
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
        square += (text[end] == ord("[")) - (text[end] == ord("]"))
        end += 1
    return end if text[end] == ord(":") else p
