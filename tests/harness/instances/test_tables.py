import numpy as np
import pytest

from densebench import InputError, solve
from densebench.harness.instances.catalogue import catalogue, problem_name, suites
from densebench.harness.instances.generator import generate, make_table
from densebench.harness.instances.presets import PRESETS, Recipe, parse_shape
from densebench.harness.paper.published import published
from tests.support import assert_same_lp, real


def test_the_catalogue():
    assert {name: len(members) for name, members in suites().items()} == {
        "paper": 8,
        "castro": 34,
        "netlib": 93,
        "dense": 13,
        "dense-large": 27,
        "applications": 14,
    }
    assert suites()["paper"] == list(published())
    assert problem_name("LINF_TABLE3") == "Linf_table3"
    assert not any(catalogue()[name].confirmed for name in suites()["paper"][:2])
    assert [one.origin for one in catalogue()["Linf_five20b"].sources] == ["cutest-l2", "qplib-l2"]
    assert not {name.lower() for name in catalogue()} & set(PRESETS)


def test_a_rebuilt_table_has_two_columns_and_a_row_a_cell(data):
    lp = real("Linf_table3")
    assert (lp.m, lp.n) == (4992 + 2464, 2 * 4992 + 2)
    assert np.diff(lp.A.indptr)[-2:].tolist() == [517, 4992 - 517]


def test_a_full_table_has_the_cells_and_relations_of_its_shape():
    table = make_table(Recipe(parse_shape("2:3x4"), empty=0))
    assert table.relations.shape == (3 * 5 + 9, 9 * 5)
    assert table.relations @ (1 / table.weight) == pytest.approx(0, abs=1e-6)  # totals add up


def test_empty_and_sensitive_shares():
    table = make_table(Recipe(parse_shape("40x50"), empty=0.3, sensitive=0.2))
    assert len(table.weight) == 1400 + 40 + 50 + 1
    assert np.count_nonzero((table.lower > 0) | (table.upper < 0)) == 280


def test_the_seed_decides():
    recipe = PRESETS["gen_tiny"]
    assert_same_lp(generate(recipe, "a"), generate(recipe, "a"))
    other = make_table(Recipe(recipe.dimensions, seed=2))
    assert other.weight.tolist() != make_table(recipe).weight.tolist()


@pytest.mark.parametrize("shape", ["7", "2:2:2x3", "3x3x3x3"])
@pytest.mark.parametrize(("empty", "sensitive"), [(0, 1), (0.9, 0.5), (0.5, 0)])
def test_every_table_can_be_protected(shape, empty, sensitive):
    result = solve(generate(Recipe(parse_shape(shape), empty, sensitive), "t"))
    assert result.status == "OPTIMAL"
    assert (result.objective > 0.09) == (sensitive > 0)


@pytest.mark.parametrize(("name", "cells"), [("gen_hier3_36k", 36_000), ("gen_5way_34k", 34_500)])
def test_the_large_presets_have_their_size(name, cells):
    assert len(make_table(PRESETS[name]).weight) == pytest.approx(cells, rel=0.02)


@pytest.mark.parametrize("shape", ["", "3x", "3x1", "axb", "9999x9999"])
def test_bad_shapes(shape):
    with pytest.raises(InputError):
        Recipe(parse_shape(shape))
