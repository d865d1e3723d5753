"""Hold the solver to known optima on the seeded families: python -m benchmarks.agreement [COUNT]

COUNT LPs are structured, and fewer are of each other group. Exits with 1 on a wrong or a missing
answer, or if a network takes too many iterations. It also takes --method and --dense.

Structured        Integer data with free columns, L1 and L∞ fits, transport with rounded totals, and
                  penalties up to 1e12.
Ordinary          Capacity plans on a network, fits on shares that sum to 1, and data envelopment.
Symmetric         Planted symmetry, and near misses that differ in the last bit of one number.
Nearly dependent  Fits of degree 5 to 7 in calendar years, rounded combinations of columns, and band
                  matrices. Only these may use the crossover.
Awkward           Polynomials, Unix times, tiny costs, far optima, mixed units, huge sides,
                  negligible entries, and metabolic networks.

Half of each group are the duals of the other half. Each LP has a well-scaled twin with the same
optimum. HiGHS solves the twin, and GLPK's exact simplex decides where that answer and ours differ.
On shares that sum to 1 to 12 digits or more, the optimum of the unrounded data also counts as
right, if it comes with the warning that a dependence was taken as exact.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any

from benchmarks.families import (
    AWKWARD_FAMILIES,
    DEPENDENT_FAMILIES,
    FAMILIES,
    ORDINARY_FAMILIES,
    SYMMETRIC_FAMILIES,
    sample,
)
from benchmarks.reference import Verdict, by_highs, in_exact_arithmetic
from densebench import solve
from densebench.solver.check.optimum import matches

COUNT = 20_000
# The families, their share of COUNT, and the crossover.
TRIALS = {
    "structured": (FAMILIES, 1.0, "off"),
    "ordinary": (ORDINARY_FAMILIES, 0.2, "off"),
    "awkward, without crossover": (AWKWARD_FAMILIES, 0.2, "off"),
    "awkward, with crossover": (AWKWARD_FAMILIES, 0.2, "on"),
    "nearly dependent": (DEPENDENT_FAMILIES, 0.1, "auto"),
    "symmetric": (SYMMETRIC_FAMILIES, 0.2, "off"),
}
NETWORK_ITERATIONS = 50
AGREES, HIGHS_ERRS, WARNED = "agrees", "right where HiGHS errs", "right with a warning"
OUT_OF_REACH = "UNKNOWN, where doubles may not reach the optimum"
RIGHT = AGREES, HIGHS_ERRS, WARNED, OUT_OF_REACH
UNKNOWN, WRONG, SLOW = "UNKNOWN", "WRONG", "SLOW"


def judge(family: str, seed: int, crossover: str = "off", **choices: Any) -> str:
    """HiGHS solves the sample's twin. Where the two differ, exact arithmetic decides."""
    one = sample(family, seed)
    result = solve(one.lp, crossover=crossover, **choices)

    def same(verdict: Verdict) -> bool:
        status, objective = verdict
        ours = (result.objective or 0.0) / one.unit
        return result.status == status and matches(ours, objective or 0.0)

    if result.status == UNKNOWN:
        return OUT_OF_REACH if family.startswith("high_degree") else UNKNOWN
    if same(by_highs(one.meant)):
        slow = family.startswith("network") and result.iterations > NETWORK_ITERATIONS
        return SLOW if slow else AGREES
    if one.unrounded:  # GLPK first rounds each number to a short fraction, so it is no judge here
        warned = any("within the rounding" in warning for warning in result.warnings)
        return WARNED if warned and same(by_highs(one.unrounded)) else WRONG
    if family in DEPENDENT_FAMILIES:
        return WRONG
    return HIGHS_ERRS if same(in_exact_arithmetic(one.meant)) else WRONG


def passes(trial: str, count: int, **choices: Any) -> bool:
    families, share, crossover = TRIALS[trial]
    cases = list(product(families, range(max(int(share * count) // len(families), 1))))
    with ProcessPoolExecutor() as pool:
        judged = partial(judge, crossover=crossover, **choices)
        outcomes = list(pool.map(judged, *zip(*cases, strict=True), chunksize=50))
    for case, outcome in zip(cases, outcomes, strict=True):
        if outcome not in RIGHT:
            print(outcome, *case)
    tally = Counter(outcomes)
    print(f"{trial}:", ", ".join(f"{outcome}: {number}" for outcome, number in tally.most_common()))
    return tally.keys() <= set(RIGHT)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=COUNT)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--dense", default="auto")
    given = vars(parser.parse_args())
    verdicts = [passes(trial, **given, form="auto", presolve="full") for trial in TRIALS]
    sys.exit(not all(verdicts))
