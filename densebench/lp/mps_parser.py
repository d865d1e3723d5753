"""The sections of an MPS file, read in one layout. docs/mps.md has the rules."""

import math
from array import array
from collections.abc import Callable, Iterable
from decimal import Decimal

import numpy as np
import scipy.sparse as sp

from densebench.errors import MpsError
from densebench.lp.model import LP, Vector
from densebench.lp.mps_fields import (
    EXACT,
    LineError,
    bound_number,
    finite_number,
    fixed_fields,
    range_number,
)

NOT_LINEAR = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS",
              "INDICATORS", "GENCONS", "PWLOBJ"}  # fmt: skip
SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True,
          "MIN": False, "MINIMIZE": False, "MINIMISE": False}  # fmt: skip
PAIR_STARTS = {1: (), 3: (1,), 5: (1, 3)}  # by the number of fields on a COLUMNS line
VALUED_BOUNDS = {"UP", "LO", "FX", "LI", "UI"}
PLAIN_BOUNDS = {"MI", "PL", "FR", "BV"}


class Parser:
    """Collects one file's sections, then builds the LP."""

    def __init__(self, source: str, *, fixed: bool, quadratic: bool) -> None:
        self.source, self.fixed, self.quadratic = source, fixed, quadratic
        self.line = 0
        self.name, self.objective_name = "", ""
        self.maximize = False
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.row_lines = array("i")
        self.columns: dict[str, int] = {}
        self.entry_rows, self.entry_columns = array("i"), array("i")
        self.entry_values, self.entry_lines = array("d"), array("i")
        self.in_marker = False
        self.integers: set[int] = set()
        self.rhs: dict[int, float] = {}
        self.ranges: dict[int, Decimal] = {}
        self.lower, self.upper = array("d"), array("d")  # NaN where the file gives no bound
        self.diagonal: dict[int, float] | None = None
        self.first_set: dict[str, str] = {}
        self.first_line: dict[tuple[str, int], int] = {}
        self.warnings: dict[str, None] = {}  # an ordered set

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
                    continue
                elif ended:
                    self._after_end(line)
                elif line.split()[0].upper().rstrip("\x1a") == "ENDATA":
                    ended = True
                else:
                    read = self._header(line)
                    split = fixed_fields if self.fixed and read != self._sense else str.split
            if not ended:
                raise LineError("no ENDATA: the file may be cut short")
            return self._build()
        except LineError as error:
            raise MpsError(self.source, max(self.line, 1), str(error)) from None

    def _header(self, line: str) -> Callable[[list[str]], None]:
        word, *rest = line.split()
        section = word.upper()
        if section == "NAME":
            self.name = " ".join(rest)
            return self._stray
        if section in SENSES and not rest:  # the second line of OBJSENSE, not indented
            self._sense([word])
            return self._stray
        if section in ("OBJSENSE", "OBJNAME"):
            read = self._sense if section == "OBJSENSE" else self._objective_name
            if rest:
                read(rest)
            return read
        if section == "QMATRIX" and self.quadratic:
            self.diagonal = {}
            return self._diagonal
        if section in NOT_LINEAR:
            raise LineError(f"not a linear program: it has a {section} section")
        readers = {"ROWS": self._row, "COLUMNS": self._column, "RHS": self._rhs,
                   "RANGES": self._range, "BOUNDS": self._bound}  # fmt: skip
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
        self.maximize = SENSES[fields[0].upper()]

    def _objective_name(self, fields: list[str]) -> None:
        self.objective_name = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[2].startswith("$"):
            del fields[2:]
        if len(fields) != 2 or fields[0].upper() not in ("N", "E", "L", "G"):
            raise LineError("a row needs a type (N, E, L or G) and a name")
        if fields[1] in self.rows:
            first = self.row_lines[self.rows[fields[1]]]
            raise LineError(f"row {fields[1]!r} is given twice, on lines {first} and {self.line}")
        self.row_lines.append(self.line)
        self.rows[fields[1]] = len(self.rows)
        self.kinds.append(fields[0].upper())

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
            self.entry_rows.append(self._find(self.rows, "row", fields[at]) if row is None else row)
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

    def _find(self, names: dict[str, int], kind: str, name: str) -> int:
        try:
            return names[name]
        except KeyError:
            twin = next((other for other in names if other.lower() == name.lower()), None)
            hint = f" (names keep their letter case: {twin!r} exists)" if twin else ""
            raise LineError(f"unknown {kind} {name[:60]!r}{hint}") from None

    def _in_first_set(self, section: str, name: str) -> bool:
        """A line with no set name belongs to the set that counts."""
        if not name or self.first_set.setdefault(section, name) == name:
            return True
        first = self.first_set[section]
        self.warnings[f"{section} has several sets: only the first, {first!r}, counts"] = None
        return False

    def _pairs(self, section: str, fields: list[str]) -> list[tuple[int, str]]:
        fields = self._without_comment(fields, 1, 2)
        if len(fields) == 1 and fields[0] not in self.rows:
            return []
        if not 2 <= len(fields) <= 5:
            raise LineError(f"{section} needs one or two pairs of row and value")
        named = len(fields) % 2
        if named and fields[0] in self.rows and fields[1] not in self.rows:
            raise LineError(f"{section} needs a value after each row")
        pairs = [
            (self._find(self.rows, "row", fields[at]), fields[at + 1])
            for at in range(named, len(fields), 2)
        ]
        if not self._in_first_set(section, fields[0] if named else ""):
            return []
        for (row, _), name in zip(pairs, fields[named::2], strict=True):
            if first := self.first_line.get((section, row)):
                raise LineError(
                    f"the {section} of row {name!r} is given twice, "
                    f"on lines {first} and {self.line}"
                )
            self.first_line[section, row] = self.line
        return pairs

    def _rhs(self, fields: list[str]) -> None:
        for row, text in self._pairs("RHS", fields):
            self.rhs[row] = finite_number(text) if self.kinds[row] == "N" else bound_number(text)

    def _range(self, fields: list[str]) -> None:
        for row, text in self._pairs("RANGES", fields):
            self.ranges[row] = range_number(text)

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
        column = self._find(self.columns, "column", rest[named])
        value = bound_number(rest[-1]) if kind in VALUED_BOUNDS else 0.0
        if self._in_first_set("BOUNDS", rest[0] if named else ""):
            self._set_bound(kind, column, value)

    def _make_room_for_bounds(self) -> None:
        for side in (self.lower, self.upper):
            side.extend(array("d", [math.nan]) * (len(self.columns) - len(side)))

    def _set_bound(self, kind: str, column: int, value: float) -> None:
        if column >= len(self.lower):
            self._make_room_for_bounds()
        if kind in ("LO", "LI", "FX", "BV"):
            self.lower[column] = value
        elif kind in ("MI", "FR"):
            self.lower[column] = -math.inf
        if kind in ("UP", "UI", "FX"):
            self.upper[column] = value
        elif kind in ("PL", "FR", "BV"):
            self.upper[column] = 1.0 if kind == "BV" else math.inf
        if kind in ("LI", "UI", "BV"):
            self.integers.add(column)

    def _diagonal(self, fields: list[str]) -> None:
        if len(fields) != 3 or fields[0] != fields[1] or self.diagonal is None:
            raise LineError("a table's QMATRIX must be diagonal")
        self.diagonal[self._find(self.columns, "column", fields[0])] = finite_number(fields[2])

    def _matrix(self) -> sp.csr_array:
        """Every row, the N rows included."""
        rows, columns = np.asarray(self.entry_rows), np.asarray(self.entry_columns)
        shape = (len(self.rows), len(self.columns))
        matrix = sp.csr_array((np.asarray(self.entry_values), (rows, columns)), shape=shape)
        if matrix.nnz < len(rows):
            keys = rows.astype(np.int64) * shape[1] + columns
            order = np.argsort(keys, kind="stable")
            at = np.flatnonzero(np.diff(keys[order]) == 0)[0]
            first, second = order[at], order[at + 1]
            raise MpsError(
                self.source,
                self.entry_lines[second],
                f"column {list(self.columns)[columns[first]]!r} has row "
                f"{list(self.rows)[rows[first]]!r} twice, "
                f"on lines {self.entry_lines[first]} and {self.entry_lines[second]}",
            )
        return matrix

    def _row_bounds(self, kinds: np.ndarray) -> tuple[Vector, Vector]:
        rhs = _spread(self.rhs, np.zeros(len(kinds)))
        lower, upper = np.where(kinds == "L", -np.inf, rhs), np.where(kinds == "G", np.inf, rhs)
        for row, width in self.ranges.items():
            if math.isinf(rhs[row]):
                continue
            base = Decimal(repr(float(rhs[row])))
            if kinds[row] == "G" or (kinds[row] == "E" and width > 0):
                upper[row] = float(EXACT.add(base, width.copy_abs()))
            else:
                lower[row] = float(EXACT.subtract(base, width.copy_abs()))
        return lower, upper

    def _column_bounds(self) -> tuple[Vector, Vector]:
        self._make_room_for_bounds()
        no_lower, no_upper = np.isnan(self.lower), np.isnan(self.upper)
        lower, upper = np.where(no_lower, 0.0, self.lower), np.where(no_upper, np.inf, self.upper)
        upper[[j for j in self.integers if no_lower[j] and no_upper[j]]] = 1.0
        if self.integers:
            count = len(self.integers)
            self.warnings[f"{count} integer column(s): the LP relaxation is solved"] = None
        if negative := np.flatnonzero((upper < 0) & no_lower).tolist():
            lower[negative] = -np.inf
            self.warnings[
                f"{len(negative)} column(s), first {list(self.columns)[negative[0]]!r}, have an "
                "upper bound below zero and no lower bound: it is taken as -infinity"
            ] = None
        return lower, upper

    def _build(self) -> tuple[LP, Vector | None]:
        matrix, kinds = self._matrix(), np.array(self.kinds, dtype="U1")
        objective = self.kinds.index("N") if "N" in self.kinds else None
        if self.objective_name:
            objective = self._find(self.rows, "OBJNAME row", self.objective_name)
            if kinds[objective] != "N":
                raise LineError(f"OBJNAME names {self.objective_name!r}, which is not an N row")
        kept = np.flatnonzero(kinds != "N")
        row_lower, row_upper = self._row_bounds(kinds)
        lower, upper = self._column_bounds()
        n, row_names = len(self.columns), list(self.rows)
        lp = LP(
            A=matrix[kept],
            c=np.zeros(n) if objective is None else matrix[[objective]].toarray()[0],
            row_lower=row_lower[kept],
            row_upper=row_upper[kept],
            lower=lower,
            upper=upper,
            offset=0.0 if objective is None else 0.0 - self.rhs.get(objective, 0.0),
            maximize=self.maximize,
            name=self.name,
            row_names=tuple(row_names[i] for i in kept.tolist()),
            column_names=tuple(self.columns),
            warnings=tuple(self.warnings),
        )
        return lp, None if self.diagonal is None else _spread(self.diagonal, np.zeros(n))


def _spread(given: dict[int, float], defaults: Vector) -> Vector:
    defaults[list(given)] = list(given.values())
    return defaults
