"""Write free MPS at full precision, so that reading it gives the same LP back."""

import math
import os
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from densebench.errors import InputError
from densebench.files import replacing
from densebench.lp.model import LP
from densebench.lp.mps_fields import EXACT, INFINITY


def write_mps(lp: LP, path: str | os.PathLike[str]) -> None:
    """Write `lp` atomically. A space in a name, which free MPS cannot hold, becomes `_`."""
    with replacing(Path(path)) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as out:
        out.writelines(f"{line}\n" for line in _lines(lp.named()))


def _lines(lp: LP) -> Iterator[str]:
    rows, columns = _free_names(lp.row_names), _free_names(lp.column_names)
    objective = _unused("OBJ", rows)
    sides = list(zip(rows, lp.row_lower.tolist(), lp.row_upper.tolist(), strict=True))
    yield f"NAME          {' '.join(lp.name.split())}".rstrip()
    if lp.maximize:
        yield "OBJSENSE\n    MAX"
    yield f"ROWS\n N  {objective}"
    for row, low, high in sides:
        if low > high:
            raise InputError(f"MPS cannot hold row {row!r}: its lower side is above its upper")
        yield f" {'E' if low == high else 'L' if low == -math.inf else 'G'}  {row}"

    yield "COLUMNS"
    starts, indices, values = lp.A.indptr.tolist(), lp.A.indices.tolist(), lp.A.data.tolist()
    for j, (column, cost) in enumerate(zip(columns, lp.c.tolist(), strict=True)):
        if cost or starts[j] == starts[j + 1]:
            yield f"    {column}  {objective}  {cost!r}"
        for at in range(starts[j], starts[j + 1]):
            yield f"    {column}  {rows[indices[at]]}  {values[at]!r}"

    yield "RHS"
    rhs_set = _unused("RHS", rows)
    if lp.offset:
        yield f"    {rhs_set}  {objective}  {-float(lp.offset)!r}"
    for row, low, high in sides:
        if rhs := high if low == -math.inf else low:
            yield f"    {rhs_set}  {row}  {_bound(rhs)}"
    if ranged := [side for side in sides if -math.inf < side[1] < side[2] < math.inf]:
        yield "RANGES"
        range_set = _unused("RNG", rows)
        for row, low, high in ranged:
            width = EXACT.subtract(Decimal(repr(high)), Decimal(repr(low)))
            yield f"    {range_set}  {row}  {width}"

    yield "BOUNDS"
    bound_set = _unused("BND", columns)
    for column, low, high in zip(columns, lp.lower.tolist(), lp.upper.tolist(), strict=True):
        if low == high:
            yield f" FX {bound_set}  {column}  {_bound(low)}"
            continue
        if low == -math.inf:
            yield f" {'FR' if high == math.inf else 'MI'} {bound_set}  {column}"
        elif low or high < 0:
            yield f" LO {bound_set}  {column}  {_bound(low)}"
        if high < math.inf:
            yield f" UP {bound_set}  {column}  {_bound(high)}"
    yield "ENDATA"


def _bound(value: float) -> str:
    return repr(math.copysign(INFINITY, value) if math.isinf(value) else value)


def _free_names(names: tuple[str, ...]) -> list[str]:
    free = ["_".join(name.split()) for name in names]
    if len(set(free)) < len(free) or "" in free:
        raise InputError("cannot write MPS: names must be distinct, also with _ for a space")
    return free


def _unused(name: str, taken: list[str]) -> str:
    while name in taken:
        name += "_"
    return name
