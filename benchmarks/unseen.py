"""Ten kinds of LP with dense columns, on which the solver was not tuned.

They were written, with their sizes and seeds, after the last change to the solver and before it
had met any of them. Whoever tunes on one must take it out, and write another in its place.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.spatial import KDTree

from densebench import LP, write_mps

INF, eye, kron = np.inf, sp.eye_array, sp.kron
_lp: Callable[..., LP] = LP  # which also takes one number, or None, for a vector of bounds


def makespan(rng: Generator, jobs: int = 20_000, machines: int = 1000) -> LP:
    """Share out jobs that can each run on 8 machines, so that the last machine ends soonest."""
    where = rng.integers(machines, size=8 * jobs)
    load = sp.coo_array((rng.uniform(1, 10, len(where)), (where, np.arange(len(where)))))
    A = _blocks([-_ones(machines), load], [None, kron(eye(jobs), _ones(8).T)])
    sides = np.repeat([[-INF, 1], [0, 1]], [machines, jobs], axis=1)
    return _lp(A, _first(A), *sides, 0, None)


def barycentre(rng: Generator, measures: int = 150, support: int = 60, points: int = 25) -> LP:
    """The weights, on a fixed support, that are nearest to many measures in Wasserstein's sense."""
    sent, received = kron(eye(support), _ones(points).T), kron(_ones(support).T, eye(points))
    A = _blocks(
        [-kron(_ones(measures), eye(support)), kron(eye(measures), sent)],
        [None, kron(eye(measures), received)],
    )
    offsets = rng.random((support, 1, 2)) - rng.random((measures, 1, points, 2))
    b = np.append(np.zeros(measures * support), rng.dirichlet(np.full(points, 5), measures))
    return _lp(A, np.append(np.zeros(support), np.square(offsets).sum(axis=3)), b, b, 0, None)


def peak_shaving(rng: Generator, hours: int = 8760, sites: int = 4) -> LP:
    """Batteries at several sites, with a charge on each one's size and on their joint peak."""
    stored, level = eye(hours) - eye(hours, k=-1), eye(sites * hours)
    each = kron(_ones(sites).T, eye(hours))
    A = _blocks(
        [-_ones(hours), None, None, each, -each],
        [None, -kron(eye(sites), _ones(hours)), level, None, None],
        [None, None, kron(eye(sites), stored), -0.95 * level, level / 0.95],
    )
    day = np.sin(2 * np.pi * np.arange(hours) / 24)
    demand, price = (
        50 + 20 * day + rng.gamma(2, 5, hours),
        0.2 + 0.05 * day + 0.05 * rng.random(hours),
    )
    c = np.r_[300, rng.uniform(30, 50, sites), np.zeros(sites * hours), np.tile(price, sites)]
    lower = np.repeat([-INF, 0], [(1 + sites) * hours, sites * hours])
    upper = np.append(-demand, np.zeros(2 * sites * hours))
    limits = np.repeat([INF, 10], [1 + sites + sites * hours, 2 * sites * hours])
    return _lp(A, np.append(c, -np.tile(price, sites)), lower, upper, 0, limits)


def truss(rng: Generator, side: int = 10, loads: int = 40) -> LP:
    """The lightest truss, fixed at its left edge, that bears each of several loads."""
    nodes = np.indices((2 * side, side)).reshape(2, -1).T.astype(float)
    i, j = KDTree(nodes).query_pairs(1.5, output_type="ndarray").T
    lengths = np.linalg.norm(along := nodes[j] - nodes[i], axis=1)
    ends = _incidence(i, j, len(nodes))[side:]
    B = sp.vstack([ends * (along[:, axis] / lengths) for axis in (0, 1)])
    areas, forces = -kron(_ones(loads), eye(len(i))), eye(loads * len(i))
    A = _blocks([None, kron(eye(loads), B)], [areas, forces], [areas, -forces])
    f = rng.standard_normal(loads * B.shape[0]) * (rng.random(loads * B.shape[0]) < 0.02)
    counts, limited = [len(i), loads * len(i)], 2 * loads * len(i)
    sides = np.append(f, np.full(limited, -INF)), np.append(f, np.zeros(limited))
    return _lp(
        A, np.append(lengths, np.zeros(counts[1])), *sides, np.repeat([0, -INF], counts), None
    )


def network_design(rng: Generator, nodes: int = 60, scenarios: int = 200) -> LP:
    """Buy capacity on the arcs of a network, and then route each scenario's supplies over it."""
    near = KDTree(places := rng.random((nodes, 2))).query(places, 4)[1][:, 1:]
    i, j = np.tile(np.arange(nodes), 4), np.append(near.T, np.roll(np.arange(nodes), 1))
    i, j = np.append(i, j), np.append(j, i)
    A = _blocks(
        [None, kron(eye(scenarios), _incidence(i, j, nodes))],
        [-kron(_ones(scenarios), eye(len(i))), eye(scenarios * len(i))],
    )
    supply = rng.multinomial(300, np.full(nodes, 1 / nodes), scenarios).ravel() - 300 / nodes
    lengths, capped = np.linalg.norm(places[i] - places[j], axis=1), scenarios * len(i)
    sides = np.append(supply, np.full(capped, -INF)), np.append(supply, np.zeros(capped))
    return _lp(A, np.append(lengths, np.tile(lengths / scenarios, scenarios)), *sides, 0, None)


def filter_design(rng: Generator, taps: int = 200, frequencies: int = 3000) -> LP:
    """A low-pass filter with the least ripple, on a grid of frequencies."""
    grid = np.linspace(0, np.pi, frequencies)
    grid = grid[np.abs(grid - 1.0) > 2.0 / taps]
    C, wanted = np.cos(np.outer(grid, np.arange(taps))), 1.0 * (grid < 1.0)
    A = _blocks([-_ones(len(grid)), C], [-_ones(len(grid)), -C])
    return _lp(A, _first(A), None, np.append(wanted, -wanted), None, None)


def fair_rates(rng: Generator, users: int = 10_000, links: int = 2000) -> LP:
    """The highest rate that every user can get, over three paths of five nearby links each."""
    paths = np.repeat(np.arange(3 * users), 5)
    used = (rng.integers(links, size=users)[paths // 3] + rng.integers(40, size=len(paths))) % links
    routes = sp.coo_array((np.ones(len(paths)), (used, paths)), shape=(links, 3 * users))
    A = _blocks([rng.uniform(1, 3, (users, 1)), -kron(eye(users), _ones(3).T)], [None, routes])
    upper = np.append(np.zeros(users), rng.uniform(50, 150, links))
    return _lp(A, _first(A), None, upper, 0, None, maximize=True)


def queue_control(rng: Generator, side: int = 120) -> LP:
    """The least average cost of two queues with one server: the gain is in every row."""
    up, down = eye(side, k=1).tolil(), eye(side, k=-1).tolil()
    up[-1, -1] = down[0, 0] = 1.0
    arrivals = 0.2 * kron(up, eye(side)) + 0.25 * kron(eye(side), up)
    services = kron(down, eye(side)), kron(eye(side), down)
    moves = sp.vstack([eye(side**2) - arrivals - 0.55 * one for one in services], format="csc")
    costs = np.indices((side, side)).reshape(2, -1).T @ [1.0, 2.0] + rng.random((2, side**2))
    A = _blocks([_ones(2 * side**2), moves[:, 1:]])
    return _lp(A, _first(A), None, costs.ravel(), None, None, maximize=True)


def convex_fit(rng: Generator, points: int = 250, features: int = 4) -> LP:
    """The convex function of least absolute error: a value and a slope at each point."""
    X = rng.uniform(-1, 1, (points, features))
    i, j = np.nonzero(~np.eye(points, dtype=bool))
    slopes = sp.hstack([eye(points, format="csr")[i] * d[:, None] for d in (X[j] - X[i]).T])
    A = _blocks(
        [-_incidence(i, j, points).T, slopes, None],
        [eye(points), None, sp.hstack([eye(points), -eye(points)])],
    )
    y, counts = (
        np.square(X).sum(axis=1) + rng.normal(0, 0.2, points),
        [(1 + features) * points, 2 * points],
    )
    sides = np.append(np.full(len(i), -INF), y), np.append(np.zeros(len(i)), y)
    return _lp(A, np.repeat([0, 1], counts), *sides, np.repeat([-INF, 0], counts), None)


def project_crashing(rng: Generator, tasks: int = 100, scenarios: int = 300) -> LP:
    """Pay to shorten tasks, so that a project with uncertain durations ends sooner on average."""
    j = np.repeat(np.arange(1, tasks), 3)
    i = np.maximum(j - 1 - rng.integers(12, size=len(j)), 0)
    i, j = np.unique([np.r_[i, : tasks - 1], np.r_[j, [tasks - 1] * (tasks - 1)]], axis=1)
    before = eye(tasks, format="csr")[i]
    A = _blocks([kron(_ones(scenarios), before), kron(eye(scenarios), _incidence(i, j, tasks).T)])
    durations = rng.uniform(5, 10, tasks) * rng.lognormal(0, 0.3, (scenarios, tasks))
    c = np.append(rng.uniform(0.05, 0.5, tasks), np.tile(np.eye(tasks)[-1] / scenarios, scenarios))
    upper = np.repeat([3, INF], [tasks, scenarios * tasks])
    return _lp(A, c, durations[:, i].ravel(), None, 0, upper)


KINDS: tuple[Callable[..., LP], ...] = (
    makespan,
    barycentre,
    peak_shaving,
    truss,
    network_design,
    filter_design,
    fair_rates,
    queue_control,
    convex_fit,
    project_crashing,
)


def written(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"gen_{kind.__name__}.mps" for kind in KINDS]
    for kind, path in zip(KINDS, paths, strict=True):
        if not path.exists():
            write_mps(kind(np.random.default_rng(0)), path)
    return paths


def _blocks(*rows: list[object]) -> sp.csc_array:
    parts = [[None if part is None else sp.coo_array(part) for part in row] for row in rows]
    return sp.block_array(parts, format="csc")


def _ones(count: int) -> np.ndarray:
    return np.ones((count, 1))


def _first(A: sp.csc_array) -> np.ndarray:
    """The objective that counts only the first column."""
    return np.eye(1, A.shape[1])[0]


def _incidence(tails: np.ndarray, heads: np.ndarray, nodes: int) -> sp.csr_array:
    """A column for each arc, with −1 at its tail and 1 at its head."""
    identity = eye(nodes, format="csc")
    return sp.csr_array(identity[:, heads] - identity[:, tails])
