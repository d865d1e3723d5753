from pathlib import Path

import pytest

from densebench import InputError
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import Identity, Problem
from densebench.harness.runs.batch import LocalExecutor, plan
from densebench.harness.runs.config import Experiment, amend, load_config, shipped_configs
from densebench.solver.methods import STRATEGIES

TINY = Problem(Identity("tiny", "ab" * 32, Origin.FILE), Path("tiny.mps"))
CONFIG = """\
# año
problems = ["Linf_table3", "gen_tiny"]
methods = ["mod", "product-form"]
dense = "auto"
timeout = 5
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "my.toml").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return load_config(str(tmp_path / "my.toml"))

    return load


def test_the_values(load):
    experiment = load(CONFIG)
    assert (experiment.problems, experiment.methods) == (
        ("Linf_table3", "gen_tiny"),
        ("mod", "product-form"),
    )
    (variant,) = experiment.variants
    assert (experiment.timeout, variant.threads, variant.settings.dense) == (5, 1, "auto")


@pytest.mark.parametrize(
    "content",
    [
        *(CONFIG.encode(name) for name in ("utf-8-sig", "utf-16", "latin-1")),
        CONFIG.replace("\n", "\r\n"),
        CONFIG.replace("\n", "\r"),
        CONFIG.upper(),
        CONFIG.lower(),
    ],
    ids=range(7),
)
def test_another_encoding_line_ending_or_case_is_the_same(load, content):
    assert load(content) == load(CONFIG)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("timout = 5", "did you mean 'timeout'"),
        ('methods = ["anderson"]', "did you mean 'andersen'"),
        ('problems = ["Linf_nine5"]', "did you mean 'Linf_nine5d'"),
        ('suites = ["netlb"]', "did you mean 'netlib'"),
        ("[[variants]]\nrefinment = 1", "did you mean 'refinement'"),
        ('dense = "papr"', "did you mean 'paper'"),
        ('problems = ["none.mps"]', "does not exist"),
        *[
            (f"timeout = {bad}", "timeout must be")
            for bad in ("0", "-1", "nan", "inf", '"5"', "true")
        ],
        *[(f"threads = {bad}", "threads must be") for bad in ("0", "1.5", "100000")],
        ("timeout = 1\nTIMEOUT = 2", "twice"),
        ("methods = []", "empty"),
        ("", "empty"),
        ("problems = [3]", "names in quotes"),
        ("shuffles = -1", "shuffles must be"),
        ("[[variants]]\nthreads = 0", "threads must be"),
        ("[[variants]]\nlabel = 3", "label must be"),
        ("[[variants]]\nlabel = 'a'\n[[variants]]\nlabel = 'a'", "two variants"),
        ("predict = 1", "true or false"),
        ("[[variants]]\nonly = ['md']", "did you mean 'mod'"),
        ("options = 3", "options must be"),
        ("options = { day = 2026-01-01 }", "no date"),
        ('problems = ["*.mps"]', "no file matches"),
        ('problems = ["."]', "has no .mps"),
        ("variants = 3", "variants must be"),
        ("\ntimeout = ", "line 2|end of document"),
    ],
)
def test_faults_are_named(load, content, message):
    with pytest.raises(InputError, match=f"my.toml: .*({message})"):
        load(content)


def test_a_path_is_found_from_the_config(load, tmp_path):
    (tmp_path / "own.mps").touch()
    assert load('problems = "own.mps"').problems == (tmp_path / "own.mps",)


def test_a_folder_or_a_glob_stands_for_its_files(load, tmp_path):
    (tmp_path / "lps" / "deep").mkdir(parents=True)
    for name in ("b.MPS.gz", "a[1].mps", "notes.txt", ".hidden.mps", "deep/c.mps"):
        (tmp_path / "lps" / name).touch()

    def names(given):
        return [path.name for path in load(f'problems = "{given}"').problems]

    assert names("lps") == ["a[1].mps", "b.MPS.gz"]
    assert names("lps/**/*.mps") == ["a[1].mps", "c.mps"]
    assert names("lps/a[1].mps") == ["a[1].mps"]


def test_a_variant_has_threads_options_and_a_label(load):
    text = "options = { a = 1, B = 2 }\n[[variants]]\nlabel = 'Two'\nthreads = 2\n"
    experiment = load(text + "options.a = 3\n[[variants]]")
    assert [(v.label, v.threads, v.options) for v in experiment.variants] == [
        ("Two", 2, {"a": 3, "B": 2}),
        ("", 1, {"a": 1, "B": 2}),
    ]
    (merged,) = amend(experiment, {"threads": 4, "options": {"a": 5}}).variants
    assert (merged.label, merged.threads, merged.options) == ("", 4, {"a": 5, "B": 2})


def test_options_override_every_variant():
    paper = amend(load_config("PAPER"), {"dense": "auto", "problems": ["afiro"]})
    assert {variant.settings.dense for variant in paper.variants} == {"auto"}
    assert (len(paper.variants), paper.problems, paper.fallback) == (5, ("afiro",), ())


def test_the_shipped_configs():
    assert all(load_config(name).description for name in shipped_configs())
    distinct = tuple(name for name in STRATEGIES if name != "auto" and "literal" not in name)
    assert load_config("extended").methods == distinct
    assert load_config("paper").variants[0].settings.dense == "paper"
    with pytest.raises(InputError, match="did you mean 'paper'"):
        load_config("papre")


def test_a_variant_can_have_its_own_methods_and_shuffles_until_an_option_overrides_them():
    own = {"methods": ["ORIG", "full"], "shuffles": 0, "refinement": 0}
    table = {"methods": ["mod"], "shuffles": 2, "variants": [{}, own]}
    experiment = amend(Experiment(), table)

    def planned(experiment):
        jobs = plan(experiment, [TINY], LocalExecutor())
        return sorted((j.method, j.run.shuffle, j.run.settings["refinement"]) for j in jobs)

    usual = [("mod", 0, 8), ("mod", 1, 8), ("mod", 2, 8)]
    assert planned(experiment) == [("full", 0, 0), *usual, ("orig", 0, 0)]
    assert planned(amend(experiment, {"methods": ["mod"]})) == [("mod", 0, 0), *usual]
    with pytest.raises(InputError, match="shuffles"):
        amend(Experiment(), {"variants": [{"shuffles": -1}]})


def test_the_jobs_of_a_variant_give_way_to_the_option():
    experiment = amend(Experiment(), {"methods": ["mod"], "variants": [{"jobs": 2}]})
    assert [job.jobs for job in plan(experiment, [TINY], LocalExecutor())] == [2]
    alone = amend(experiment, {"jobs": 1})
    assert [job.jobs for job in plan(alone, [TINY], LocalExecutor())] == [1]
    with pytest.raises(InputError, match="jobs"):
        amend(Experiment(), {"variants": [{"jobs": 0}]})


def test_no_method_always_runs_first_and_the_order_is_the_same_each_time():
    experiment = amend(Experiment(), {"shuffles": 19})
    first, again = ([j.method for j in plan(experiment, [TINY], LocalExecutor())] for _ in "ab")
    assert first == again
    assert set(first[::4]) == set(experiment.methods)
