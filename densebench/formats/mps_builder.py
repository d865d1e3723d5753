"""What an MPS file says, plain or packed, and the LP that it means. docs/mps.md has the rules."""

import math
from array import array
from decimal import Decimal

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import MpsError
from densebench.formats.mps_fields import (
    EXACT,
    LineError,
    bound_number,
    finite_number,
    range_number,
)
from densebench.formats.reader_warnings import relaxed, unused_columns
from densebench.model.lp import LP, Vector
from densebench.model.sparse import submatrix

VALUED_BOUNDS = {"UP", "LO", "FX", "LI", "UI"}
PLAIN_BOUNDS = {"MI", "PL", "FR", "BV"}


class Builder:
    """A reader of one form of MPS fills this in, with `line` kept at the line that it is on."""

    def __init__(self, source: str, relax: bool) -> None:
        self.source, self.relax, self.line = source, relax, 0
        self.name, self.objective_name = "", ""
        self.maximize = False
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.row_lines = array("i")
        self.columns: dict[str, int] = {}
        self.only_bounded: list[str] = []  # columns that are first seen in BOUNDS
        self.entry_rows, self.entry_columns = array("i"), array("i")
        self.entry_values, self.entry_lines = array("d"), array("i")
        self.integers: set[int] = set()
        self.rhs: dict[int, float] = {}
        self.ranges: dict[int, Decimal] = {}
        self.lower, self.upper = array("d"), array("d")  # NaN where the file gives no bound
        self.first_set: dict[str, str] = {}
        self.side_lines: dict[str, dict[int, int]] = {"RHS": {}, "RANGES": {}}
        self.warnings: dict[str, None] = {}  # an ordered set

    def add_row(self, kind: str, name: str) -> None:
        if name in self.rows:
            first = self.row_lines[self.rows[name]]
            raise LineError(f"row {name!r} is given twice, on lines {first} and {self.line}")
        self.row_lines.append(self.line)
        self.rows[name] = len(self.rows)
        self.kinds.append(kind)

    def set_side(self, section: str, row: int, text: str) -> None:
        """An entry of RHS or RANGES."""
        if first := self.side_lines[section].get(row):
            raise LineError(
                f"the {section} of row {list(self.rows)[row]!r} is given twice, "
                f"on lines {first} and {self.line}"
            )
        self.side_lines[section][row] = self.line
        if section == "RANGES":
            self.ranges[row] = range_number(text)
        else:
            self.rhs[row] = finite_number(text) if self.kinds[row] == "N" else bound_number(text)

    def find(self, names: dict[str, int], kind: str, name: str) -> int:
        try:
            return names[name]
        except KeyError:
            twin = next((other for other in names if other.lower() == name.lower()), None)
            hint = f" (names keep their letter case: {twin!r} exists)" if twin else ""
            raise LineError(f"unknown {kind} {name[:60]!r}{hint}") from None

    def in_first_set(self, section: str, name: str) -> bool:
        """A line with no set name belongs to the set that counts."""
        if not name or self.first_set.setdefault(section, name) == name:
            return True
        first = self.first_set[section]
        self.warnings[f"{section} has several sets: only the first, {first!r}, counts"] = None
        return False

    def _make_room_for_bounds(self) -> None:
        for side in (self.lower, self.upper):
            side.extend(array("d", [math.nan]) * (len(self.columns) - len(side)))

    def set_bound(self, kind: str, column: int, value: float) -> None:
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

    def _matrix(self) -> sp.csc_array:
        """Every row, the N rows included."""
        rows, columns = np.asarray(self.entry_rows), np.asarray(self.entry_columns)
        shape = (len(self.rows), len(self.columns))
        matrix = sp.csc_array((np.asarray(self.entry_values), (rows, columns)), shape=shape)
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
        del rows, columns
        self.entry_rows = self.entry_columns = self.entry_lines = array("i")  # to free their memory
        self.entry_values = array("d")
        return matrix

    def _row_bounds(self, kinds: np.ndarray) -> tuple[Vector, Vector]:
        rhs = spread(self.rhs, np.zeros(len(kinds)))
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
            first = list(self.columns)[min(self.integers)]
            self.warnings[relaxed(self.source, len(self.integers), first, self.relax)] = None
        if negative := np.flatnonzero((upper < 0) & no_lower).tolist():
            lower[negative] = -np.inf
            self.warnings[
                f"{len(negative)} column(s), first {list(self.columns)[negative[0]]!r}, have an "
                "upper bound below zero and no lower bound: it is taken as -infinity"
            ] = None
        return lower, upper

    def build(self) -> LP:
        matrix, kinds = self._matrix(), np.array(self.kinds, dtype="U1")
        objective = self.kinds.index("N") if "N" in self.kinds else None
        if self.objective_name:
            objective = self.find(self.rows, "OBJNAME row", self.objective_name)
            if kinds[objective] != "N":
                raise LineError(f"OBJNAME names {self.objective_name!r}, which is not an N row")
        kept = np.flatnonzero(kinds != "N")
        row_lower, row_upper = self._row_bounds(kinds)
        lower, upper = self._column_bounds()
        if count := len(self.only_bounded):
            used = list(self.columns)[:-count]
            self.warnings[unused_columns(self.only_bounded, used, "BOUNDS")] = None
        row_names = list(self.rows)
        c = np.zeros(len(self.columns))
        if objective is not None:
            c = submatrix(matrix, np.array([objective])).toarray()[0]
        return LP(
            A=submatrix(matrix, kept),
            c=c,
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


def spread(given: dict[int, float], defaults: Vector) -> Vector:
    defaults[list(given)] = list(given.values())
    return defaults
