"""The LDLᵀ of the quasi-definite matrix that keeps some columns D of A as nodes.

    K = [ S Θ_S Sᵀ + diag(delta)      D    ]
        [          Dᵀ              −Θ_D⁻¹  ]

Such a matrix has an LDLᵀ in any symmetric order, with a positive pivot for each row of A and a
negative one for each node. So the order is chosen for sparsity alone.
"""

import numpy as np
import scipy.sparse as sp

from densebench.model.lp import Vector, entry_owners
from densebench.model.scaling import with_entries
from densebench.model.sparse import with_values
from densebench.solver.factor.analysis import Analysis
from densebench.solver.factor.gram import GramFactor

# A row's pivot is at least this share of Σ θ a² over the nodes that come after it. A smaller one
# would drown those nodes' equations in rounding, and a larger one changes the system too much.
LEAST_PIVOT = 1e-14
# With such a pivot, a solve gives the nodes' equations only two digits. Each further one adds two.
NODE_ERROR, NODE_STEPS = 1e-7, 4


class AugmentedFactor:
    def __init__(self, analysis: Analysis) -> None:
        """From the analysis of a pattern with S and D."""
        D = analysis.pattern.D
        self._m = D.shape[0]
        self._D_transposed = D.T
        self.factor = GramFactor(analysis.pattern.S, analysis.backend, analysis=analysis)
        position = self.factor.position
        squares = with_values(D, np.square(D.data))
        node_is_later = position[self._m + entry_owners(D)] > position[D.indices]
        self._later: sp.csc_array = with_entries(squares, node_is_later)
        self._earlier: sp.csc_array = with_entries(squares, ~node_is_later)

    def factorize(self, theta_S: Vector, theta_D: Vector, delta: Vector, shift: float) -> None:
        self._inverses = 1.0 / theta_D
        # The nodes before a row add to its diagonal, so they add to its shift as well.
        diagonal = np.append(delta + shift * (self._earlier @ theta_D), -self._inverses)
        floors = np.append(LEAST_PIVOT * (self._later @ theta_D), self._inverses / 2)
        self.factor.factorize(theta_S, diagonal, shift, floors)

    def solve(self, r: Vector, h: Vector) -> tuple[Vector, Vector]:
        """Δy and q, from K [Δy; q] = [r; h].

        The caller refines the equations of the rows. Those of the nodes are refined here.
        """
        solution = self.factor.solve(np.append(r, h))
        dy, q = np.split(solution, [self._m])  # views, which follow `solution`
        for _ in range(NODE_STEPS):
            missed = h + self._inverses * q - self._D_transposed @ dy
            if not np.linalg.norm(missed) > NODE_ERROR * np.linalg.norm(dy):
                break
            solution += self.factor.solve(np.append(np.zeros(self._m), missed))
        return dy, q
