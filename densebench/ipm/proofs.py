"""Look for proof that an LP is infeasible or unbounded, by solving two LPs that have an optimum."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import scipy.sparse as sp

from densebench.ipm.search import Search
from densebench.lp.certificates import cleaned, proves_infeasible, proves_unbounded
from densebench.lp.check import primal_error, without_wrong_signs
from densebench.lp.model import LP, Vector
from densebench.lp.scaling import geometric_scales
from densebench.presolve import NoOptimum
from densebench.status import Status

FEASIBLE = 1e-9
CANDIDATES = 12  # each is some digits more exact than the last


@dataclass(frozen=True)
class Proof:
    status: Status
    certificate: Vector
    x: Vector | None = None


def find_proof(lp: LP, search: Search) -> Proof | None:
    """`lp` is a minimisation. Only what passes the certificate checks is returned."""
    row_scale, column_scale = geometric_scales(lp.A)
    for x, y in _candidates(search, _elastic(lp, row_scale), "feasibility"):
        if primal_error(lp, x[: lp.n]) <= FEASIBLE:
            break
        for multipliers in cleaned(without_wrong_signs(lp, y), row_scale, lp.A.T):
            if proves_infeasible(lp, multipliers):
                return Proof(Status.INFEASIBLE, multipliers)
    else:
        return None
    for direction, _ in _candidates(search, _recession(lp, column_scale), "ray"):
        for ray in cleaned(direction, column_scale, lp.A):
            if proves_unbounded(lp, ray):
                return Proof(Status.UNBOUNDED, ray, x[: lp.n])
    return None


def _candidates(search: Search, lp: LP, phase: str) -> Iterator[tuple[Vector, Vector]]:
    try:
        yield from islice(search.candidates(lp, phase), CANDIDATES)
    except NoOptimum:  # by rounding alone: both LPs have an optimum
        return


def _elastic(lp: LP, row_scale: Vector) -> LP:
    """Minimise the rows' violation. If some is left, the duals are a Farkas certificate."""
    identity = sp.eye_array(lp.m, format="csc")
    low, high = np.flatnonzero(np.isfinite(lp.row_lower)), np.flatnonzero(np.isfinite(lp.row_upper))
    added = len(low) + len(high)
    return LP(
        sp.hstack([lp.A, identity[:, low], -identity[:, high]], format="csc"),
        np.concatenate([np.zeros(lp.n), row_scale[low], row_scale[high]]),
        lp.row_lower,
        lp.row_upper,
        np.append(lp.lower, np.zeros(added)),
        np.append(lp.upper, np.full(added, np.inf)),
    )


def _recession(lp: LP, column_scale: Vector) -> LP:
    """The steepest direction, within a box, that no bound of the LP stops."""
    lower = np.where(np.isfinite(lp.lower), 0.0, -column_scale)
    upper = np.where(np.isfinite(lp.upper), 0.0, column_scale)
    steepest = np.abs(lp.c * (upper - lower)).max(initial=0.0) or 1.0
    low, high = (np.where(np.isfinite(side), 0.0, side) for side in (lp.row_lower, lp.row_upper))
    return LP(lp.A, lp.c / steepest, low, high, lower, upper)
