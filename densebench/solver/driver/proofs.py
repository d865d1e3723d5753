"""Look for proof that an LP is infeasible or unbounded, by solving two LPs that have an optimum."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import LP, Vector
from densebench.model.precision import DATA_ROUNDING
from densebench.model.scaling import geometric_scales
from densebench.solver.check.certificates import farkas_near, ray_near
from densebench.solver.check.checker import Checker
from densebench.solver.driver.runner import Candidate, Runner
from densebench.solver.ipm.phases import FEASIBILITY, RAY, Phase
from densebench.solver.presolve import NoOptimum, Presolved
from densebench.solver.status import Status

CANDIDATES = 12  # each is some digits more exact than the last


@dataclass(frozen=True)
class Proof:
    status: Status
    certificate: Vector
    x: Vector | None = None


def find_proof(lp: LP, runner: Runner, hint: NoOptimum | None, presolve: str) -> Proof | None:
    """`lp` is a minimisation. Only what passes the certificate checks is returned."""
    checker, no_duals = Checker(lp), np.zeros(lp.m)
    row_scale, column_scale = geometric_scales(lp.A)

    def infeasible(y: Vector) -> Proof | None:
        farkas = farkas_near(lp, [y], row_scale)
        return None if farkas is None else Proof(Status.INFEASIBLE, farkas)

    if hint and hint.farkas is not None and (proof := infeasible(hint.farkas)):
        return proof
    for found in _candidates(runner, _elastic(lp, row_scale), FEASIBILITY, presolve):
        if proof := infeasible(found.y):
            return proof
        x = found.x[: lp.n]
        if checker.as_given(x, no_duals).primal <= DATA_ROUNDING:
            break
    else:
        return None
    handed = [hint.ray] if hint and hint.ray is not None else []
    searched = (
        found.x for found in _candidates(runner, _recession(lp, column_scale), RAY, presolve)
    )
    ray = ray_near(lp, chain(handed, searched), column_scale)
    return None if ray is None else Proof(Status.UNBOUNDED, ray, x)


def _candidates(runner: Runner, lp: LP, phase: Phase, presolve: str) -> Iterator[Candidate]:
    try:
        yield from islice(runner.candidates(Presolved(lp), phase, presolve), CANDIDATES)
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
    low, high = (np.where(np.isfinite(side), 0.0, side) for side in (lp.row_lower, lp.row_upper))
    steepest = np.abs(lp.c * (upper - lower)).max(initial=0.0) or 1.0
    return LP(lp.A, lp.c / steepest, low, high, lower, upper)
