"""Seeded LPs of the common kinds with dense columns, each written as its users write it."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from densebench.harness.instances.capacity_plan import capacity_plan
from densebench.model.lp import LP, Vector

INF = np.inf


def quantile(rng: Generator, points: int, features: int) -> LP:
    """The 0.75 quantile, as scikit-learn's QuantileRegressor writes it with no penalty."""
    (X, b), identity = _regression_data(rng, points, features), sp.eye_array(points)
    c = np.repeat([0.0, 0.75, 0.25], [2 * features, points, points])
    return LP(_blocks([X, -X, identity, -identity]), c, b, b, *_bounds(0, len(c)))


def least_deviations(rng: Generator, points: int, features: int) -> LP:
    """min Σ t, where −t ≤ Xβ − b ≤ t."""
    return error_fit(*_regression_data(rng, points, features), sp.eye_array(points))


def minimax(rng: Generator, points: int, features: int) -> LP:
    """The same, with one t for all the points."""
    return error_fit(*_regression_data(rng, points, features), np.ones((points, 1)))


def chebyshev_centre(rng: Generator, faces: int, dimensions: int) -> LP:
    """The largest ball inside a polyhedron: max r, where aᵀx + ‖a‖·r ≤ b for each face."""
    A = rng.standard_normal((faces, dimensions))
    norms = np.linalg.norm(A, axis=1)
    b = A @ rng.standard_normal(dimensions) + norms * rng.uniform(1.0, 3.0, faces)
    c = np.append(np.zeros(dimensions), 1.0)
    return LP(
        _blocks([A, norms[:, None]]), c, _no_side(b), b, *_bounds(dimensions, 1), maximize=True
    )


def matrix_game(rng: Generator, size: int) -> LP:
    """max v, where a mixed strategy x earns at least v against each of the opponent's moves."""
    A = _blocks([-np.ones((size, 1)), rng.uniform(-1, 1, (size, size))], [None, np.ones((1, size))])
    lower, upper = np.append(np.zeros(size), 1.0), np.append(np.full(size, INF), 1.0)
    return LP(A, np.append(1.0, np.zeros(size)), lower, upper, *_bounds(1, size), maximize=True)


def cvar(rng: Generator, scenarios: int, assets: int) -> LP:
    """Rockafellar and Uryasev's portfolio of least CVaR at 95%, with a budget and a set return."""
    common = rng.standard_t(5, (scenarios, 3)) @ rng.uniform(0.0, 0.008, (3, assets))
    own = rng.standard_t(5, (scenarios, assets)) * rng.uniform(0.005, 0.02, assets)
    returns = rng.uniform(0.0, 0.001, assets) + common + own
    mean = returns.mean(axis=0)
    A = _blocks(
        [np.ones((scenarios, 1)), returns, sp.eye_array(scenarios)],
        [None, np.array([mean, np.ones(assets)]), None],
    )
    c = np.repeat([1.0, 0.0, 1.0 / (0.05 * scenarios)], [1, assets, scenarios])
    lower = np.append(np.zeros(scenarios), [np.quantile(mean, 0.7), 1.0])
    upper = np.append(np.full(scenarios + 1, INF), 1.0)
    return LP(A, c, lower, upper, *_bounds(1, assets + scenarios))


def svm(rng: Generator, points: int, features: int) -> LP:
    """The 1-norm support vector machine: min ‖w‖₁ + Σ ξ, where y·(wᵀx + b) + ξ ≥ 1."""
    X, w = rng.standard_normal((points, features)), _sparse_signal(rng, features, features // 4)
    y = np.sign(X @ w + 1.5 * rng.standard_normal(points))[:, None]
    c = np.append(0.0, np.ones(2 * features + points))
    A = _blocks([y, y * X, -y * X, sp.eye_array(points)])
    return LP(A, c, np.ones(points), np.full(points, INF), *_bounds(1, len(c) - 1))


def basis_pursuit(rng: Generator, measurements: int, length: int) -> LP:
    """min ‖x‖₁, where A x = b, with x split into its two signs."""
    A = rng.standard_normal((measurements, length)) / np.sqrt(measurements)
    b = A @ _sparse_signal(rng, length, measurements // 8)
    return LP(_blocks([A, -A]), np.ones(2 * length), b, b, *_bounds(0, 2 * length))


def two_stage(rng: Generator, scenarios: int, plants: int, markets: int) -> LP:
    """Build plants now. Then, in each scenario, ship to the markets or pay for unserved demand."""
    places = rng.random((plants, 1, 2)) - rng.random((markets, 2))
    recourse = _blocks(
        [sp.kron(sp.eye_array(plants), np.ones((1, markets))), None],
        [-sp.kron(np.ones((1, plants)), sp.eye_array(markets)), -sp.eye_array(markets)],
    )
    available = rng.uniform(0.6, 1.0, (scenarios, plants))
    capacity = sp.vstack(
        [sp.diags_array(-one, shape=(plants + markets, plants)) for one in available]
    )
    demand = rng.uniform(20, 100, markets) * rng.lognormal(0.0, 0.3, (scenarios, markets))
    b = np.hstack([np.zeros((scenarios, plants)), -demand]).ravel()
    later = np.append(10.0 * np.linalg.norm(places, axis=2), np.full(markets, 50.0)) / scenarios
    c = np.append(rng.uniform(4.0, 8.0, plants), np.tile(later, scenarios))
    A = _blocks([capacity, sp.kron(sp.eye_array(scenarios), recourse, format="csc")])
    return LP(A, c, _no_side(b), b, *_bounds(0, len(c)))


def facility_location(rng: Generator, sites: int, towns: int) -> LP:
    """Open sites y and serve each town by shares x, with a row x ≤ y for each pair."""
    distances = np.linalg.norm(rng.random((towns, 1, 2)) - rng.random((sites, 2)), axis=2)
    pairs, serving = towns * sites, distances * rng.uniform(1.0, 10.0, (towns, 1))
    A = _blocks(
        [-sp.kron(np.ones((towns, 1)), sp.eye_array(sites)), sp.eye_array(pairs)],
        [None, sp.kron(sp.eye_array(towns), np.ones((1, sites)))],
    )
    c = np.append(rng.uniform(0.5, 1.5, sites) * towns / 20, serving)
    lower, upper = np.repeat([[-INF, 1.0], [0.0, 1.0]], [pairs, towns], axis=1)
    return LP(A, c, lower, upper, np.zeros(len(c)), np.ones(len(c)))


def side_by_side(rng: Generator, groups: int, points: int, features: int) -> LP:
    """A median regression for each group, with a penalty on differences between neighbours."""
    data = [_regression_data(rng, points, features) for _ in range(groups)]
    steps = sp.eye_array(groups - 1, groups) - sp.eye_array(groups - 1, groups, k=1)
    fits = sp.vstack(
        [sp.block_diag([sp.coo_array(X) for X, _ in data]), sp.kron(steps, sp.eye_array(features))]
    )
    b = np.concatenate([*(y for _, y in data), np.zeros((groups - 1) * features)])
    (m, free), identity = fits.shape, sp.eye_array(len(b))
    c = np.repeat([0.0, 1.0], [free, 2 * m])
    return LP(_blocks([fits, identity, -identity]), c, b, b, *_bounds(free, 2 * m))


def radiotherapy(rng: Generator, voxels: int, beamlets: int) -> LP:
    """Choose beamlets' intensities that give a tumour its dose and spare the tissue around it.

    Each voxel lies on a line, and gets dose from the beamlets near it, so the matrix is banded.
    """
    places, reach = np.sort(rng.random(voxels)), 0.06
    offsets = (places[:, None] - np.linspace(0.0, 1.0, beamlets)) / reach
    dose = (
        np.exp(-2.0 * offsets**2) * (np.abs(offsets) < 1.0) * rng.lognormal(0, 0.3, offsets.shape)
    )
    tumour = np.sin(5.0 * np.pi * places) + 0.3 * rng.standard_normal(voxels) > 0.3
    # A tumour's voxel pays for what it lacks of 60 Gy, and any other for what it gets over 20.
    A = _blocks([dose, sp.diags_array(np.where(tumour, 1.0, -1.0))])
    c = np.append(0.01 * dose.sum(axis=0), np.where(tumour, 3.0, 1.0))
    lower, upper = np.where(tumour, 60.0, -INF), np.where(tumour, INF, 20.0)
    return LP(A, c, lower, upper, *_bounds(0, len(c)))


def _regression_data(rng: Generator, points: int, features: int) -> tuple[Vector, Vector]:
    """An intercept, correlated features in units of their own, and noise with heavy tails."""
    X = rng.standard_normal((points, features)) + 0.5 * rng.standard_normal((points, 1))
    X *= rng.lognormal(0.0, 1.0, features)
    X[:, 0] = 1.0
    return X, X @ rng.standard_normal(features) + rng.standard_t(4, points)


def _sparse_signal(rng: Generator, length: int, nonzeros: int) -> Vector:
    return rng.standard_normal(length) * (rng.permutation(length) < nonzeros)


def error_fit(X: Vector, b: Vector, errors: Vector) -> LP:
    """min Σ t, where |Xβ − b| ≤ errors·t."""
    counts, sides = (X.shape[1], errors.shape[1]), np.append(b, -b)
    A = _blocks([X, -errors], [-X, -errors])
    return LP(A, np.repeat([0.0, 1.0], counts), _no_side(sides), sides, *_bounds(*counts))


def _blocks(*rows: list) -> sp.csc_array:
    parts = [[None if part is None else sp.coo_array(part) for part in row] for row in rows]
    return sp.block_array(parts, format="csc")


def _no_side(b: Vector) -> Vector:
    return np.full(len(b), -INF)


def _bounds(free: int, nonnegative: int) -> tuple[Vector, Vector]:
    return np.repeat([-INF, 0.0], [free, nonnegative]), np.full(free + nonnegative, INF)


KINDS: dict[str, Callable[..., LP]] = {
    make.__name__: make
    for make in (
        quantile,
        least_deviations,
        minimax,
        chebyshev_centre,
        matrix_game,
        cvar,
        svm,
        basis_pursuit,
        two_stage,
        facility_location,
        side_by_side,
        radiotherapy,
        capacity_plan,
    )
}
