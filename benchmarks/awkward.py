"""Seeded LPs of the kinds that bug reports against solvers describe.

Each is made together with a well-scaled twin, so its optimum is known without trusting any solver
on the awkward form.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.random import Generator

from benchmarks.sample import Sample
from densebench import LP
from densebench.harness.instances.applications import error_fit
from densebench.model.lp import Vector

INF = np.inf


def years(rng: Generator) -> Sample:
    """A quadratic or a cubic in calendar years."""
    t = rng.integers(1950, 2020) + np.arange(rng.choice([7, 9, 9, 15, 30]), dtype=float)
    b = np.round(rng.standard_normal(len(t)) + rng.uniform(-0.3, 0.3) * (t - t[0]), 2)
    return _polynomial(rng, t, b, int(rng.choice([2, 3, 3, 3])))


def powers(rng: Generator) -> Sample:
    """A polynomial of high degree on [0, 1], in the powers of t."""
    t = np.linspace(0.0, 1.0, rng.integers(30, 120))
    shapes = np.abs(t - rng.random()), np.sqrt(t), 1.0 / (1.0 + 25.0 * (2.0 * t - 1.0) ** 2)
    return _polynomial(rng, t, shapes[rng.integers(3)], int(rng.integers(8, 14)))


def unix_time(rng: Generator) -> Sample:
    """A quantile regression on Unix seconds, as scikit-learn writes it."""
    m, quantile = int(rng.integers(3, 60)), rng.choice([0.1, 0.5, 0.5, 0.9])
    elapsed = np.cumsum(rng.integers(1, 4, m)) * rng.choice([1.0, 1.0, 60.0, 3600.0])
    others = rng.standard_normal((m, rng.integers(0, 3)))
    b = np.round(5.0 + 3.0 * elapsed / elapsed[-1] + rng.standard_normal(m), 1)
    penalty = np.append(0.0, np.full(1 + others.shape[1], rng.choice([0.0, 0.0, 0.1])))

    def regression(time: Vector) -> LP:
        X = np.column_stack([np.ones(m), time, others])
        c = np.concatenate([penalty, penalty, np.full(m, quantile), np.full(m, 1.0 - quantile)])
        return LP(np.hstack([X, -X, np.eye(m), -np.eye(m)]), c, b, b, np.zeros(len(c)), _no(len(c)))

    return Sample(regression(1.7e9 + elapsed), regression(elapsed))


def tiny_costs(rng: Generator) -> Sample:
    lp, unit = _ordinary(rng), 10.0 ** -rng.integers(8, 15)
    return Sample(replace(lp, c=unit * lp.c), lp, unit)


def far_optimum(rng: Generator) -> Sample:
    """One or two columns count in so small a unit that their optimal values are 1e8 or more."""
    lp = _ordinary(rng)
    columns = np.ones(lp.n)
    columns[rng.integers(0, lp.n, 2)] = 10.0 ** -rng.integers(8, 12)
    return Sample(_in_units(lp, np.ones(lp.m), columns), lp)


def units(rng: Generator) -> Sample:
    """Every row, every column and the costs have a unit of their own."""
    lp = _ordinary(rng)
    scales = np.float_power(10, rng.integers(-6, 7, lp.m + lp.n + 1))
    rows, columns, unit = scales[: lp.m], scales[lp.m : -1], scales[-1]
    return Sample(_in_units(replace(lp, c=unit * lp.c), rows, columns), lp, unit)


def big_side(rng: Generator) -> Sample:
    """Some rows are switched off by a side of 1e9 to 1e18."""
    lp, k = _ordinary(rng), int(rng.integers(1, 4))
    off = LP(
        np.vstack([lp.A.toarray(), rng.integers(-3, 6, (k, lp.n))]),
        lp.c,
        np.append(lp.row_lower, -_no(k)),
        np.append(lp.row_upper, np.full(k, 10.0 ** rng.choice([9, 12, 12, 15, 18]))),
        lp.lower,
        lp.upper,
    )
    return Sample(off, lp)


def dust(rng: Generator) -> Sample:
    """Entries that should be zero, but are 1e-17 to 1e-100."""
    return _with_dust(rng, 10.0 ** -rng.choice([17, 20, 30, 30, 100]))


def subnormal(rng: Generator) -> Sample:
    return _with_dust(rng, rng.choice([5e-324, 1e-315, 1e-305]))


def gaussian_tails(rng: Generator) -> Sample:
    """A fit by narrow Gaussian bumps, whose tails run down to the smallest numbers."""
    t, k = np.linspace(0.0, 1.0, rng.integers(20, 60)), int(rng.integers(5, 16))
    X = np.exp(-np.square((t[:, None] - np.linspace(0.0, 1.0, k)) * k * rng.uniform(0.7, 2.0)))
    b, minimax = np.sin(7.0 * t) + 0.1 * rng.standard_normal(len(t)), rng.random() < 0.5
    return Sample(_fit(X, b, minimax), _fit(np.where(X > 1e-12, X, 0.0), b, minimax))


def flux(rng: Generator) -> Sample:
    """A metabolic network with one flux shut. Many of its reactions can then carry nothing."""
    m = int(rng.integers(15, 60))
    S = np.zeros((m, n := m + int(rng.integers(3, m // 2))))
    for j in range(1, n):
        near = np.unique((j * m // n + rng.integers(-3, 4, rng.choice([1, 2, 3, 4]))) % m)
        S[near, j] = rng.choice([1, 1, 1, 2], len(near)) * (-1) ** np.arange(len(near))
    S[rng.choice(m, 4), 0] = -(10.0 ** rng.uniform(-4, 1, 4))  # the biomass reaction
    lower, upper = np.where(rng.random(n) < 0.6, -1000.0, 0.0), np.full(n, 1000.0)
    shut = rng.integers(1, n)
    lower[0] = lower[shut] = upper[shut] = 0.0
    lp = LP(S, -np.eye(n)[0], np.zeros(m), np.zeros(m), lower, upper)
    return Sample(lp, lp)


def _no(size: int) -> Vector:
    return np.full(size, INF)


def _ordinary(rng: Generator) -> LP:
    """Small whole numbers. It is feasible and bounded, as it is built on a point and on duals."""
    m, n = rng.integers(2, 12, 2)
    A = rng.integers(-4, 9, (m, n)) * (rng.random((m, n)) < rng.uniform(0.4, 0.9))
    A[rng.integers(0, m, n), np.arange(n)] = A[np.arange(m), rng.integers(0, n, m)] = 1
    x, equal = rng.integers(0, 6, n), rng.random(m) < rng.choice([0.0, 0.3])
    free, boxed = (kind := rng.random(n)) < 0.15, kind > 0.7
    b = A @ x + rng.integers(0, 6, m) * ~equal
    c = rng.integers(0, 5, n) * ~free - A.T @ rng.integers(0, 3, m)
    return LP(A, c, np.where(equal, b, -INF), b, np.where(free, -INF, 0), np.where(boxed, 8, INF))


def _in_units(lp: LP, rows: Vector, columns: Vector) -> LP:
    sides = lp.row_lower * rows, lp.row_upper * rows, lp.lower / columns, lp.upper / columns
    return LP(lp.A.toarray() * rows[:, None] * columns, lp.c * columns, *sides)


def _with_dust(rng: Generator, size: float) -> Sample:
    lp = _ordinary(rng)
    A = lp.A.toarray()
    dusty = (A == 0) & (rng.random(A.shape) < rng.choice([0.2, 1.0]))
    return Sample(replace(lp, A=A + dusty * size * rng.choice([-1, 1, 1, 3], A.shape)), lp)


def _polynomial(rng: Generator, t: Vector, b: Vector, degree: int) -> Sample:
    X = np.vander(t, degree + 1, increasing=rng.random() < 0.5)
    twin, minimax = chebvander(2.0 * (t - t[0]) / np.ptp(t) - 1.0, degree), rng.random() < 0.7
    return Sample(_fit(X, b, minimax), _fit(twin, b, minimax))


def _fit(X: Vector, b: Vector, minimax: bool) -> LP:
    """The least largest error, or the least sum of errors."""
    return error_fit(X, b, np.ones((len(b), 1)) if minimax else np.eye(len(b)))


MAKERS = (
    years,
    powers,
    unix_time,
    tiny_costs,
    far_optimum,
    units,
    big_side,
    dust,
    subnormal,
    gaussian_tails,
    flux,
)
