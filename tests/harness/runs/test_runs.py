"""Batches, with real processes."""

import ctypes
import json
import os
import random
import re
import signal
import sys

import pytest

from densebench.harness.instances.problem import file_problem
from densebench.harness.runs import isolation, process_tree
from densebench.harness.runs.config import Experiment
from densebench.harness.runs.job import make_job
from densebench.harness.runs.machine import usable_cores
from densebench.harness.runs.store import Store
from tests.support import (
    CASES,
    SMALL_MPS,
    STUCK_WHILE_HELD,
    densebench,
    is_gone,
    start,
    started_pids,
    strategy_file,
    wait_for,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")


def in_turn(*methods):
    """As they must be named, for the batch's seeded order to run them in this one."""
    places = random.Random(0).sample(range(len(methods)), len(methods))
    return [method for _, method in sorted(zip(places, methods, strict=True))]


def run(folder, *methods, options=()):
    named = [f"--method={method}" for method in methods]
    return ["run", "gen_tiny", "--results", folder / "out", *named, *options]


def records(folder):
    return Store(folder / "out", print).read().records


def statuses(folder):
    return sorted((record.run.method, record.outcome.status) for record in records(folder))


def test_a_record_is_whole_and_only_what_is_missing_is_run(tmp_path):
    densebench(*run(tmp_path, "MOD", options=["--dense=paper"]))
    (record,) = records(tmp_path)
    outcome = record.outcome
    assert (record.format, record.run.settings["dense"], record.run.timeout) == (6, "paper", 600)
    assert len(record.run.problem.sha256) == 64
    assert record.machine.cpu and {"numpy", "scipy", "densebench"} <= set(record.versions)
    assert outcome.backend == record.run.settings["backend"] != "auto"
    assert outcome.solve_seconds + outcome.presolve_seconds == pytest.approx(
        sum(outcome.phase_seconds.values())
    )
    assert outcome.peak_memory_bytes > 1e7 and outcome.factor_nonzeros > outcome.m
    assert len(outcome.trace) == outcome.iterations
    assert {"k", "d", "cg_steps", "refinement_steps", "residual", "w_min", "w_max"} <= set(
        outcome.trace[0]
    )
    assert all("1 threads" in name for name in record.blas if "threads" in name)

    again = run(tmp_path, "mod", options=["--dense=paper"])
    assert "1 of 2 runs" in densebench(*again, "--repeat=2").stderr
    assert record in records(tmp_path)
    assert "1 of 1 runs" in densebench(*again, "--force").stderr
    assert record not in records(tmp_path)
    assert len(records(tmp_path)) == 1  # the second repeat would be stale
    assert len(list((tmp_path / "out" / "replaced").iterdir())) == 2
    assert "1 of 1 runs" in densebench(*run(tmp_path, "mod", options=["--dense=none"])).stderr
    assert len(records(tmp_path)) == 2


def test_shuffles_give_every_method_the_same_orders(tmp_path):
    show = "print(self.S.indices[:9])"
    methods = [strategy_file(tmp_path, show, name) for name in ("One", "Two")]
    densebench(*run(tmp_path, *methods, options=["--shuffles=2"]))
    store = Store(tmp_path / "out", print)
    seen = {(r.run.shuffle, store.log_path(r.run).read_text()) for r in records(tmp_path)}
    assert len(records(tmp_path)) == 6
    assert len(seen) == len(dict(seen)) == len(set(dict(seen).values())) == 3
    assert {round(record.outcome.objective, 6) for record in records(tmp_path)} == {0.260191}


def test_a_long_run_is_not_repeated(tmp_path):
    (tmp_path / "c.toml").write_text("shuffles = 2\nrepeat_under = 1")
    methods = strategy_file(tmp_path, "time.sleep(1.1)"), "mod"
    command = run(tmp_path, *methods, options=["--config", tmp_path / "c.toml", "--jobs=2"])
    assert densebench(*command).stdout.count("too long to repeat") == 2
    assert [method for method, _ in statuses(tmp_path)] == ["mod"] * 3 + ["odd.py:Odd"]
    assert "0 of 6 runs" in densebench(*command).stderr


def test_a_hopeless_run_is_not_started_where_the_config_says_so(tmp_path):
    command = ["run", "gen_2way", "--method=full", "--timeout=1", "--results", tmp_path / "out"]
    command.append("--dense=paper")
    densebench(*command, "--config=ci")
    (record,) = records(tmp_path)
    assert (record.outcome.status, record.outcome.iterations) == ("TIMEOUT", 0)
    assert record.outcome.predicted_seconds > 1 and record.outcome.m
    densebench("report", tmp_path / "out")
    assert re.search(r",-,full: over \d+ s", (tmp_path / "out" / "table2.csv").read_text())
    assert "0 of 1 runs" in densebench(*command, "--config=ci").stderr
    assert "1 of 1 runs" in densebench(*command).stderr
    assert records(tmp_path)[0].outcome.predicted_seconds is None


def test_a_changed_file_is_another_run(tmp_path):
    for bound in ("3.0", "1.0"):
        (tmp_path / "own.mps").write_text(SMALL_MPS.replace("3.0", bound))
        densebench(
            "run", "--problem", tmp_path / "own.mps", "--method=mod", "--results", tmp_path / "out"
        )
    assert sorted(round(record.outcome.objective, 5) for record in records(tmp_path)) == [-2, 0]


@pytest.mark.parametrize(
    ("action", "options", "status", "words"),
    [
        ("ctypes.string_at(0)", [], "ERROR", "Segmentation fault"),
        ("print('noise'); 1 / 0", [], "ERROR", "ZeroDivisionError"),
        ("os._exit(3)", [], "ERROR", "exit status 3"),
        ("os.kill(os.getpid(), signal.SIGKILL)", [], "MEMORY", "killed from outside"),
        ("held = b'x' * 2**29; time.sleep(60)", ["--memory=0.3"], "MEMORY", "limit of 0.3 GiB"),
        ("ctypes.PyDLL(None).sleep(100)", ["--timeout=1"], "TIMEOUT", "killed at the time limit"),
    ],
    ids=["crash", "exception", "exit", "killed", "memory", "stuck"],
)
def test_a_bad_end_is_a_record_and_the_batch_goes_on(tmp_path, action, options, status, words):
    command = run(tmp_path, strategy_file(tmp_path, action), "mod", options=options)
    said, again = densebench(*command).stderr, not options
    assert statuses(tmp_path) == [("mod", "OPTIMAL"), ("odd.py:Odd", status)]
    (failed,) = [record.outcome for record in records(tmp_path) if record.run.method != "mod"]
    assert words in failed.message
    assert failed.m == 48  # what it had said before is kept
    assert is_gone(*started_pids(tmp_path))
    assert ("tried again" in said) == again
    assert f"{again:d} of 2 runs to do" in densebench(*command).stderr


def test_the_time_spent_on_diagnostics_does_not_use_up_the_limit(tmp_path):
    slow = strategy_file(tmp_path, "self.spectrum = lambda: time.sleep(0.5)")
    densebench(*run(tmp_path, slow, options=["--timeout=1"]))
    (record,) = records(tmp_path)
    assert record.outcome.status == "OPTIMAL" and record.outcome.iterations > 4


def test_idle_blas_threads_of_a_run_do_not_spin(tmp_path, monkeypatch):
    monkeypatch.delenv("OPENBLAS_THREAD_TIMEOUT", raising=False)
    checking = strategy_file(tmp_path, "assert os.environ['OPENBLAS_THREAD_TIMEOUT'] == '4'")
    densebench(*run(tmp_path, checking))
    assert statuses(tmp_path) == [("odd.py:Odd", "OPTIMAL")]


def test_a_factor_too_large_is_memory_by_prediction():
    done = densebench("solve", "gen_2way", "--method=full", "--memory=0.3", "--json", code=1)
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["iterations"]) == ("MEMORY", 0)
    assert "predicted" in answer["message"]


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT", "SIGTERM"])
def test_ending_the_harness_leaves_no_worker_and_loses_no_run(tmp_path, ending):
    (tmp_path / "hold").touch()
    command = run(tmp_path, *in_turn("mod", strategy_file(tmp_path, STUCK_WHILE_HELD), "orig"))
    harness = start(*command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    (worker,) = wait_for(lambda: started_pids(tmp_path))
    harness.send_signal(getattr(signal, ending))
    assert "Traceback" not in harness.communicate(timeout=30)[1]
    assert harness.returncode == (-9 if ending == "SIGKILL" else 130)
    wait_for(lambda: is_gone(worker), seconds=10)
    (finished,) = records(tmp_path)

    (tmp_path / "hold").unlink()
    assert "2 of 3 runs" in densebench(*command).stderr
    assert finished in records(tmp_path)
    assert {status for _, status in statuses(tmp_path)} == {"OPTIMAL"}


def test_two_batches_in_one_folder_do_each_run_once(tmp_path):
    command = run(tmp_path, strategy_file(tmp_path, "time.sleep(0.3)"), options=["--repeat=4"])
    batches = [start(*command) for _ in range(2)]
    assert [(batch.communicate() and batch.returncode) for batch in batches] == [0, 0]
    assert len(records(tmp_path)) == len(started_pids(tmp_path)) == 4


def test_batches_in_other_folders_mark_each_other_as_shared(tmp_path):
    meet = "while len((HERE / 'pid').read_text().split()) < 2: time.sleep(0.05)"
    method = strategy_file(tmp_path, meet)
    for batch in [start(*run(tmp_path / name, method)) for name in "ab"]:
        batch.communicate()
    assert [record.shared for name in "ab" for record in records(tmp_path / name)] == [True, True]


def test_a_run_alone_is_not_shared(monkeypatch):
    # Under a name of its own, so that the workers of other tests do not count.
    for module in (process_tree, isolation):
        monkeypatch.setattr(module, "WORKER", f"{module.WORKER}  # alone")
    problem = file_problem(CASES / "big-constant.mps")
    job = make_job(problem, "mod", Experiment().variants[0], Experiment())
    assert not isolation.run_isolated(job).shared


def test_parallel_runs_overlap_are_marked_and_keep_to_the_cores(tmp_path):
    if usable_cores() < 2:
        pytest.skip("needs two cores")
    # Each run waits for a second one to have begun.
    meet = "while len((HERE / 'pid').read_text().split()) < 2: time.sleep(0.05)"
    options = ["--repeat=2", "--jobs=9999", "--timeout=60"]
    done = densebench(*run(tmp_path, strategy_file(tmp_path, meet), options=options))
    assert f"cut to {usable_cores():.0f}" in done.stderr
    assert [(record.shared, record.outcome.status) for record in records(tmp_path)] == [
        (True, "OPTIMAL")
    ] * 2


def test_a_variant_with_its_own_jobs_shares_the_machine_only_after_the_other_runs(tmp_path):
    if usable_cores() < 2:
        pytest.skip("needs two cores")
    config = tmp_path / "c.toml"
    config.write_text("[[variants]]\njobs = 2\nrefinement = 1\n[[variants]]\n")
    densebench(*run(tmp_path, "mod", "orig", options=["--config", config]))
    made = sorted(records(tmp_path), key=lambda record: record.finished)
    assert [record.run.settings["refinement"] for record in made] == [8, 8, 1, 1]
    assert all(record.shared for record in made[2:])


def test_a_read_only_folder_is_refused_before_any_run(tmp_path):
    def obey_permissions():
        if os.geteuid() == 0:
            ctypes.CDLL(None).prctl(24, 1)  # PR_CAPBSET_DROP, CAP_DAC_OVERRIDE

    (tmp_path / "out").mkdir(mode=0o555)
    done = densebench(
        *run(tmp_path, strategy_file(tmp_path, "pass")), code=2, preexec_fn=obey_permissions
    )
    assert "Permission denied" in done.stderr
    assert not started_pids(tmp_path)


def test_a_folder_with_no_room_is_refused_before_any_run(tmp_path):
    import resource

    done = densebench(
        *run(tmp_path, strategy_file(tmp_path, "pass")),
        code=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert "cannot write to" in done.stderr
    assert not started_pids(tmp_path)
    assert not list((tmp_path / "out" / "records").iterdir())


def test_a_record_that_cannot_be_stored_is_rescued(tmp_path):
    spoil = "(HERE / 'out/records').rmdir(); (HERE / 'out/records').touch()"
    (tmp_path / "spare").mkdir()
    environment = os.environ | {"TMPDIR": str(tmp_path / "spare")}
    done = densebench(
        *run(tmp_path, *in_turn(strategy_file(tmp_path, spoil), "mod")), code=2, env=environment
    )
    (rescued,) = (tmp_path / "spare").rglob("*.json")
    assert str(rescued) in done.stderr
    assert json.loads(rescued.read_text())["outcome"]["status"] == "OPTIMAL"


def test_a_damaged_record_is_redone_and_a_newer_one_is_never_overwritten(tmp_path):
    densebench(*run(tmp_path, "mod"))
    (path,) = (tmp_path / "out" / "records").iterdir()
    path.write_text(path.read_text()[:200])
    assert f"{path.name} is damaged" in densebench(*run(tmp_path, "mod")).stderr
    assert statuses(tmp_path) == [("mod", "OPTIMAL")]
    path.write_text('{"format": 99}')
    assert "newer densebench" in densebench(*run(tmp_path, "mod"), code=2).stderr
    assert path.read_text() == '{"format": 99}'
