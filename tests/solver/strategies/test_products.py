import numpy as np
import pytest

from densebench.solver.factor.block import outline
from densebench.solver.strategies.products import Products
from tests.support import BLOCKS, chain

MATRICES = {name: A for name, (A, _) in BLOCKS.items()} | {"sparse": chain(100)}


@pytest.mark.parametrize("shape", MATRICES)
def test_every_product_is_scipys(shape):
    A, rng = MATRICES[shape], np.random.default_rng(0)
    x, y, theta = rng.normal(size=A.shape[1]), rng.normal(size=A.shape[0]), rng.random(A.shape[1])
    products, moved = Products(A), x.copy()
    assert (len(outline(A)[1]) == 0) == (shape == "sparse")
    assert products.times(x) == pytest.approx(A @ x)
    assert products.diagonal(theta) == pytest.approx(A.power(2) @ theta)
    expected = A @ x, abs(A) @ abs(x), A.T @ y, abs(A).T @ abs(y)
    for ours, theirs in zip(products.with_sizes(x, y), expected, strict=True):
        assert ours == pytest.approx(theirs)
    image, curvature = products.there_and_back(y, theta, moved)
    assert moved == pytest.approx(x + theta * (A.T @ y))
    assert image == pytest.approx(A @ moved)
    assert curvature == pytest.approx(theta @ (A.T @ y) ** 2)
