"""Cut a proof of infeasibility down to a conflict from which nothing can be left out.

The Farkas certificates of a system of inequalities form a polyhedron. An interior point of it uses
every inequality that it can, and a vertex uses an irreducible set. See Gleeson and Ryan,
"Identifying minimally infeasible subsystems of inequalities" (1990).
"""

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import LP, Vector
from densebench.model.scaling import scaled
from densebench.model.sparse import arrays
from densebench.solver.check.certificates import farkas_near
from densebench.solver.check.explanation import UNMENTIONED
from densebench.solver.check.units import Scales
from densebench.solver.driver.highs_crossover import FEASIBLE, Task, run_highs

OPTIONS = {"solver": "simplex", "dual_feasibility_tolerance": FEASIBLE}


def irreducible(
    lp: LP, scales: Scales, farkas: Vector, seconds: float
) -> tuple[Vector | None, int]:
    """A checked certificate on some of the same rows, if HiGHS finds one, and its pivots.

    Simplex minimises the largest violation t of those rows, and its duals are the vertex.
    """
    is_used = _without_noise(lp, farkas, scales.rows) != 0
    below = np.flatnonzero(is_used & np.isfinite(lp.row_lower))
    above = np.flatnonzero(is_used & np.isfinite(lp.row_upper))
    rows = np.append(below, above)

    # Each side becomes one scaled inequality, aᵀx + t ≥ side.
    factors = np.append(scales.rows[below], -scales.rows[above])
    sides = np.append(lp.row_lower[below], lp.row_upper[above]) * factors
    A = scaled(sp.csc_array(lp.A[rows]), factors, scales.columns)
    A = sp.hstack([A, sp.csc_array(np.ones((len(rows), 1)))], format="csc")
    costs = np.append(np.zeros(lp.n), 1.0)
    bounds = (
        np.append(lp.lower / scales.columns, -np.inf),
        np.append(lp.upper / scales.columns, np.inf),
    )
    task = Task(arrays(A), costs, (sides, np.full(len(rows), np.inf)), bounds, OPTIONS)
    reply = run_highs(task, seconds)

    y = np.zeros(lp.m)
    np.add.at(y, rows, reply.y * factors)
    return farkas_near(lp, [y], scales.rows), reply.iterations


def _without_noise(lp: LP, farkas: Vector, row_scale: Vector) -> Vector:
    """Without the tiny multipliers that an interior point leaves, if it is a proof without them."""
    sizes = np.abs(farkas) / row_scale
    large = farkas_near(lp, [np.where(sizes > UNMENTIONED * sizes.max(), farkas, 0.0)], row_scale)
    return farkas if large is None else large
