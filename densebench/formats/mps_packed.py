"""Netlib's packed form of MPS, David M. Gay's "emps" format.

Names are spelt out. Every index and number is a short run of base-92 digits whose first digit tells
its length, and every 71 lines are followed by a line of their check characters.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import islice

from densebench.common.errors import MpsError
from densebench.formats.limits import Limits
from densebench.formats.mps_builder import VALUED_BOUNDS, Builder
from densebench.formats.mps_fields import LineError, bound_number, finite_number
from densebench.model.lp import LP

ALPHABET = "".join(chr(code) for code in range(33, 127) if chr(code) not in ":\\")
DIGITS = {letter: value for value, letter in enumerate(ALPHABET)}
BLOCK = 71
BOUND_KINDS = ("UP", "LO", "FX", "FR", "MI", "PL")
OPENER = ALPHABET[23]  # the index 0, after which the rest of the line is a name
PLAIN_BYTES = 30  # about what one entry takes in a plain file, which is what the size limit counts
HEAD_LIMIT = 10**8  # a mantissa that has reached this goes on as a second number

_DIGIT_BYTES = bytes(DIGITS.get(chr(code), 92) for code in range(256))
_START = re.compile(
    r"^NAME.*\n *\d+(?: +\d+){7}[ \t]*\n *\d+(?: +\d+){2}[ \t]*$", re.MULTILINE | re.ASCII
)


def packed_start(head: str) -> int | None:
    """The number of the NAME line, if `head` is the beginning of a packed file."""
    found = _START.search(head)
    return head.count("\n", 0, found.start()) + 1 if found else None


class Unpacker(Builder):
    def __init__(self, source: str, limits: Limits, relax: bool) -> None:
        super().__init__(source, relax)
        self.limits = limits
        self.table: list[str] = []

    def parse(self, lines: Iterable[str], start: int) -> LP:
        self._numbered = islice(enumerate(lines, 1), start - 1, None)
        name, first, second = (line.split() for _, line in islice(self._numbered, 3))
        self.name, self.line = " ".join(name[1:]), start + 1
        try:
            rows, columns, _, entries, _, rhs, _, ranges, _, bounds, numbers = (
                int(count[:30]) for count in first + second
            )
            if PLAIN_BYTES * (entries + rhs + ranges + bounds) > self.limits.file_bytes:
                raise LineError(f"it unpacks to more than {self.limits.describe('file_bytes')}")
            self._block: list[tuple[int, str]] = []
            self._read_table(numbers)
            self._read_rows(rows)
            self._read_columns(entries, columns)
            self._read_sides("RHS", rhs)
            self._read_sides("RANGES", ranges)
            self._read_bounds(bounds)
            self._read_end()
            return self.build()
        except LineError as error:
            raise MpsError(self.source, self.line, f"packed MPS: {error}") from None

    def _next_line(self) -> str:
        while not self._block:
            self._block = self._checked_block()[::-1]
        self.line, line = self._block.pop()
        return line

    def _checked_block(self) -> list[tuple[int, str]]:
        """The lines up to the next checksum line, verified, and without the comments."""
        block: list[tuple[int, str]] = []
        for number, line in self._numbered:
            self.line, line = number, line.removesuffix("\n")
            if line.startswith(" ") or len(block) == BLOCK:
                break
            block.append((self.line, line))
        else:
            raise LineError("the file is cut short")
        checks = line[1:].rstrip() if line.startswith(" ") else ""
        for (number, text), check in zip(block, checks, strict=False):
            if check_character(text.rstrip()) != check and check_character(text) != check:
                self.line = number
                raise LineError("the line does not match its checksum, so the file is damaged")
        if len(checks) != len(block) or not block:
            raise LineError(f"this should be the checksums of {len(block)} lines: it is damaged")
        block = [(number, text.rstrip()) for number, text in block]  # a mailer can pad them
        return [item for item in block if item[1][:1] != ":" or not self._is_comment(*item)]

    def _is_comment(self, number: int, text: str) -> bool:
        if text.startswith(":") and text[1:].strip() and not text.startswith(":*"):
            self.line = number
            raise LineError(f"the extension {text[1:41]!r} is not supported")
        return text.startswith(":")

    def _tokens(self) -> Iterator[str]:
        """The items of one part, which starts on a new line."""
        findall = _token_pattern().findall
        while True:
            self._unread = iter(findall(self._next_line()))
            yield from self._unread

    def _end_part(self, count: int) -> None:
        if count and next(self._unread, None):
            raise LineError("the line holds more than the counts at the top say")

    def _read_table(self, count: int) -> None:
        self.table = [_literal(token) for token in islice(self._tokens(), min(count, 2**62))]
        self._end_part(count)

    def _read_rows(self, count: int) -> None:
        for _ in range(count):
            line = self._next_line()
            if line[:1] not in ("N", "E", "L", "G") or not line[1:].strip():
                raise LineError("a row needs a type (N, E, L or G) and a name")
            self.add_row(line[0], line[1:].strip())

    def _number(self, token: str) -> str:
        if token[0] >= ALPHABET[46]:
            return _literal(token)
        return self.table[_position(token, len(self.table), "number")]

    def _entries(self, count: int) -> Iterator[tuple[str, str, Iterator[str]]]:
        """For each entry, the name of its vector, its first item, and where the rest come from."""
        tokens, name = self._tokens(), None
        for _ in range(count):
            while (token := next(tokens))[0] == OPENER:
                name = token[1:].strip()
                self._opened.append(name)
            if name is None:
                raise LineError("an entry comes before any name")
            yield name, token, tokens
        self._end_part(count)

    def _read_columns(self, count: int, columns: int) -> None:
        self._opened: list[str] = []
        row_of = lru_cache(2 * len(self.rows))(partial(_position, count=len(self.rows), what="row"))
        value_of = lru_cache(2**16)(lambda token: finite_number(self._number(token)))
        for _, token, tokens in self._entries(count):
            self.entry_rows.append(row_of(token))
            self.entry_columns.append(len(self._opened) - 1)
            self.entry_values.append(value_of(next(tokens)))
            self.entry_lines.append(self.line)
        if len(self._opened) != columns:
            raise LineError(f"there are {len(self._opened)} columns, but the top says {columns}")
        # A column whose entries are apart is opened more than once.
        self._column_at = [self.columns.setdefault(n, len(self.columns)) for n in self._opened]
        if len(self.columns) < columns:
            for at, column in enumerate(self.entry_columns):
                self.entry_columns[at] = self._column_at[column]

    def _read_sides(self, section: str, count: int) -> None:
        for name, token, tokens in self._entries(count):
            row, text = _position(token, len(self.rows), "row"), self._number(next(tokens))
            if self.in_first_set(section, name or " "):
                self.set_side(section, row, text)

    def _read_bounds(self, count: int) -> None:
        for name, token, tokens in self._entries(count):
            kind = BOUND_KINDS[_position(token, len(BOUND_KINDS), "bound type")]
            column = self._column_at[_position(next(tokens), len(self._column_at), "column")]
            value = bound_number(self._number(next(tokens))) if kind in VALUED_BOUNDS else 0.0
            if self.in_first_set("BOUNDS", name or " "):
                self.set_bound(kind, column, value)

    def _read_end(self) -> None:
        if self._block:
            self.line = self._block[-1][0]
            raise LineError("there are more lines than the counts at the top say")
        for number, line in self._numbered:
            if line.startswith("NAME"):
                self.warnings["the file holds several problems: only the first is read"] = None
                break
            self._is_comment(number, line.rstrip())


@cache
def _halved() -> list[int]:
    """A step of the checksum for every total that can occur."""
    return [(total >> 1) + 16384 * (total & 1) for total in range(2**16)]


def check_character(line: str) -> str:
    total, halved = 0, _halved()
    for digit in line.encode("latin-1", "replace").translate(_DIGIT_BYTES):
        total = halved[total] + digit
    return ALPHABET[total % 92]


@cache
def _token_pattern() -> re.Pattern[str]:
    """A name, an index or a literal. Any other character is an item too, and fails as one."""

    def among(*spans: range) -> str:
        return f"[{re.escape(''.join(ALPHABET[d] for span in spans for d in span))}]"

    def literal(kinds: range) -> str:
        return among(*(range(sign + kinds.start, sign + kinds.stop) for sign in (46, 69)))

    places = f"{among(range(46))}{{0,12}}{among(range(46, 92))}"
    decimals = [f"{literal(range(k, k + 1))}{among(range(92))}{{{k + 2}}}" for k in range(11)]
    short = among(range(24, 46), range(63, 69), range(86, 92))  # the commonest, so tried first
    long = [among(range(23)) + places, literal(range(11, 17)) + places]
    return re.compile("|".join([short, *long, f"{OPENER}.*", *decimals, "."]))


def _whole(leading: int, places: str) -> int:
    for letter in places:
        leading = 46 * leading + DIGITS[letter] % 46
    return leading


def _position(token: str, count: int, what: str) -> int:
    """From 0, for an index that counts from 1."""
    first, index = DIGITS.get(token[0], 92), 0
    if first < 23 and len(token) > 1:
        index = _whole(first, token[1:])
    elif 23 <= first < 46:
        index = first - 23
    if not 1 <= index <= count:
        raise LineError(f"{token[:20]!r} is not a {what} of this file, so it is damaged")
    return index - 1


def _literal(token: str) -> str:
    """As decimal text, which gives the very double that the plain file does."""
    first = DIGITS.get(token[0], 0)
    sign, kind = ("-", first - 69) if first >= 69 else ("", first - 46)
    if kind >= 17:
        return f"{sign}{kind - 17}"
    if kind < 0 or len(token) == 1:
        raise LineError(f"{token[:20]!r} is not a number, so the file is damaged")
    if kind >= 11:
        return f"{sign}{_whole(kind - 11, token[1:])}"
    head, value = "", 0
    for letter in token[2:]:
        if value >= HEAD_LIMIT and not head:
            head, value = str(value), 0
        value = 92 * value + DIGITS[letter]
    return f"{sign}{head + str(value)[1:] if head else value}e{DIGITS[token[1]] - 50}"
