"""Seeded orders of an LP's rows and columns."""

import numpy as np

from densebench.model.lp import LP


def shuffled(lp: LP, seed: int) -> LP:
    """The same problem in another order. Seed 0 is the order given."""
    if not seed:
        return lp
    random = np.random.RandomState(seed)  # unlike a Generator's, its stream is fixed for good
    rows, columns = random.permutation(lp.m), random.permutation(lp.n)
    A = lp.A[rows][:, columns]
    A.sort_indices()
    return lp.altered(
        A=A,
        c=lp.c[columns],
        row_lower=lp.row_lower[rows],
        row_upper=lp.row_upper[rows],
        lower=lp.lower[columns],
        upper=lp.upper[columns],
        row_names=lp.row_names and tuple(lp.row_names[i] for i in rows),
        column_names=lp.column_names and tuple(lp.column_names[j] for j in columns),
    )
