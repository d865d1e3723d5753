"""Write free MPS that HiGHS, Clp and GLPK read alike, and that gives the same LP back exactly."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from decimal import Context, Decimal
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError
from densebench.common.files import plain_ending, replacing
from densebench.formats.mps_fields import EXACT
from densebench.formats.mps_stamp import STAMP
from densebench.model.inputs import INFINITY
from densebench.model.lp import LP

# GLPK gives an RHS of the objective the opposite sign to everyone else, but a column is a column.
CONSTANT_NOTE = "* The last column, fixed at 1, holds the objective's constant."
MAXIMUM_NOTE = (
    "* Clp ignores OBJSENSE and GLPK refuses it: for those, write the LP as a minimisation."
)
RANGE_DIGITS = (17, 20)  # the second is always enough to give the far side back exactly


def write_mps(lp: LP, path: str | os.PathLike[str]) -> None:
    """Write `lp` atomically, and compressed if the name ends in .gz, .bz2 or .xz.

    A space in a name, which free MPS cannot hold, becomes `_`.
    """
    plain_ending(Path(path))
    with replacing(Path(path)) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as out:
        out.writelines(f"{line}\n" for line in _lines(lp.named()))


def _lines(lp: LP) -> Iterator[str]:
    yield f"NAME          {' '.join(lp.name.split()) or 'unnamed'}{STAMP}"
    if lp.offset:
        yield CONSTANT_NOTE
        lp = _with_constant_column(lp)
    if lp.maximize:
        yield f"{MAXIMUM_NOTE}\nOBJSENSE\n    MAX"
    rows, columns = _free_names(lp.row_names), _free_names(lp.column_names)
    objective = _unused("OBJ", rows)
    sides = list(map(_row, rows, lp.row_lower.tolist(), lp.row_upper.tolist()))
    yield f"ROWS\n N  {objective}"
    for row, (kind, _, _) in zip(rows, sides, strict=True):
        yield f" {kind}  {row}"

    yield "COLUMNS"
    starts, indices, values = lp.A.indptr.tolist(), lp.A.indices.tolist(), lp.A.data.tolist()
    for j, (column, cost) in enumerate(zip(columns, lp.c.tolist(), strict=True)):
        if cost or starts[j] == starts[j + 1]:
            yield f"    {column}  {objective}  {cost!r}"
        for at in range(starts[j], starts[j + 1]):
            yield f"    {column}  {rows[indices[at]]}  {values[at]!r}"

    yield "RHS"
    rhs_set = _unused("RHS", rows)
    for row, (_, rhs, _) in zip(rows, sides, strict=True):
        if rhs:
            yield f"    {rhs_set}  {row}  {_bound(rhs)}"
    if ranged := [(row, width) for row, (_, _, width) in zip(rows, sides, strict=True) if width]:
        yield "RANGES"
        range_set = _unused("RNG", rows)
        for row, width in ranged:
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


def _with_constant_column(lp: LP) -> LP:
    return replace(
        lp,
        A=sp.hstack([lp.A, sp.csc_array((lp.m, 1))]),
        c=np.append(lp.c, lp.offset),
        lower=np.append(lp.lower, 1.0),
        upper=np.append(lp.upper, 1.0),
        column_names=(*lp.column_names, _unused("CONSTANT", list(lp.column_names))),
    )


def _row(name: str, low: float, high: float) -> tuple[str, float, Decimal | None]:
    """Its type, RHS and range. The RHS is the side nearer to zero, which a sum would round away."""
    if low > high:
        raise InputError(f"MPS cannot hold row {name!r}: its lower side is above its upper")
    if low == high:
        return "E", low, None
    kind, near, far = (
        ("L", high, low) if abs(high) < abs(low) or low == -math.inf else ("G", low, high)
    )
    if math.isinf(far):
        return kind, near, None
    start = Decimal(repr(near))
    for end, digits in zip((Decimal(repr(far)), Decimal(far)), RANGE_DIGITS, strict=True):
        width = Context(prec=digits).subtract(end, start)
        if float(EXACT.add(start, width)) == far:
            break
    if abs(float(width)) >= INFINITY:
        raise InputError(f"MPS cannot hold row {name!r}: a range of {INFINITY:g} means no bound")
    return kind, near, width.copy_abs()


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
