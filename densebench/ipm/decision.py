"""The order in which an optimum or a proof is looked for, and the point that is kept."""

import numpy as np

from densebench.ipm.proofs import Proof, find_proof
from densebench.ipm.result import Result
from densebench.ipm.rounding import within_rounding
from densebench.ipm.search import Candidate, Search
from densebench.lp.certificates import has_empty_range
from densebench.lp.check import TOLERANCE, Check, check_solution, priced_side, varying_costs
from densebench.lp.model import LP, Vector, uncrossed
from densebench.presolve import NoOptimum
from densebench.status import Status

# Checked iterates in a row that fail to halve the error, before stopping with a point within
# ten times the tolerance, with one that only passes the check, and with none that does.
PATIENCE_WHEN_CLOSE, PATIENCE_WHEN_PASSED, PATIENCE = 2, 8, 25
SPENT = 1e-2  # of the tolerance: once the iterate's own gap is that small, a passing point is close
DOUBTFUL = 0.1 * TOLERANCE
CAP = 1e6  # times the objective for a unit of x: duals of that size round the gap by only 1e-10


class Decision:
    """Fills in `result` as it goes, so that a time limit leaves the best point there."""

    def __init__(self, lp: LP, search: Search, result: Result) -> None:
        self.lp, self.search, self.result = lp, search, result
        self.hint: NoOptimum | None = None  # why presolve stopped
        self.best = (True, np.inf)  # whether the kept point fails the check, and its error

    def decide(self) -> None:
        lp, result = self.lp, self.result
        # Each of two bounds can be missed by the check's tolerance.
        proof = None if has_empty_range(lp, 2.0 * TOLERANCE) else self._search()
        crossed = has_empty_range(lp)
        if not self.best[0]:
            self._accept(Status.INFEASIBLE if crossed else proof.status if proof else None)
        elif crossed:
            result.status = Status.INFEASIBLE
            result.message = "a lower bound is above its upper bound"
            result.x = result.y = result.z = result.check = None
        elif proof:
            result.status, result.certificate = proof.status, proof.certificate
            result.x, result.y, result.z, result.check = proof.x, None, None, None
            result.message = "proved by a checked certificate"
        else:
            result.message = "no point passed the check, and no certificate was found"

    def _search(self) -> Proof | None:
        lp = uncrossed(self.lp.minimised())
        lp = lp.altered(c=varying_costs(lp), offset=0.0)
        if not self._find_optimum(lp, "main") and (proof := find_proof(lp, self.search, self.hint)):
            if eased := within_rounding(lp, proof):
                self._find_optimum(eased, "tolerant", thorough=False)
            return proof
        # If presolve stopped and no proof followed, it was misled by rounding.
        thorough = self.hint is None
        passing = None if self.best[0] else self.result.x
        if self.best > (False, DOUBTFUL) and (capped := _capped(lp, passing)):
            unpaid = np.where(capped.c != lp.c, priced_side(lp.c, lp.lower, lp.upper), np.nan)
            self._find_optimum(capped, "capped", thorough=thorough, held=unpaid)
        if self.best[0] and not self._find_optimum(lp, "restart", thorough=thorough):
            self._find_optimum(lp, "tolerant", thorough=False)
        return None

    def _find_optimum(
        self, minimised: LP, phase: str, *, thorough: bool = True, held: Vector | None = None
    ) -> bool:
        """Keeps the best candidate, and says whether it passed the check.

        `held` replaces the entries of x where it is not NaN.
        """
        lp, result, tolerance = self.lp, self.result, self.search.settings.tolerance
        idle, least = 0, np.inf
        try:
            for found in self.search.candidates(minimised, phase, thorough=thorough):
                with self.search.monitor.phase("check"):
                    x, y = found.x, -found.y if lp.maximize else found.y
                    x = x if held is None else np.where(np.isnan(held), x, held)
                    check = check_solution(lp, x, y)
                    error = _error(check, minimised, found)
                idle, least = 0 if error < least / 2 else idle + 1, min(least, error)
                if result.check is None or (not check.passed, error) < self.best:
                    self.best = (not check.passed, error)
                    result.x, result.y, result.z, result.check = x, y, lp.c - lp.A.T @ y, check
                patience = PATIENCE_WHEN_PASSED if result.check.passed else PATIENCE
                spent = result.check.passed and found.gap < SPENT * tolerance
                if spent or self.best[1] <= 10 * tolerance:
                    patience = min(patience, PATIENCE_WHEN_CLOSE)
                if error <= tolerance or idle >= patience:
                    break
        except NoOptimum as hint:
            self.hint = hint
        return not self.best[0]

    def _accept(self, exactly: Status | None) -> None:
        result = self.result
        assert result.x is not None and result.check is not None
        result.status, result.objective = Status.OPTIMAL, self.lp.objective(result.x)
        errors = f"{result.check.primal:.1e} (primal) and {result.check.dual:.1e} (dual)"
        if exactly:
            result.warnings = (
                f"taken exactly, the LP is {exactly.lower()}, but by so little that its data may "
                f"just be rounded: this answer passes the check with relative errors of {errors}",
            )
        elif result.check.primal > max(self.search.settings.tolerance, DOUBTFUL):
            result.warnings = (
                f"the answer passes the check, but its relative errors stay at {errors}: "
                "the LP's data may be rounded",
            )


def _error(check: Check, lp: LP, found: Candidate) -> float:
    """The check's worst error, made stricter where it could flatter the point.

    The gap gets no credit for a constant that presolve has found, and is not trusted below the
    rounding of its terms.
    """
    objective = lp.objective(found.x)
    unit = 1.0 + min(abs(objective), abs(objective - found.constant))
    rounding = np.finfo(float).eps * np.abs(found.y) @ (abs(lp.A) @ np.abs(found.x))
    return max(check.worst, max(check.gap * (1.0 + abs(objective)), rounding) / unit)


def _capped(lp: LP, x: Vector | None) -> LP | None:
    """`lp` with lower penalties, if it has any that x does not pay.

    Its optimum is the same if that does not pay them either, and its duals are of ordinary size.
    """
    cap = CAP
    if x is not None:
        cap *= (1.0 + abs(lp.objective(x))) / (1.0 + np.abs(x).max(initial=0.0))
    unpaid = (np.abs(lp.c) > 10.0 * cap) & np.isfinite(priced_side(lp.c, lp.lower, lp.upper))
    return lp.altered(c=np.where(unpaid, np.sign(lp.c) * cap, lp.c)) if unpaid.any() else None
