"""Seeded k-way and hierarchical tables to protect."""

from functools import reduce

import numpy as np
import scipy.sparse as sp

from densebench.harness.instances.applications import KINDS
from densebench.harness.instances.linf import Table, linf_lp
from densebench.harness.instances.presets import Application, Recipe
from densebench.model.lp import LP, Indices

PROTECTION = (0.1, 0.3)  # the share of its value by which a sensitive cell must move


def generate(recipe: Recipe | Application, name: str) -> LP:
    if isinstance(recipe, Application):
        lp = KINDS[recipe.kind](np.random.default_rng(recipe.seed), *recipe.sizes)
        return lp.altered(name=name)
    return linf_lp(make_table(recipe), name)


def make_table(recipe: Recipe) -> Table:
    """Empty cells are left out, as in Castro's sparse tables. The table can always be protected:
    moving the sensitive innermost cells, and summing again, is a feasible change.
    """
    rng = np.random.default_rng(recipe.seed)
    parents = [_parents(levels) for levels in recipe.dimensions]
    sums = reduce(lambda a, b: sp.kron(a, b, format="csr"), map(_leaf_sums, parents))
    # Some categories are larger than others: their cells hold more, and are less often empty.
    effects = [rng.standard_normal(np.prod(levels)) for levels in recipe.dimensions]
    size = reduce(np.add.outer, effects).ravel() / np.sqrt(len(effects))
    count = len(size)
    filled = np.argsort(size + rng.standard_normal(count))[int(recipe.empty * count) :]
    logs = recipe.skew * (size[filled] + rng.standard_normal(len(filled))) / np.sqrt(2.0)
    inner = np.ceil(100.0 * np.exp(logs))
    sums = sums[:, filled]
    cells = np.flatnonzero(np.diff(sums.indptr))
    sums = sums[cells]
    value = sums @ inner

    # Small cells are the likelier to disclose. A total of one cell discloses as much as that cell.
    risk = np.argsort(logs + recipe.skew * rng.standard_normal(len(filled)), kind="stable")
    chosen = risk[: int(np.ceil(recipe.sensitive * len(filled)))]
    move = np.zeros(len(filled))
    move[chosen] = rng.choice([-1.0, 1.0], len(chosen)) * rng.uniform(*PROTECTION, len(chosen))
    needed = np.where(np.diff(sums.indptr) == 1, sums @ (move * inner), 0.0)
    lower = np.where(needed > 0, needed, -value)
    upper = np.where(needed < 0, needed, 2.0 * value.max() - value)

    relations = sp.csr_array(_relations(parents)[:, cells])
    relations = sp.csc_array(relations[np.flatnonzero(np.diff(relations.indptr))])
    return Table(relations, np.zeros(relations.shape[0]), lower, upper, 1.0 / value)


def _parents(levels: tuple[int, ...]) -> Indices:
    """Codes are numbered level by level from the total, 0. Item i is the parent of code i + 1."""
    parts, first, width = [], 0, 1
    for fan_out in levels:
        parts.append(first + np.repeat(np.arange(width), fan_out))
        first, width = first + width, width * fan_out
    return np.concatenate(parts)


def _children(parents: Indices) -> sp.csr_array:
    codes = len(parents) + 1
    return sp.csr_array((np.ones(codes - 1), (parents, np.arange(1, codes))), shape=(codes, codes))


def _leaf_sums(parents: Indices) -> sp.csr_array:
    """For each code, the innermost codes that it adds up."""
    children = _children(parents)
    total = level = sp.eye_array(len(parents) + 1, format="csr")[:, parents.max() + 1 :]
    while (level := children @ level).nnz:
        total = total + level
    return total


def _relations(parents: list[Indices]) -> sp.csc_array:
    """Along each dimension, for every choice of the other codes: children − parent = 0."""
    identities = [sp.eye_array(len(codes) + 1, format="csr") for codes in parents]
    blocks = []
    for axis, codes in enumerate(parents):
        factors = list(identities)
        factors[axis] = (_children(codes) - identities[axis])[: codes.max() + 1]
        blocks.append(reduce(lambda a, b: sp.kron(a, b, format="csr"), factors))
    return sp.vstack(blocks, format="csc")
