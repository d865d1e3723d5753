"""The vector work of an iteration.

A vector over the bounds holds the lower ones of the first `bounded` columns, and then the upper
ones of the first columns. A rate is a change in s or z, as a share of its value.
"""

import cython
import numpy as np
from cython.cimports.densebench.loops.arrays import Doubles, DoublesOut
from cython.cimports.libc.math import fabs


def ratios_on_columns(
    top: Doubles, s: Doubles, bounded: cython.Py_ssize_t, sign: cython.double, base: Doubles
) -> np.ndarray:
    """base + sign · top/s of each column's lower bound + top/s of its upper one."""
    total: DoublesOut = np.empty(len(base))
    for j in range(bounded):
        total[j] = base[j] + sign * top[j] / s[j]
    for j in range(bounded, len(base)):
        total[j] = base[j]
    for j in range(len(s) - bounded):
        total[j] += top[bounded + j] / s[bounded + j]
    return np.asarray(total)


def shifted(dx: Doubles, old: Doubles, new: Doubles, theta: Doubles) -> np.ndarray:
    """dx = Θ (Aᵀdy − h), for a new h in place of the old one."""
    changed: DoublesOut = np.empty(len(dx))
    for j in range(len(dx)):
        changed[j] = dx[j] + theta[j] * (old[j] - new[j])
    return np.asarray(changed)


def rates(
    dx: Doubles, s: Doubles, target: Doubles, products: Doubles, bounded: cython.Py_ssize_t
) -> tuple[np.ndarray, np.ndarray]:
    """Of s and of z, for the direction that changes each product s·z by `target`."""
    primal: DoublesOut = np.empty(len(s))
    dual: DoublesOut = np.empty(len(s))
    for i in range(bounded):
        primal[i] = dx[i] / s[i]
    for i in range(bounded, len(s)):
        primal[i] = -dx[i - bounded] / s[i]
    for i in range(len(s)):
        dual[i] = target[i] / products[i] - primal[i]
    return np.asarray(primal), np.asarray(dual)


def complementarity(
    products: Doubles,
    primal: Doubles,
    dual: Doubles,
    primal_step: cython.double,
    dual_step: cython.double,
) -> float:
    """sᵀz after these steps along these rates."""
    total = 0.0
    for i in range(len(products)):
        total += products[i] * (1.0 + primal_step * primal[i]) * (1.0 + dual_step * dual[i])
    return total


def mehrotra_target(
    products: Doubles, primal: Doubles, dual: Doubles, goal: cython.double, trust: cython.double
) -> np.ndarray:
    target: DoublesOut = np.empty(len(products))
    for i in range(len(products)):
        target[i] = goal - products[i] * (1.0 + trust * primal[i] * dual[i])
    return np.asarray(target)


def add_gondzio_target(
    products: Doubles,
    primal: Doubles,
    dual: Doubles,
    primal_step: cython.double,
    dual_step: cython.double,
    low: cython.double,
    high: cython.double,
    target: DoublesOut,
) -> None:
    """Adds what brings the products after these steps to between `low` and `high`."""
    for i in range(len(products)):
        hoped = products[i] * (1.0 + primal_step * primal[i]) * (1.0 + dual_step * dual[i])
        target[i] += max(min(max(hoped, low), high) - hoped, -high)


def moved(values: Doubles, own_rates: Doubles, step: cython.double) -> np.ndarray:
    new: DoublesOut = np.empty(len(values))
    for i in range(len(values)):
        new[i] = values[i] * (1.0 + step * own_rates[i])
    return np.asarray(new)


def moved_x(
    x: Doubles,
    dx: Doubles,
    step: cython.double,
    s: Doubles,
    lower: Doubles,
    bounded: cython.Py_ssize_t,
) -> np.ndarray:
    """No residual holds s to x − bound, so rounding would part them for good after a large value.

    With one bound, x is therefore taken from the new s, unless that is far the larger.
    """
    new: DoublesOut = np.empty(len(x))
    for j in range(len(x)):
        new[j] = x[j] + step * dx[j]
    for j in range(len(s) - bounded, bounded):
        new[j] = lower[j] + s[j] if s[j] < 2.0 * fabs(new[j]) + fabs(x[j]) else new[j]
    return np.asarray(new)


def errors(residual: Doubles, weights: Doubles, prices: Doubles) -> tuple[float, float]:
    """The largest |residual|·weight, and Σ |residual|·price. A NaN shows in both."""
    most, total = 0.0, 0.0
    for i in range(len(residual)):
        most = max(most, fabs(residual[i]) * weights[i])
        total += fabs(residual[i]) * prices[i]
    return most if total == total else total, total
