"""Which runs a sweep makes, and which rule for the dense columns each gets."""

from dataclasses import replace

import pytest

from densebench import InputError
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import file_problem
from densebench.harness.runs.batch import LocalExecutor, plan
from densebench.harness.runs.config import Experiment, amend, load_config, shipped_configs
from tests.support import SMALL_MPS, densebench

METHODS = """\
from densebench.solver.strategies.mod import Mod
class Floor(Mod):
    options = {"floor": 1e-12, "rows": [1, 2], "rule": None}
class Rival(Mod):
    pass
"""


@pytest.fixture
def runs(tmp_path):
    """The runs that a config gives, on a file that poses as the problem of this name and origin."""
    (tmp_path / "my.py").write_text(METHODS)
    (tmp_path / "lp.mps").write_text(SMALL_MPS)
    problem = file_problem(tmp_path / "lp.mps")

    def planned(config, name="lp.mps", origin=Origin.FILE, **overrides):
        (tmp_path / "sweep.toml").write_text(config)
        experiment = amend(load_config(str(tmp_path / "sweep.toml")), overrides)
        posing = replace(problem, identity=replace(problem.identity, name=name, origin=origin))
        return [job.run for job in plan(experiment, [posing], LocalExecutor())]

    return planned


def of(runs, method):
    return [run for run in runs if run.method.endswith(method)]


@pytest.mark.parametrize(
    ("name", "origin", "more", "rule"),
    [
        ("lp.mps", Origin.FILE, "", "auto"),
        ("afiro", Origin.PINNED, "", "auto"),
        ("gen_small", Origin.GENERATED, "", "auto"),
        ("Linf_table3", Origin.FILE, "", "auto"),
        ("Linf_table3", Origin.REBUILT, "", "paper"),
        ("Linf_bts4", Origin.UPC, "", "paper"),
        ("lp.mps", Origin.FILE, 'iteration = "plain"', "paper"),
        ("Linf_table3", Origin.REBUILT, 'dense = "auto"', "auto"),
        ("lp.mps", Origin.FILE, 'dense = "paper"', "paper"),
    ],
)
def test_the_papers_rule_is_the_default_only_for_its_own_setting(runs, name, origin, more, rule):
    (run,) = runs(f'methods = ["mod"]\n{more}', name, origin)
    assert run.settings["dense"] == rule


def test_every_shipped_config_names_its_rule():
    variants = [one for name in shipped_configs() for one in load_config(name).variants]
    assert all(one.has_dense_rule for one in variants)


def test_lists_give_their_product_and_what_they_cannot_touch_is_run_once(runs):
    made = runs(
        'methods = ["my.py:Floor", "my.py:Rival", "mod", "highs-ipx"]\n'
        "refinement = [0, 8, 0]\noptions = { floor = [1e-14, 1e-10, 1e-6] }"
    )
    pairs = {(run.settings["refinement"], run.options["floor"]) for run in of(made, "Floor")}
    assert pairs == {(steps, floor) for steps in (0, 8) for floor in (1e-14, 1e-10, 1e-6)}
    assert [len(of(made, name)) for name in ("Floor", "Rival", "mod", "ipx")] == [6, 2, 2, 1]


@pytest.mark.parametrize(
    "swept", ['iteration = ["guarded", "plain"]', 'backend = ["auto", "scipy"]']
)
def test_a_peer_runs_once_and_under_the_settings_of_the_first_value(runs, swept):
    made = runs(f'methods = ["mod", "highs-ipx"]\n{swept}')
    assert [run.settings for run in of(made, "ipx")] == [of(made, "mod")[0].settings]


def test_full_is_run_once_for_all_the_rules_that_leave_its_form_alone(runs):
    made = runs('methods = ["mod", "full"]\ndense = ["auto", 0.01, 0.1, "paper"]')
    assert len(of(made, "mod")) == 4
    assert sorted(run.settings["dense"] for run in of(made, "full")) == ["0.01", "auto"]


def test_a_list_stays_one_value_where_the_class_may_want_a_list(runs):
    (run,) = runs('methods = ["my.py:Floor"]\noptions = { rows = [3, 4], rule = [5, 6] }')
    assert run.options == {"rows": [3, 4], "rule": [5, 6]}
    repeated = runs('methods = ["my.py:Floor"]', options={"rows": ([3], [4, 5])})
    assert sorted(run.options["rows"] for run in repeated) == [[3], [4, 5]]


def test_one_value_on_the_command_line_overrides_a_configs_list(runs):
    (run,) = runs('methods = ["highs-ipx"]\nrefinement = [0, 8]', refinement=3)
    assert run.settings["refinement"] == 3


def test_a_label_gets_the_values_that_are_swept_under_it(runs):
    made = runs('methods = ["mod"]\ncorrectors = [0, 1]\n[[variants]]\nlabel = "a"\nlift = ["all"]')
    assert sorted(run.label for run in made) == [f"a correctors={n} lift=all" for n in (0, 1)]


@pytest.mark.parametrize(
    ("values", "message"), [([], "list of values for refinement is empty"), ([1, -1], "refinement")]
)
def test_a_bad_list_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        amend(Experiment(), {"refinement": values})


@pytest.mark.parametrize("twice", ["--option=a=1 --option=a=2", "--dense=auto --dense=paper"])
def test_solve_drops_no_value_in_silence(twice):
    assert "one value" in densebench("solve", "gen_tiny", *twice.split(), code=2).stderr
