"""One test for every strategy, built in or not: hold it against a dense solve."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from densebench.model.lp import Indices, Vector
from densebench.solver.methods import undeclared_options, with_options
from densebench.solver.settings import Settings
from densebench.solver.strategies.base import Strategy
from densebench.solver.strategies.load_strategy import load_strategy
from densebench.solver.strategies.normal import NormalEquations

ROWS = 40
ALONE = 1e-9  # the error allowed with no refinement, where the system is well conditioned
REFINED = 1e-6


@dataclass(frozen=True)
class Case:
    name: str
    k: int
    orders: float  # of magnitude that Θ spans
    repeated_rows: int = 0  # of S
    empty_rows: int = 0

    @property
    def easy(self) -> bool:
        return self.orders <= 2 and not self.repeated_rows + self.empty_rows


CASES = (
    Case("no dense column", 0, 2),
    Case("one dense column", 1, 2),
    Case("twelve dense columns", 12, 2),
    Case("Θ over 16 orders of magnitude", 3, 16),
    Case("S with dependent rows", 3, 2, repeated_rows=2),
    Case("S with empty rows", 3, 2, empty_rows=2),
)


def check_strategy(
    method: str | type[Strategy],
    backend: str = "auto",
    seed: int = 0,
    *,
    options: Mapping[str, Any] | None = None,
) -> dict[str, float]:
    """The worst relative error in each case. Raises AssertionError, naming the cases that fail.

    The easy cases test the strategy alone. The hard ones give it the shared regularisation and
    refinement, as the interior-point method does. `options` are as in `solve`.
    """
    loaded = load_strategy(method)
    for text in undeclared_options(loaded, options):
        warnings.warn(text, stacklevel=2)
    strategy = with_options(loaded, options)
    rng, settings = np.random.default_rng(seed), Settings(backend=backend)
    errors = {
        case.name: float(np.max(list(_errors(strategy, settings, case, rng)))) for case in CASES
    }
    if failed := [c.name for c in CASES if not errors[c.name] <= (ALONE if c.easy else REFINED)]:
        listed = "; ".join(f"{name} (error {errors[name]:.1e})" for name in failed)
        raise AssertionError(f"{strategy.__name__} fails on: {listed}")
    return errors


def sample_matrix(case: Case, rng: np.random.Generator) -> tuple[sp.csc_array, Indices]:
    """A of full row rank with its columns shuffled, and where the dense ones are."""
    shape = (ROWS, 2 * ROWS)
    S = np.hstack([np.eye(ROWS), rng.standard_normal(shape) * (rng.random(shape) < 0.08)])
    S[: case.repeated_rows] = S[ROWS - case.repeated_rows :]
    S[ROWS // 2 : ROWS // 2 + case.empty_rows] = 0.0
    A = np.hstack([rng.standard_normal((ROWS, case.k)), S])
    order = rng.permutation(A.shape[1])
    return sp.csc_array(A[:, order]), np.flatnonzero(order < case.k)


def _errors(
    strategy: type[Strategy], settings: Settings, case: Case, rng: np.random.Generator
) -> Iterator[float]:
    A, dense = sample_matrix(case, rng)
    settings = replace(settings, refinement=0) if case.easy else settings
    solver = strategy(A, dense if strategy.splits else dense[:0], settings)
    equations = NormalEquations(A, solver)
    for _ in range(3):  # a later update must not be spoilt by an earlier one
        theta = 10.0 ** rng.uniform(-case.orders / 2, case.orders / 2, A.shape[1])
        # At an optimum the dense columns are basic, which is the hard case.
        theta[dense] = 10.0 ** (case.orders / 2)
        root = np.sqrt(theta)[:, None] * A.T.toarray()
        delta = rng.random(ROWS) * case.easy
        if case.easy:
            solver.update(theta, delta)
        else:
            equations.update(theta)
        # (AΘAᵀ + delta) y = AΘh is a least-squares problem, which QR solves without squaring.
        root = np.vstack([root, np.diag(np.sqrt(delta))])
        for _ in range(2):
            weighted = np.append(rng.standard_normal(A.shape[1]), np.zeros(ROWS))
            exact = scipy.linalg.lstsq(root, weighted, lapack_driver="gelsy")[0]
            h = weighted[: A.shape[1]] / np.sqrt(theta)
            dy = equations.once(A @ (theta * h)) if case.easy else _refined(equations, root, h)
            yield float(np.linalg.norm(root @ (dy - exact)) / np.linalg.norm(root @ exact))


def _refined(equations: NormalEquations, root: Vector, h: Vector) -> Vector:
    goal = 1e-15 * np.linalg.norm(root, axis=0)
    return equations.solve(np.zeros(ROWS), h, lambda r: float(np.abs(r / goal).max())).dy
