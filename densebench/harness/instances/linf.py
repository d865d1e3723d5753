"""Castro's L∞ table-protection model, built from a table.

min  t_sens + t_other
s.t. relations · (z⁺ − z⁻) = rhs
     weight_i (z⁺_i + z⁻_i) − t_class(i) ≤ 0      one row a cell
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from densebench.common.errors import InputError
from densebench.model.lp import LP, Vector


@dataclass(frozen=True)
class Table:
    """The change x to each cell must keep relations · x = rhs and lower ≤ x ≤ upper."""

    relations: sp.csc_array
    rhs: Vector
    lower: Vector
    upper: Vector
    weight: Vector


def table_from_l2(lp: LP, diagonal: Vector) -> Table:
    """The table behind CUTEst's L2 form, whose QMATRIX holds twice the weights."""
    if (lp.row_lower != lp.row_upper).any() or (diagonal < 0).any() or lp.c.any():
        raise InputError(f"{lp.name or 'the file'} has a QMATRIX but is not a table in L2 form")
    return Table(lp.A, lp.row_lower, lp.lower, lp.upper, diagonal / 2)


def linf_lp(table: Table, name: str) -> LP:
    relations, cells = table.relations.shape
    sensitive = (table.lower > 0) | (table.upper < 0)
    weights = sp.diags_array(table.weight)
    classes = sp.csc_array(-np.column_stack([sensitive, ~sensitive]).astype(float))
    up, down = np.maximum(table.upper, 0.0), np.maximum(-table.lower, 0.0)
    return LP(
        A=sp.block_array([[table.relations, -table.relations, None], [weights, weights, classes]]),
        c=np.concatenate([np.zeros(2 * cells), np.ones(2)]),
        row_lower=np.concatenate([table.rhs, np.full(cells, -np.inf)]),
        row_upper=np.concatenate([table.rhs, np.zeros(cells)]),
        lower=np.concatenate([np.maximum(table.lower, 0.0), np.maximum(-table.upper, 0.0), [0, 0]]),
        upper=np.concatenate([up, down, [np.inf, np.inf]]),
        name=name,
        row_names=(*_numbered("R", relations), *_numbered("B", cells)),
        column_names=(*_numbered("ZP", cells), *_numbered("ZM", cells), "TSENS", "TOTHER"),
    )


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i + 1}" for i in range(count)]
