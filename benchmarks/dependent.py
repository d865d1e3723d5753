"""Seeded LPs with nearly dependent columns. Some have an optimum that no doubles can reach.

So UNKNOWN can be the right answer on them, but another objective never is.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from benchmarks.reference import point_by_highs
from benchmarks.sample import Sample
from densebench import LP
from densebench.harness.instances.applications import error_fit
from densebench.model.lp import Vector

INF = np.inf
WAYS = ("free", "bounds", "rows", "signs", "beside", "among")


def year_fit(rng: Generator, degree: int, way: str) -> Sample:
    """A polynomial in 31 calendar years. No `way` of writing it changes the optimum.

    Its coefficients are free, or have far bounds, or those as rows, or the signs of the optimum.
    Or they stand beside or among 300 other free columns.
    """
    points = 31 if way != "among" else 400
    years = 1990.0 + np.arange(points) % 31
    X = np.vander(years, degree + 1, increasing=rng.random() < 0.5).astype(float)
    b, minimax = rng.standard_normal(points).round(2), rng.random() < 0.5
    others = rng.standard_normal((points, 300 if way == "among" else 0))
    errors = np.ones((points, 1)) if minimax else np.eye(points)
    Q, mix = _orthogonalised(X)
    lp, twin = (error_fit(np.hstack([others, M]), b, errors) for M in (X, Q))
    if way == "beside":
        longer = error_fit(rng.standard_normal((40, 300)), rng.standard_normal(40), np.eye(40))
        return Sample(_side_by_side(longer, lp), twin)
    if way in ("free", "among"):
        return Sample(lp, twin)

    best = mix @ point_by_highs(twin)[: degree + 1]
    lower, upper = lp.lower.copy(), lp.upper.copy()
    far = 10.0 ** np.ceil(np.log10(np.abs(best).max()) + rng.integers(1, 5))
    if way == "signs":
        lower[np.flatnonzero(best > 0)] = upper[np.flatnonzero(best <= 0)] = 0.0
    elif way == "bounds":
        lower[: degree + 1], upper[: degree + 1] = -far, far
    else:
        limits = sp.eye_array(degree + 1, lp.n)
        A, sides = sp.vstack([lp.A, limits, -limits]), np.full(2 * degree + 2, far)
        high = np.append(lp.row_upper, sides)
        return Sample(LP(A, lp.c, high - INF, high, lower, upper), twin)
    return Sample(replace(lp, lower=lower, upper=upper), twin)


def high_degree(rng: Generator) -> Sample:
    return year_fit(rng, int(rng.integers(5, 8)), rng.choice(WAYS[:4]))


def difference(rng: Generator) -> Sample:
    """A fit in which one feature is the difference of two others, to 4 to 10 decimals."""
    points = int(rng.integers(10, 60))
    features = rng.standard_normal((points, rng.integers(2, 5))) * 10.0 ** rng.integers(-1, 2)
    X = np.column_stack([features, features[:, 0] - features[:, 1]]).round(rng.integers(4, 11))
    b, errors = rng.standard_normal(points).round(2), np.eye(points)
    return Sample(error_fit(X, b, errors), error_fit(_orthogonalised(X, 1e-13)[0], b, errors))


def band(rng: Generator) -> Sample:
    """A band, of whose many free columns some are nearly dependent, with a small optimum."""
    m, n = int(rng.integers(30, 130)), int(rng.integers(30, 200))
    above = np.arange(n) * m // n - np.arange(m)[:, None]
    A = rng.standard_normal((m, n)) * ((above >= 0) & (above < rng.integers(3, 50)))
    x, y = rng.standard_normal(n), rng.standard_normal(m)
    free = rng.random(n) < rng.choice([0.3, 0.6])
    equal, binds = rng.random(m) < 0.5, rng.random(m) < 0.5
    x = np.where(free, x, np.maximum(x, 0.0))
    y = np.where(equal, y, np.abs(y) * binds)
    b = A @ x - rng.random(m) * ~(equal | binds)
    c = A.T @ y + rng.random(n) * (x == 0)
    upper = np.where(free | (rng.random(n) < 0.3), INF, x + rng.random(n))
    lp = LP(A, c, b, np.where(equal, b, INF), np.where(free, -INF, 0.0), upper)
    return Sample(lp, LP(sp.eye_array(1), np.ones(1), *np.full((4, 1), c @ x)))


def _orthogonalised(X: Vector, nothing: float = 0.0) -> tuple[Vector, Vector]:
    """Q = X · mix, in exact arithmetic. Its columns are orthogonal, and have 1 as their largest.

    A column of which no more than `nothing` is left becomes zero.
    """
    k = X.shape[1]
    distinct, places = np.unique(X, axis=0, return_inverse=True)
    columns = np.vectorize(Fraction, otypes=[object])(np.vstack([distinct, np.eye(k)]))
    for j in range(k):
        for earlier in columns.T[:j]:
            if length := earlier[:-k] @ earlier[:-k]:
                columns[:, j] -= earlier * (earlier[:-k] @ columns[:-k, j] / length)
    exact = columns.astype(float)
    sizes = np.abs(exact[:-k]).max(axis=0)
    exact /= np.where(sizes > nothing, sizes, INF)
    return exact[:-k][places.ravel()], exact[-k:]


def _side_by_side(a: LP, b: LP) -> LP:
    parts = ("c", "row_lower", "row_upper", "lower", "upper")
    vectors: dict[str, Any] = {x: np.append(getattr(a, x), getattr(b, x)) for x in parts}
    return LP(sp.block_diag([a.A, b.A]), **vectors)


MAKERS = (high_degree, difference, band)
