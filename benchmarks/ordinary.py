"""Seeded LPs of ordinary kinds, each written as its users write it."""

import math

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from benchmarks.sample import Sample
from densebench import LP
from densebench.harness.instances.applications import error_fit
from densebench.model.lp import Vector

INF = np.inf


def network(rng: Generator) -> Sample:
    """A capacity plan on a ring of buses with some chords, as PyPSA writes it.

    Every column is free and every bound is a row. Kirchhoff's voltage law has 1e5 times the
    reactances, which the twin leaves out.
    """
    buses, hours = int(rng.integers(3, 9)), int(rng.integers(2, 31))
    chords = rng.choice(
        np.arange(2, buses - 1), min(int(rng.integers(3)), buses - 3), replace=False
    )
    lines, plants = buses + len(chords), 2 * buses
    incidence, cycles = np.zeros((buses, lines)), np.zeros((1 + len(chords), lines))
    incidence[np.append(np.arange(buses), 0 * chords), np.arange(lines)] = -1.0
    incidence[np.append(np.roll(np.arange(buses), -1), chords), np.arange(lines)] = 1.0
    cycles[0, :buses] = 1.0
    for i, bus in enumerate(chords, 1):
        cycles[i, :bus], cycles[i, buses + i - 1] = 1.0, -1.0
    cycles *= rng.uniform(0.01, 0.3, lines).round(3) * rng.choice([1.0, 1.0, 1e-2, 1e2])
    # Each bus has a gas plant and a wind farm.
    available = np.hstack([np.ones((hours, buses)), rng.beta(1.2, 2.0, (hours, buses)).round(3)])
    demand = rng.integers(50, 220, hours * buses) * (rng.random(hours * buses) < 0.95)
    weight = rng.choice([1.0, 8760.0 / hours])
    running = weight * np.append(rng.uniform(30, 90, buses), np.zeros(buses)).round(1)
    building = np.append(rng.uniform(3e4, 1.2e5, plants), rng.uniform(1e2, 2e4, lines))
    building = (building * weight * hours / 8760.0).round(1)
    c = np.concatenate([building, np.tile(running, hours), np.zeros(hours * lines)])

    def each_hour(M: Vector) -> sp.sparray:
        return sp.kron(sp.eye_array(hours), M)

    output, flow = sp.eye_array(hours * plants), sp.eye_array(hours * lines)
    rating = sp.vstack([sp.eye_array(lines)] * hours)

    def plan(factor: float) -> LP:
        A = sp.block_array(
            [
                [-sp.eye_array(plants), None, None, None],
                [None, -sp.eye_array(lines), None, None],
                [None, None, -output, None],
                [-sp.vstack([sp.diags_array(one) for one in available]), None, output, None],
                [None, -rating, None, flow],
                [None, -rating, None, -flow],
                [None, None, each_hour(np.tile(np.eye(buses), 2)), each_hour(incidence)],
                [None, None, None, each_hour(factor * cycles)],
            ]
        )
        b = np.append(demand, np.zeros(hours * len(cycles)))
        limits = np.zeros(A.shape[0] - len(b))
        free = np.full(len(c), INF)
        return LP(A, c, np.append(limits - INF, b), np.append(limits, b), -free, free)

    return Sample(plan(1e5), plan(1.0))


def shares(rng: Generator) -> Sample:
    """A fit on an intercept and on shares that sum to 1 but for their rounding."""
    m, k = int(rng.integers(15, 90)), int(rng.integers(2, 7))
    exact, digits = rng.dirichlet(np.full(k, rng.choice([1.0, 5.0])), m), rng.integers(2, 15)
    style = rng.choice([f".{digits}f", f".{digits}g", "float32"], p=[0.45, 0.45, 0.1])
    rounded = exact.astype(np.float32).astype(float)
    if style != "float32":
        rounded = np.vectorize(lambda value: float(format(value, style)))(exact)
    others = rng.standard_normal((m, rng.integers(0, 3))).round(3)
    b = (exact @ rng.uniform(-5, 10, k) + others.sum(axis=1) + rng.standard_normal(m)).round(2)
    shape = rng.choice(["split", "free", "L1", "minimax"])

    def fit(X: Vector) -> LP:
        if shape in ("L1", "minimax"):
            return error_fit(X, b, np.eye(m) if shape == "L1" else np.ones((m, 1)))
        X, lowest = (np.hstack([X, -X]), 0.0) if shape == "split" else (X, -INF)
        counts = [X.shape[1], 2 * m]
        c, lower = np.repeat([0.0, 1.0], counts), np.repeat([lowest, 0.0], counts)
        return LP(np.hstack([X, np.eye(m), -np.eye(m)]), c, b, b, lower, np.full(len(c), INF))

    independent = np.column_stack([np.ones(m), others, rounded[:, 1:]])
    left = np.array([math.fsum([*row, -1.0]) for row in rounded])
    unrounded = fit(independent) if np.abs(left).max() < 1e-11 else None
    left = left / np.abs(left).max() if np.abs(left).max() > 1e-15 else 0.0 * left
    given, meant = (np.column_stack([independent, last]) for last in (rounded[:, 0], left))
    return Sample(fit(given), fit(meant), unrounded=unrounded)


def efficiency(rng: Generator) -> Sample:
    """Data envelopment analysis: by how much could a mix of all firms cut one firm's inputs?

    Staff, money and floor space keep their own units, which the twin divides out.
    """
    firms, inputs, outputs = int(rng.integers(5, 120)), rng.integers(1, 5), rng.integers(1, 4)
    sizes = rng.lognormal(0.0, rng.choice([0.3, 1.5]), firms)
    data = sizes * rng.lognormal(0.0, rng.choice([0.05, 0.4]), (inputs + outputs, firms))
    data = np.ceil(data * 10.0 ** rng.integers(1, 9, (len(data), 1)))
    data[inputs:] *= rng.random((outputs, firms)) < rng.choice([0.9, 1.0])
    own, is_input, convex = data[:, 0], np.arange(len(data)) < inputs, rng.random() < 0.5

    def model(units: Vector) -> LP:
        A = np.vstack(
            [np.column_stack([-own * is_input, data]) / units[:, None], np.arange(firms + 1) > 0]
        )
        low = np.append(np.where(is_input, -INF, own / units), 1.0 if convex else 0.0)
        high = np.append(np.where(is_input, 0.0, INF), 1.0 if convex else INF)
        lower = np.append(-INF, np.zeros(firms))
        return LP(A, np.eye(firms + 1)[0], low, high, lower, np.full(firms + 1, INF))

    return Sample(model(np.ones(len(data))), model(np.maximum(data.mean(axis=1), 1.0)))


MAKERS = (network, shares, efficiency)
