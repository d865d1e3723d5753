"""Hold the solver against HiGHS on the seeded families: python -m benchmarks.agreement [COUNT]

Exits with 1 on a wrong answer, or on UNKNOWN for more than 1 LP in 2,000.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from benchmarks.families import FAMILIES, sample
from benchmarks.reference import Verdict, by_highs, in_exact_arithmetic
from densebench import solve
from densebench.lp.check import matches

COUNT, UNKNOWN_SHARE = 20_000, 1 / 2000
AGREES, HIGHS_ERRS, UNKNOWN, WRONG = "agrees", "right where HiGHS errs", "UNKNOWN", "WRONG"


def judge(family: str, seed: int) -> str:
    """Where the two differ, exact arithmetic decides."""
    one = sample(family, seed)
    result = solve(one.lp)

    def same(verdict: Verdict) -> bool:
        status, objective = verdict
        return result.status == status and matches(result.objective or 0.0, objective or 0.0)

    if result.status == UNKNOWN:
        return UNKNOWN
    if same(by_highs(one.meant)):
        return AGREES
    return HIGHS_ERRS if same(in_exact_arithmetic(one.meant)) else WRONG


def main(count: int) -> bool:
    cases = list(product(FAMILIES, range(count // len(FAMILIES))))
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(judge, *zip(*cases, strict=True), chunksize=50))
    for case, outcome in zip(cases, outcomes, strict=True):
        if outcome in (UNKNOWN, WRONG):
            print(outcome, *case)
    tally = Counter(outcomes)
    print(", ".join(f"{outcome}: {number}" for outcome, number in tally.most_common()))
    return not tally[WRONG] and tally[UNKNOWN] <= UNKNOWN_SHARE * len(cases)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else COUNT))
