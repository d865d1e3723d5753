"""The plain iteration: a textbook predictor-corrector method, with nothing to guard it.

The paper's methods ran inside PCx. This follows the rules of PCx 1.1 and its default parameters,
but it is not PCx: docs/plain.md lists the differences. The LP and its dual are

    min cᵀx,          where A x = b,  x + w = u,  (x, w) ≥ 0
    max bᵀy − uᵀr,    where Aᵀy + z − r = c,      (z, r) ≥ 0

and w and r exist only for the columns with an upper bound.

Start       y solves A Aᵀy = A c, z = (c − Aᵀy)/2 and r = −z. x is the solution of A x = b nearest
            to u/2, or to 0 where there is no u. The primal and the dual variables are each raised
            by 1.5 times their most negative entry, and then by half the complementarity over the
            sum of the others.
Direction   Mehrotra's predictor and corrector, with σ = (μ_affine/μ)³.
Correctors  If μ′ is the mean product at the longest steps, Gondzio's target is (μ′/μ)³μ′.
Errors      The 2-norms of the primal and the dual residual, over max(1, ‖(b, u)‖) and
            max(1, ‖c‖). The *merit* is their sum, plus the duality gap over the larger divisor.
"""

from dataclasses import dataclass

import numpy as np
from numpy.linalg import norm

from densebench.model.lp import Vector
from densebench.solver.factor.symbolic import FactorSize
from densebench.solver.ipm.standard_form import StandardForm
from densebench.solver.settings import Settings
from densebench.solver.status import Status
from densebench.solver.strategies.normal import NormalEquations, Solution

# Every number below is PCx's, and none was tuned here.
START_MARGIN, LEAST_MARGIN = 1.5, 0.01  # times the most negative entry, and at the least
CENTRING_POWER = 3
TRIAL_STRETCH = 0.08  # a corrector aims at the steps 1.08 α + 0.08
BAND = 10.0  # it pulls the products to within this factor of their target
LEAST_GAIN = 1.01  # and it is kept if both steps grow by this factor
CORRECTOR_RATIOS = (10, 30, 50)  # of a factorisation's cost to a solve's: each earns a corrector
MOST_CORRECTORS = 10
VECTOR_WORK = 12  # flops for each column in a solve, beside the two triangular solves
LEAST_STEP = 0.9  # of the longest step
MU_SHARE = 0.01  # of the tolerance, which μ must reach
LEAST_MERIT, MERIT_GROWTH = 1e-8, 1e5
RATIO_GROWTH = 1e6
PATIENCE = 30  # iterations in which the least merit must halve

# This one is measured: PCx's factorisation runs so many times faster for each flop than its solve.
# It was fitted to PCx's own choice of correctors on one machine, and not to the paper.
FACTORIZATION_SPEED = 6.0


@dataclass(frozen=True)
class Point:
    """An iterate or a direction. The products xw · zr are the complementary pairs."""

    xw: Vector  # x, and then w
    y: Vector
    zr: Vector  # z, and then r

    def moved(self, direction: "Point", primal: float = 1.0, dual: float = 1.0) -> "Point":
        return Point(
            self.xw + primal * direction.xw,
            self.y + dual * direction.y,
            self.zr + dual * direction.zr,
        )

    @property
    def mu(self) -> np.floating:
        return self.xw.dot(self.zr) / len(self.xw)


class Errors:
    """The residuals of an iterate, and the measures that the stopping rules read."""

    def __init__(self, form: StandardForm, point: Point) -> None:
        (x, w), (z, r) = np.split(point.xw, [form.n]), np.split(point.zr, [form.n])
        self.rows = form.b - form.A @ x
        self.bounds = form.u - x[form.bounded] - w
        self.columns = form.c - form.A.T @ point.y - z
        self.columns[form.bounded] += r
        primal_size = max(1.0, np.hypot(norm(form.b), norm(form.u)))
        dual_size = max(1.0, float(norm(form.c)))
        self.primal = float(np.hypot(norm(self.rows), norm(self.bounds)) / primal_size)
        self.dual = float(norm(self.columns) / dual_size)
        self.objective = float(form.c @ x)
        self.gap = float(point.mu / (1.0 + abs(self.objective)))
        difference = abs(self.objective - (form.b @ point.y - form.u @ r))
        self.merit = self.primal + self.dual + difference / max(primal_size, dual_size)
        self.ratio = max(self.primal, self.dual) / point.mu


@dataclass(frozen=True)
class Step:
    """What one iteration did."""

    mu: float  # where it began
    lengths: tuple[float, float]
    residual: float  # of the normal equations, relative, for the predictor


def stopping_rule(
    now: Errors, least: list[float], first_ratio: float, settings: Settings
) -> tuple[Status, str] | None:
    """`least` has the least merit so far, at the start and after each iteration."""
    feasible = max(now.primal, now.dual) < settings.tolerance
    iterations = len(least) - 1
    if not np.isfinite(now.merit):
        return Status.UNKNOWN, "the iterate is no longer finite"
    if feasible and now.gap < MU_SHARE * settings.tolerance:
        return Status.OPTIMAL, "its own errors are within the tolerance"
    if now.merit > max(LEAST_MERIT, MERIT_GROWTH * least[-1]):
        return Status.INFEASIBLE, f"the merit has grown {MERIT_GROWTH:,.0f} times"
    if not feasible and now.ratio >= RATIO_GROWTH * first_ratio:
        return Status.UNKNOWN, f"the errors' ratio to μ has grown {RATIO_GROWTH:,.0f} times"
    if iterations >= PATIENCE and least[-1] >= least[-1 - PATIENCE] / 2:
        return Status.UNKNOWN, f"the merit has not halved in {PATIENCE} iterations"
    if iterations >= settings.max_iterations:
        return Status.UNKNOWN, f"it has taken {iterations} iterations"
    return None


class PlainIteration:
    def __init__(self, form: StandardForm, equations: NormalEquations, correctors: int) -> None:
        self.form, self.equations, self.correctors = form, equations, correctors
        self.settings = equations.strategy.settings
        self.point = self._start()
        self.errors = Errors(form, self.point)
        self._first_ratio, self._least_merits = self.errors.ratio, [self.errors.merit]

    def _start(self) -> Point:
        """Mehrotra's: two least-squares solutions, moved inside their bounds."""
        form = self.form
        self.equations.update(np.ones(form.n))
        dual = self._solve(np.zeros(form.m), form.c)  # A Aᵀy = A c, and dx = Aᵀy − c
        z = -dual.dx / 2
        middle = np.zeros(form.n)
        middle[form.bounded] = form.u / 2
        x = self._solve(form.b, -middle).dx  # the point of A x = b that is nearest to `middle`
        xw = np.append(x, form.u - x[form.bounded])
        zr = np.append(z, -z[form.bounded])
        xw += max(-START_MARGIN * xw.min(), LEAST_MARGIN)
        zr += max(-START_MARGIN * zr.min(), LEAST_MARGIN)
        half = xw @ zr / 2
        return Point(xw + half / zr.sum(), dual.dy, zr + half / xw.sum())

    def stop(self) -> tuple[Status, str] | None:
        """The iteration's last word and its reason, or None if it goes on."""
        return stopping_rule(self.errors, self._least_merits, self._first_ratio, self.settings)

    def factorize(self) -> None:
        """Θ⁻¹ = Z X⁻¹ + R W⁻¹, which is equation (7) with the upper bounds."""
        inverse, of_bounds = np.split(self.point.zr / self.point.xw, [self.form.n])
        inverse[self.form.bounded] += of_bounds
        self.equations.update(1.0 / inverse)

    def step(self) -> Step:
        """Mehrotra's predictor and corrector, then Gondzio's correctors, and the move."""
        point, now = self.point, self.errors
        affine, solution = self._newton(-point.xw * point.zr, now.rows, now.bounds, now.columns)
        sigma = (point.moved(affine, *self._longest(affine)).mu / point.mu) ** CENTRING_POWER
        direction = affine.moved(self._correction(sigma * point.mu - affine.xw * affine.zr))
        for _ in range(self.correctors):
            if (better := self._centred(direction)) is None:
                break
            direction = better
        lengths = self._lengths(direction)
        self.point = point.moved(direction, *lengths)
        self.errors = Errors(self.form, self.point)
        self._least_merits.append(min(self._least_merits[-1], self.errors.merit))
        return Step(float(point.mu), lengths, solution.relative_residual)

    def _newton(
        self, products: Vector, rows: Vector, bounds: Vector, columns: Vector
    ) -> tuple[Point, Solution]:
        """The Newton system (5), with these changes of the products and these three residuals."""
        point, n, bounded = self.point, self.form.n, self.form.bounded
        h = columns - products[:n] / point.xw[:n]
        h[bounded] += (products[n:] - point.zr[n:] * bounds) / point.xw[n:]
        solution = self._solve(rows, h)
        dxw = np.append(solution.dx, bounds - solution.dx[bounded])
        return Point(dxw, solution.dy, (products - point.zr * dxw) / point.xw), solution

    def _correction(self, products: Vector) -> Point:
        """The direction that changes the products by this much, and no residual."""
        residuals = map(np.zeros_like, (self.form.b, self.form.u, self.form.c))
        return self._newton(products, *residuals)[0]

    def _solve(self, r: Vector, h: Vector) -> Solution:
        """A dx = r with dx = Θ (Aᵀdy − h). The goal matters only if refinement is asked for."""
        goal = MU_SHARE * self.settings.tolerance * max(1.0, float(norm(self.form.b)))
        return self.equations.solve(r, h, lambda residual: float(norm(residual)) / goal)

    def _centred(self, direction: Point) -> Point | None:
        """With one of Gondzio's correctors added, or None if that does not lengthen the steps."""
        point, lengths = self.point, np.array(self._longest(direction))
        mu = point.moved(direction, *lengths).mu
        target = (mu / point.mu) ** CENTRING_POWER * mu
        trial = point.moved(direction, *np.minimum(lengths + TRIAL_STRETCH * (lengths + 1.0), 1.0))
        products = trial.xw * trial.zr
        change = np.clip(products, target / BAND, target * BAND) - products
        better = direction.moved(self._correction(np.maximum(change, -BAND * target)))
        longer = np.array(self._longest(better)) >= np.minimum(LEAST_GAIN * lengths, 1.0)
        return better if longer.all() else None

    def _longest(self, direction: Point) -> tuple[float, float]:
        """The primal and the dual step at which a variable reaches zero, but at most 1."""
        rates = direction.xw / self.point.xw, direction.zr / self.point.zr
        primal, dual = (1.0 / max(-float(rate.min()), 1.0) for rate in rates)
        return primal, dual

    def _lengths(self, direction: Point) -> tuple[float, float]:
        """Mehrotra's rule: the pair that blocks a step lands on a tenth of the mean product."""
        point = self.point
        primal, dual = self._longest(direction)
        end = point.moved(direction, primal, dual)

        def length(longest: float, own: Vector, change: Vector, partners: Vector) -> float:
            if longest == 1.0:
                return 1.0
            i = np.argmin(change / own)
            landing = (1.0 - LEAST_STEP) * end.mu / partners[i] if partners[i] > 0.0 else own[i]
            return max(LEAST_STEP * longest, float((landing - own[i]) / change[i]))

        return (
            length(primal, point.xw, direction.xw, end.zr),
            length(dual, point.zr, direction.zr, end.xw),
        )


def usual_correctors(factor: FactorSize, n: int) -> int:
    """By a factorisation's cost over a solve's. PCx times the two, and this counts their flops."""
    solve_flops = 2 * factor.nonzeros + VECTOR_WORK * n
    ratio = factor.flops / FACTORIZATION_SPEED / solve_flops
    *first, last = CORRECTOR_RATIOS
    more = int(ratio / last) if ratio > last else 0
    return min(sum(ratio > threshold for threshold in first) + more, MOST_CORRECTORS)
