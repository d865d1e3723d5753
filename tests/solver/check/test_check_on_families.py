"""The check passes the right answers of other solvers, and no point whose objective is wrong."""

from functools import cache

import numpy as np
import pytest

from benchmarks.families import AWKWARD_FAMILIES, FAMILIES, ORDINARY_FAMILIES, sample
from benchmarks.reference import by_highs
from densebench import solve
from densebench.harness.peers.load_method import peer
from densebench.solver.check.checker import Checker
from densebench.solver.check.optimum import matches

EVERY = (*FAMILIES, *ORDINARY_FAMILIES, *AWKWARD_FAMILIES)
# On the others, a peer's own tolerances let it return points that are far from feasible.
WELL_SCALED = [
    family
    for family in EVERY
    if family.removesuffix("_dual") not in ("powers", "tiny_costs", "far_optimum", "units")
]
SEEDS = range(5)


@cache
def case(family, seed):
    one = sample(family, seed)
    optima = [by_highs(lp)[1] for lp in (one.meant, one.unrounded) if lp]

    def is_right(x):
        return any(o is not None and matches(one.lp.objective(x) / one.unit, o) for o in optima)

    return one.lp, Checker(one.lp), is_right


def answer(method, lp):
    if reason := peer(method).missing():
        pytest.skip(reason)
    solver = peer(method)()
    if method != "piqp":
        solver.options = {**solver.options, "time_limit": 2.0}
    found = solver.solve(lp.minimised())
    y = np.array(found.y) * (-1 if lp.maximize else 1)
    return found.status == "OPTIMAL", np.clip(found.x, lp.lower, lp.upper), y


@pytest.mark.parametrize("method", ["highs-simplex", "highs-ipx", "piqp"])
def test_the_answers_of_the_peers(method):
    right, refused = 0, []
    for family in EVERY:
        for seed in SEEDS:
            lp, checker, is_right = case(family, seed)
            claimed, x, y = answer(method, lp)
            passed = checker.check(x, y).passed
            assert is_right(x) or not passed, (family, seed)
            if claimed and is_right(x) and family in WELL_SCALED:
                right, refused = right + 1, refused + [(family, seed)] * (not passed)
    assert right > 80 and len(refused) <= 0.04 * right, refused


def spoiled(lp, x, y, rng):
    """A little or much of one entry or of all, or the optimum of a neighbouring LP."""
    for size in (1e-5, 1e-3, 1.0):
        one = np.arange(lp.n) == rng.integers(lp.n)
        for change in (x * one, x, one, x * rng.standard_normal(lp.n)):
            moved = np.clip(x + size * rng.choice([-1, 1]) * change, lp.lower, lp.upper)
            yield from ((moved, y), (moved, y * (1 + size)), (moved, 0 * y))
    held, freed = np.argmax(np.abs(x)) == np.arange(lp.n), np.argmax(np.abs(y)) == np.arange(lp.m)
    ends = np.where(held, np.clip(0.0, lp.lower, lp.upper), [lp.lower, lp.upper])
    sides = np.where(freed, [[-np.inf], [np.inf]], [lp.row_lower, lp.row_upper])
    for other in (
        lp.altered(lower=ends[0], upper=ends[1]),
        lp.altered(row_lower=sides[0], row_upper=sides[1]),
    ):
        if (result := solve(other, phases="main", max_iterations=30)).status == "OPTIMAL":
            yield result.x, result.y


@pytest.mark.parametrize("family", EVERY)
def test_no_spoiled_point_passes_with_a_wrong_objective(family):
    rng, wrong = np.random.default_rng(0), 0
    for seed in range(3):
        lp, checker, is_right = case(family, seed)
        if (result := solve(lp, crossover="off")).status == "OPTIMAL":
            for x, y in spoiled(lp, result.x, result.y, rng):
                wrong += not is_right(x)
                assert is_right(x) or not checker.check(x, y).passed, seed
    assert wrong
