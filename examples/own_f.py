"""An F of your own, which is not diagonal. docs/extending.md shows how to run it."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from densebench import StrategyWithF


class WeakRows(StrategyWithF):
    """F is V = D Θ_D^½ in the rows where V most outweighs the sparse part, and zero elsewhere."""

    label = "V in 20 rows"

    def F(self, theta: NDArray[np.float64]) -> sp.csc_array:
        V = self.scaled_dense(theta)
        of_dense = np.square(V).sum(axis=1)
        of_sparse = self.S.power(2) @ theta[self.sparse]
        other_rows = np.argsort(of_dense / (of_dense + of_sparse))[:-20]
        V[other_rows] = 0.0
        return sp.csc_array(V)
