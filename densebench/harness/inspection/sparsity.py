"""Pictures of the patterns of A, AAᵀ and SSᵀ."""

import numpy as np
import scipy.sparse as sp
from matplotlib.colors import ListedColormap

from densebench.harness.inspection.anatomy import Anatomy, without
from densebench.harness.report.style import COLOURS, Plot, finish, panels, styled
from densebench.model.lp import entry_owners

PIXELS = 300


def sparsity_plot(anatomy: Anatomy, rule: str = "auto") -> Plot:
    """Rows are pooled into pixels before any product, so a full AAᵀ is never formed."""
    m, n = anatomy.A.shape
    k = len(anatomy.dense[rule])
    pooled = _pooled(sp.csr_array(anatomy.A))
    sparse = without(sp.csc_array(pooled), anatomy.dense[rule])
    pictures = {
        "A": (_pooled(sp.csr_array(pooled.T)).T, n, "#444444"),
        "AAᵀ": (pooled @ pooled.T, m, COLOURS["full"]),
        f"SSᵀ, without {k} dense column(s)": (sparse @ sparse.T, m, COLOURS["mod"]),
    }
    with styled():
        figure, grid = panels(1, 3, 2.9, width=8.0)
        for axes, (title, (pattern, width, colour)) in zip(grid, pictures.items(), strict=True):
            axes.imshow(
                pattern.toarray() > 0,
                cmap=ListedColormap(["white", colour]),
                vmin=0,
                vmax=1,
                extent=(0, width, m, 0),
                aspect="auto",
                interpolation="nearest",
            )
            axes.set_title(title.replace("ᵀ", "$^T$"))
            axes.spines[:].set_visible(True)
            axes.grid(False)
        return finish(figure, "sparsity", "")


def _pooled(A: sp.csr_array) -> sp.csr_array:
    pixels = min(A.shape[0], PIXELS)
    rows = entry_owners(A) * pixels // A.shape[0]
    return sp.csr_array((np.ones(A.nnz), (rows, A.indices)), shape=(pixels, A.shape[1]))
