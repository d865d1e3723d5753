from dataclasses import replace

import pytest

from benchmarks.reference import by_highs
from densebench import read_mps
from densebench.harness.instances.applications import KINDS
from densebench.harness.instances.catalogue import suite_members
from densebench.harness.instances.generator import generate
from densebench.harness.instances.presets import APPLICATIONS, Application
from tests.support import assert_same_lp, assert_verdict, densebench

# Small sizes, and the form and the rows that each kind is best solved with.
SMALL = {
    "quantile": ((2500, 10), "dual", 10),
    "least_deviations": ((400, 30), None, None),
    "minimax": ((800, 15), "dual", 16),
    "chebyshev_centre": ((1500, 15), "dual", 16),
    "matrix_game": ((150,), None, 151),
    "cvar": ((1000, 25), "dual", 26),
    "svm": ((1000, 24), "dual", 25),
    "basis_pursuit": ((60, 400), "primal", 60),
    "two_stage": ((40, 4, 6), "primal", 400),
    "facility_location": ((40, 100), "primal", 4100),
    "side_by_side": ((4, 400, 15), "dual", 60),
    "radiotherapy": ((2000, 200), "dual", None),
    "capacity_plan": ((3, 48), None, None),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_solved_in_its_main_phase_on_its_short_side(kind):
    sizes, form, rows = SMALL[kind]
    lp = generate(Application(kind, sizes), kind)
    result = assert_verdict(lp, "OPTIMAL", by_highs(lp)[1], crossover="off")
    assert {step.phase for step in result.trace} == {"main"}
    assert (result.form, result.dimensions.m) == (form or result.form, rows or result.dimensions.m)


def test_the_suite_has_every_kind():
    assert {APPLICATIONS[name].kind for name in suite_members("applications")} == set(KINDS)


def test_generate_takes_a_seed_but_no_option_of_a_table(tmp_path):
    densebench("generate", "gen_two_stage", "--seed=2", "-o", tmp_path)
    recipe = replace(APPLICATIONS["gen_two_stage"], seed=2)
    assert_same_lp(read_mps(tmp_path / "gen_two_stage_seed2.mps"), generate(recipe, "").named())
    assert "only --seed" in densebench("generate", "gen_svm", "--skew=2", code=2).stderr
