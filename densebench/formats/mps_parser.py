"""The sections of an MPS file, read in one layout. docs/mps.md has the rules."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from densebench.common.errors import MpsError
from densebench.formats.mps_builder import PLAIN_BOUNDS, VALUED_BOUNDS, Builder, spread
from densebench.formats.mps_fields import (
    LineError,
    bound_number,
    finite_number,
    fixed_fields,
    number,
)
from densebench.formats.mps_writer import CONSTANT_NOTE
from densebench.model.lp import LP, Vector

NOT_LINEAR = {
    "QUADOBJ",
    "QMATRIX",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
    "SOS",
    "SETS",
    "INDICATORS",
    "GENCONS",
    "PWLOBJ",
}
SENSES = {
    "MAX": True,
    "MAXIMIZE": True,
    "MAXIMISE": True,
    "MIN": False,
    "MINIMIZE": False,
    "MINIMISE": False,
}
PAIR_STARTS = {1: (), 3: (1,), 5: (1, 3)}  # by the number of fields on a COLUMNS line
PULP_MAXIMUM = re.compile(r"\*\s*SENSE\s*:\s*MAX", re.IGNORECASE)
GLPK_HEADER = re.compile(r"\*\s+Format:\s+(?:Free|Fixed) MPS")


class Parser(Builder):
    def __init__(self, source: str, *, fixed: bool, quadratic: bool, relax: bool) -> None:
        super().__init__(source, relax)
        self.fixed, self.quadratic = fixed, quadratic
        self.in_marker = self.has_sense = False
        self.says_maximize = self.from_glpk = self.constant_is_column = False  # by its comments
        self.diagonal: dict[int, float] | None = None

    def parse(self, lines: Iterable[str]) -> tuple[LP, Vector | None]:
        split: Callable[[str], list[str]] = str.split
        read: Callable[[list[str]], None] = self._stray
        ended = False
        try:
            for self.line, line in enumerate(lines, 1):
                if line[0].isspace() and not ended:
                    if fields := split(line):
                        read(fields)
                elif line[0] == "*" or line.isspace():
                    if not self.rows:
                        self._opening_comment(line)
                elif ended:
                    self._after_end(line)
                elif line.split()[0].upper().rstrip("\x1a") == "ENDATA":
                    ended = True
                else:
                    read = self._header(line)
                    split = fixed_fields if self.fixed and read != self._sense else str.split
            if not ended:
                raise LineError("no ENDATA: the file may be cut short")
            return self._finish()
        except LineError as error:
            raise MpsError(self.source, max(self.line, 1), str(error)) from None

    def _opening_comment(self, line: str) -> None:
        self.says_maximize |= bool(PULP_MAXIMUM.match(line))
        self.from_glpk |= bool(GLPK_HEADER.match(line))
        self.constant_is_column |= line.rstrip() == CONSTANT_NOTE

    def _finish(self) -> tuple[LP, Vector | None]:
        if self.says_maximize and not self.has_sense:
            self.maximize = True
            self.warnings["the objective is maximised, as the comment *SENSE:Maximize says"] = None
        lp = self.build()
        if self.from_glpk:  # it writes the objective's constant itself, where others negate it
            lp = lp.altered(offset=0.0 - lp.offset)
        if self.constant_is_column:
            lp = _without_constant_column(lp)
        return lp, None if self.diagonal is None else spread(self.diagonal, np.zeros(lp.n))

    def _header(self, line: str) -> Callable[[list[str]], None]:
        word, *rest = line.split()
        section = word.upper()
        if section == "NAME":
            self.name = " ".join(rest[:-1] if rest[-1:] == ["FREE"] else rest)
            return self._stray
        if section in SENSES and not rest:  # the second line of OBJSENSE, not indented
            self._sense([word])
            return self._stray
        if section in ("OBJSENSE", "OBJNAME"):
            read = self._sense if section == "OBJSENSE" else self._objective_name
            if rest:
                read(rest)
            return read
        if section in ("QMATRIX", "QUADOBJ") and self.quadratic:
            self.diagonal = {}
            return self._diagonal
        if section in NOT_LINEAR:
            raise LineError(f"not a linear program: it has a {section} section")
        readers: dict[str, Callable[[list[str]], None]] = {
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": partial(self._sides, "RHS"),
            "RANGES": partial(self._sides, "RANGES"),
            "BOUNDS": self._bound,
        }
        if section not in readers or len(rest) > 1:
            raise LineError(f"unknown section {line.strip()[:40]!r} (data lines are indented)")
        return readers[section]

    def _stray(self, fields: list[str]) -> None:
        raise LineError("data outside any section (section names start in column 1)")

    def _after_end(self, line: str) -> None:
        # Some writers put a quadratic objective after the LP's own ENDATA.
        if (section := line.split()[0].upper()) in NOT_LINEAR and not line[0].isspace():
            raise LineError(f"not a linear program: it has a {section} section")
        if line.strip("\x1a \n"):
            self.warnings["the text after ENDATA is ignored"] = None

    def _sense(self, fields: list[str]) -> None:
        if len(fields) != 1 or fields[0].upper() not in SENSES:
            raise LineError(f"OBJSENSE must be MIN or MAX, not {' '.join(fields)[:40]!r}")
        self.maximize, self.has_sense = SENSES[fields[0].upper()], True

    def _objective_name(self, fields: list[str]) -> None:
        self.objective_name = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[2].startswith("$"):
            del fields[2:]
        if len(fields) != 2 or fields[0].upper() not in ("N", "E", "L", "G"):
            raise LineError("a row needs a type (N, E, L or G) and a name")
        self.add_row(fields[0].upper(), fields[1])

    def _column(self, fields: list[str]) -> None:
        if len(fields) != 3 or fields[1] not in self.rows:
            fields = self._without_comment(fields, 1)
            if len(fields) == 3 and fields[1].strip("'\"").upper() == "MARKER":
                if fields[1] not in self.rows:
                    return self._marker(fields[2].strip("'\"").upper())
            elif len(fields) not in PAIR_STARTS or (len(fields) == 1 and fields[0] in self.rows):
                raise LineError("a column needs its name and one or two pairs of row and value")
        column = self.columns.setdefault(fields[0], len(self.columns))
        if self.in_marker:
            self.integers.add(column)
        for at in PAIR_STARTS[len(fields)]:
            row = self.rows.get(fields[at])
            self.entry_rows.append(self.find(self.rows, "row", fields[at]) if row is None else row)
            self.entry_columns.append(column)
            self.entry_values.append(finite_number(fields[at + 1]))
            self.entry_lines.append(self.line)

    def _marker(self, kind: str) -> None:
        if kind.startswith("SOS"):
            raise LineError("not a linear program: it has SOS markers")
        if kind not in ("INTORG", "INTEND"):
            raise LineError(f"a MARKER must be INTORG or INTEND, not {kind[:40]!r}")
        self.in_marker = kind == "INTORG"

    def _without_comment(self, fields: list[str], *starts: int) -> list[str]:
        """Cut at a `$` that opens field 3 or 5, unless a row has that very name."""
        for at in sorted({*starts, *(start + 2 for start in starts)}):
            if at < len(fields) and fields[at][0] == "$" and fields[at] not in self.rows:
                if at == 1 and len(fields) == 3 and fields[2].lstrip("+-.")[:1].isdigit():
                    break  # more like an entry in an unknown row than a comment
                return fields[:at]
        return fields

    def _sides(self, section: str, fields: list[str]) -> None:
        fields = self._without_comment(fields, 1, 2)
        if len(fields) == 1 and fields[0] not in self.rows:
            return
        if not 2 <= len(fields) <= 5:
            raise LineError(f"{section} needs one or two pairs of row and value")
        named = len(fields) % 2
        if named and fields[0] in self.rows and fields[1] not in self.rows:
            raise LineError(f"{section} needs a value after each row")
        pairs = [
            (self.find(self.rows, "row", fields[at]), fields[at + 1])
            for at in range(named, len(fields), 2)
        ]
        if self.in_first_set(section, fields[0] if named else ""):
            for row, text in pairs:
                self.set_side(section, row, text)

    def _bound(self, fields: list[str]) -> None:
        kind, *rest = fields
        kind = kind.upper()
        if kind in ("SC", "SI"):
            raise LineError(f"not a linear program: BOUNDS has an {kind} (semi-continuous) bound")
        if kind not in VALUED_BOUNDS and kind not in PLAIN_BOUNDS:
            raise LineError(f"unknown bound type {kind[:40]!r}")
        for at in range(1, len(rest)):
            if rest[at][0] == "$" and rest[at] not in self.columns:
                rest = rest[:at]
                break
        if kind in VALUED_BOUNDS:
            named = len(rest) == 3
        else:  # two fields are a set and a column, or a column and a stray value
            named = len(rest) == 3 or (
                len(rest) == 2 and (rest[1] in self.columns or rest[0] not in self.columns)
            )
        if not 1 + (kind in VALUED_BOUNDS) <= len(rest) <= 3:
            raise LineError(f"an {kind} bound needs a column and at most one value")
        if not named and len(rest) == 2 and rest[0] not in self.columns and rest[1] in self.columns:
            raise LineError(f"the {kind} bound of column {rest[1]!r} has no value")
        name, value = rest[named], bound_number(rest[-1]) if kind in VALUED_BOUNDS else 0.0
        if name not in self.columns and len(rest) > named + 1:
            number(rest[-1])  # or the line is in the fixed layout, and a name holds a space
        if self.in_first_set("BOUNDS", rest[0] if named else ""):
            if name not in self.columns:
                self.columns[name] = len(self.columns)
                self.only_bounded.append(name)
            self.set_bound(kind, self.columns[name], value)

    def _diagonal(self, fields: list[str]) -> None:
        if len(fields) != 3 or fields[0] != fields[1] or self.diagonal is None:
            raise LineError("a table's QMATRIX must be diagonal")
        self.diagonal[self.find(self.columns, "column", fields[0])] = finite_number(fields[2])


def _without_constant_column(lp: LP) -> LP:
    """Undo how write_mps states a constant, unless the file has been edited since."""
    if not (lp.n and lp.lower[-1] == lp.upper[-1] == 1 and lp.A.indptr[-2] == lp.A.nnz):
        return lp
    return replace(
        lp,
        A=lp.A[:, :-1],
        c=lp.c[:-1],
        lower=lp.lower[:-1],
        upper=lp.upper[:-1],
        column_names=lp.column_names[:-1],
        offset=lp.offset + lp.c[-1],
    )
