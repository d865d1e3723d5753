"""A seeded plan for the capacities of a power system, in the form that PyPSA gives its solver.

Each bus has wind, sun, gas, a battery and a hydrogen store, and lines join the buses in a ring.
Every capacity is a column with an entry for each hour. As in PyPSA, the hourly variables are free,
and their limits are rows.
"""

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from densebench.model.lp import LP, Indices, Vector

# Capital costs are in euros for a megawatt and a year.
GENERATORS = {"wind": (110e3, 0.02), "sun": (45e3, 0.01), "gas": (50e3, 70.0)}  # and for a MWh
STORES = ((75e3, 6.0, 0.96), (190e3, 168.0, 0.65))  # capital cost, hours, efficiency each way
LINE_COST = 20e3
GAS_SHARE = 0.1  # of the demand, at most: this stands for a cap on emissions


class _Model:
    def __init__(self) -> None:
        self.costs: list[float] = []
        self.sides: list[Vector] = []
        self.entries: list[Vector] = []
        self.m = 0

    def variables(self, count: int, cost: float = 0.0) -> Indices:
        self.costs += [cost] * count
        return np.arange(len(self.costs) - count, len(self.costs))

    def rows(self, count: int, lower: Vector | float, upper: Vector | float, *terms: tuple) -> None:
        """Each term is coefficients and variables. Both are broadcast over the rows."""
        rows = np.arange(self.m, self.m + count)
        self.entries += [np.array(np.broadcast_arrays(a, rows, x)) for a, x in terms]
        self.sides.append(np.array(np.broadcast_arrays(lower, upper, rows)[:2]))
        self.m += count

    def capacity(self, cost: float) -> Indices:
        self.rows(1, 0.0, np.inf, (1.0, column := self.variables(1, cost)))
        return column

    def limited(
        self, hours: int, capacity: Indices, low: float, high: Vector | float, cost: float = 0.0
    ) -> Indices:
        """Hourly variables between these multiples of a capacity."""
        x = self.variables(hours, cost)
        self.rows(hours, 0.0, np.inf, (1.0, x), (-low, capacity))
        self.rows(hours, -np.inf, 0.0, (1.0, x), (-high, capacity))
        return x

    def lp(self) -> LP:
        (values, rows, columns), free = np.hstack(self.entries), np.full(len(self.costs), np.inf)
        A = sp.csc_array((values, (rows.astype(int), columns.astype(int))), (self.m, len(free)))
        lower, upper = np.hstack(self.sides)
        return LP(A, np.array(self.costs), lower, upper, -free, free)


def capacity_plan(rng: Generator, buses: int, hours: int) -> LP:
    model, years = _Model(), hours / 8760
    lines = [
        model.limited(hours, model.capacity(LINE_COST * years), -1.0, 1.0)
        for _ in range(buses if buses > 2 else buses - 1)
    ]
    if buses > 2:  # Kirchhoff's voltage law
        model.rows(hours, 0.0, 0.0, *zip(rng.uniform(5, 20, buses), lines, strict=True))
    gas, total, weather = [], 0.0, _drifting(rng, hours)
    for bus in range(buses):
        demand, available = _series(rng, hours, weather)
        supply: list[tuple] = [(-1.0, line) for line in lines[bus : bus + 1]]
        supply += [(1.0, lines[bus - 1])] if bus or buses > 2 else []
        for name, (capital, running) in GENERATORS.items():
            capacity = model.capacity(capital * years)
            supply.append((1.0, model.limited(hours, capacity, 0.0, available[name], running)))
        gas.append(supply[-1][1])
        for capital, duration, efficiency in STORES:
            capacity = model.capacity(capital * years)
            out, into, level = (
                model.limited(hours, capacity, 0.0, top) for top in (1, 1, duration)
            )
            change = (-1.0, level), (1.0, np.roll(level, 1))
            model.rows(hours, 0.0, 0.0, *change, (efficiency, into), (-1.0 / efficiency, out))
            supply += [(1.0, out), (-1.0, into)]
        model.rows(hours, demand, demand, *supply)
        total += demand.sum()
    model.rows(1, -np.inf, GAS_SHARE * total, (1.0, np.concatenate(gas)))
    return model.lp()


def _series(rng: Generator, hours: int, weather: Vector) -> tuple[Vector, dict[str, Vector]]:
    """One bus's demand, and the share of each generator's capacity that is available."""
    day, season = (np.cos(2 * np.pi * np.arange(hours) / period) for period in (24, 8760))
    demand = rng.uniform(500, 2000) * (1 - 0.2 * day + 0.1 * season + 0.03 * _drifting(rng, hours))
    wind = 0.33 + 0.08 * season + 0.2 * weather + 0.15 * _drifting(rng, hours)
    clear = np.clip(0.7 + 0.2 * _drifting(rng, hours), 0.1, 1.0)
    shares = {"wind": wind, "sun": clear * (-0.8 * day - 0.25 * season), "gas": np.ones(hours)}
    return demand, {name: np.round(np.clip(one, 0.0, 1.0), 3) for name, one in shares.items()}


def _drifting(rng: Generator, hours: int) -> Vector:
    """Noise of unit variance that takes about a day to change."""
    from scipy.signal import lfilter  # here, since it would add most of a second to every command

    return lfilter([np.sqrt(1 - 0.96**2)], [1.0, -0.96], rng.standard_normal(hours))
