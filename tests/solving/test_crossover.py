import json
import subprocess
import sys

import numpy as np
import psutil
import pytest
import scipy.sparse as sp

from benchmarks.families import sample
from densebench import LP, linprog, solve
from densebench.bench.store import Store
from densebench.solving import attempts, crossover, findings, highs_crossover
from densebench.strategies.mod import Mod
from tests.support import CASES, INF, ROOT, assert_verdict, densebench, is_gone, preset, wait_for

EDGE = LP([[1, 1]], [-1, -1], None, [4], 0, INF)  # every point of the row is optimal


@pytest.fixture
def helpless(monkeypatch):
    """Our own method finds nothing."""
    monkeypatch.setattr(attempts, "ATTEMPTS", ())


@pytest.fixture
def apart(monkeypatch):
    """Even the smallest LP goes to a process of its own."""
    monkeypatch.setattr(crossover, "IN_PROCESS", 0)


def python(program, *arguments, **options):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize("small", [0, INF])
def test_it_gives_a_vertex_in_this_process_or_in_another(monkeypatch, small):
    monkeypatch.setattr(crossover, "IN_PROCESS", small)
    result = assert_verdict(EDGE, "OPTIMAL", -4, crossover="on")
    assert sorted(result.x) == [0, 4]
    assert result.crossover and 0 < result.phase_seconds["crossover"] <= result.solve_seconds


def test_an_l1_fit_has_exact_zeros():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((30, 100))
    fit = {"c": np.ones(200), "A_eq": np.hstack([X, -X]), "b_eq": X[:, :3].sum(axis=1)}
    assert np.count_nonzero(linprog(**fit).x) <= 30
    assert np.count_nonzero(linprog(**fit, options={"crossover": "off"}).x) > 30


def test_it_finds_a_vertex_where_rounded_data_contradict_each_other():
    (warning,) = solve(sample("transport_dual", 171).lp, crossover="on").warnings
    assert warning.startswith("taken exactly")


def test_auto_leaves_a_sure_answer_alone():
    assert not solve(preset("gen_tiny")).crossover


def test_auto_is_the_default_only_for_someone_who_wants_an_answer(helpless):
    class Own(Mod):
        pass

    assert assert_verdict(EDGE, "OPTIMAL", -4, crossover=None).crossover
    for options in ({"dense": "paper"}, {"method": Own}, {"crossover": "off"}):
        assert solve(EDGE, **options).status == "UNKNOWN"
    with pytest.warns(match="no dense column"):
        assert not linprog([1, 1], A_eq=[[1, 2]], b_eq=[1], method=Own).crossover


def test_its_certificates_are_checked(helpless):
    assert_verdict(
        LP([[1, 1], [1, 1]], [1, 1], [3, None], [None, 2], 0, INF), "INFEASIBLE", crossover="auto"
    )
    assert_verdict(LP([[1, -1]], [-1, 0], None, [1], 0, INF), "UNBOUNDED", crossover="auto")


def test_a_wrong_vertex_is_refused(monkeypatch):
    def wrong(task):
        reply = highs_crossover.run_here(task)
        return reply._replace(x=reply.x / 2)

    monkeypatch.setattr(crossover, "run_here", wrong)
    result = assert_verdict(EDGE, "OPTIMAL", -4, crossover="on")
    assert "no vertex that passes" in result.warnings[0]


def test_a_wrong_ray_is_refused(helpless, monkeypatch):
    def wrong(task):
        reply = highs_crossover.run_here(task)
        return reply._replace(x=reply.x / 2, status="kUnbounded", ray=np.ones_like(reply.x))

    monkeypatch.setattr(crossover, "run_here", wrong)
    assert solve(EDGE).status == "UNKNOWN"


@pytest.mark.parametrize("limit", [{"TIME_SHARE": 1e-5}, {"TIME_FACTOR": 1e-3}])
def test_out_of_time_the_interior_point_is_kept(monkeypatch, apart, limit):
    """The limit is the user's, or else the crossover's own."""
    monkeypatch.setattr(crossover, *next(iter(limit.items())))
    timeout = 100 if "TIME_SHARE" in limit else None
    result = assert_verdict(EDGE, "OPTIMAL", -4, crossover="on", timeout=timeout)
    assert "ran out of time" in result.warnings[0]


def test_it_gets_less_time_where_it_only_improves_an_answer(monkeypatch):
    tasks, run = [], crossover._run
    monkeypatch.setattr(crossover, "_run", lambda task: tasks.append(task) or run(task))
    monkeypatch.setattr(findings, "DOUBTFUL", -1.0)
    for choice in ("auto", "on"):
        solve(EDGE, crossover=choice)
    assert tasks[0].seconds < tasks[1].seconds / 5


def hard_task(seconds):
    """Simplex takes thousands of pivots on it."""
    rng = np.random.default_rng(0)
    A, n = sp.csc_array(rng.standard_normal((500, 1500))), 1500
    columns, bounds = (A.indptr, A.indices, A.data), (np.zeros(n), np.full(n, INF))
    return highs_crossover.Task(columns, rng.random(n), A @ rng.random(n), *bounds, None, seconds)


def test_simplex_in_a_thread_stops_when_its_time_is_over(monkeypatch):
    replies, run = [], highs_crossover._run
    monkeypatch.setattr(highs_crossover, "_run", lambda *given: replies.append(run(*given)))
    with pytest.raises(TimeoutError):
        highs_crossover.run_here(hard_task(0.01))
    assert wait_for(lambda: replies)[0].status == "kInterrupt"


def test_simplex_has_a_limit_of_pivots(monkeypatch):
    monkeypatch.setattr(highs_crossover, "PIVOTS_PER_LINE", 0)
    assert highs_crossover.run_here(hard_task(60)).status == "kIterationLimit"


def test_ctrl_c_keeps_the_verified_point_and_the_log_says_what_runs(monkeypatch, capsys):
    def interrupted(task):
        raise KeyboardInterrupt

    monkeypatch.setattr(crossover, "run_here", interrupted)
    with pytest.raises(KeyboardInterrupt) as stop:
        solve(EDGE, crossover="on", log=True)
    assert (stop.value.result.status, stop.value.result.objective) == ("OPTIMAL", pytest.approx(-4))
    assert "Crossover: " in capsys.readouterr().out


def test_another_process_helps_where_highs_does_not_load_and_else_there_is_a_warning(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert sorted(linprog([-1, -1], [[1, 1]], [4]).x) == [0, 4]
    for executable in ("/no/such/python", "/bin/false", ""):
        monkeypatch.setattr(sys, "executable", executable)
        with pytest.warns(match="could not run.*interior point"):
            assert linprog([-1, -1], [[1, 1]], [4]).fun == pytest.approx(-4)


def test_the_other_process_may_print_and_gets_our_path(monkeypatch, apart, tmp_path):
    wrapper = tmp_path / "python"
    wrapper.write_text(f'#!/bin/sh\necho Welcome\nexec "{sys._base_executable}" -S "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(wrapper))
    assert sorted(solve(EDGE, crossover="on").x) == [0, 4]


def test_it_works_in_a_thread_that_outlives_the_main_one():
    program = (
        "import threading; from densebench import linprog\n"
        "def late():\n"
        "    threading.main_thread().join()\n"
        "    print(linprog([-1, -1], [[1, 1]], [4]).fun)\n"
        "threading.Thread(target=late).start()"
    )
    assert float(python(program).communicate(timeout=60)[0]) == pytest.approx(-4)


def test_the_other_process_dies_with_its_parent():
    program = (
        "from tests.solving.test_crossover import hard_task, highs_crossover\n"
        "while True: highs_crossover.run_apart(hard_task(60))"
    )
    with python(program) as parent:
        (child,) = wait_for(psutil.Process(parent.pid).children)
        wait_for(lambda: child.num_threads() > 1 and "highspy" in str(child.memory_maps()))
        child.suspend()  # so that it cannot end by finishing
        parent.kill()
    wait_for(lambda: is_gone(child.pid), 10)


def test_the_json_and_the_records_say_whether_it_ran(tmp_path):
    file = CASES / "big-side.mps"
    assert json.loads(densebench("solve", file, "--crossover=on", "--json").stdout)["crossover"]
    for asked in ([], ["--crossover=on"]):
        densebench("run", file, "--method=mod", "--dense=auto", f"--results={tmp_path}", *asked)
    records = Store(tmp_path, print).read().records
    assert {(one.run.settings["crossover"], one.outcome.crossover) for one in records} == {
        ("off", False), ("on", True),
    }  # fmt: skip


def test_the_main_phase_alone_gets_no_help_and_seeks_no_certificate():
    clash = LP([[1, 2], [2, 1], [1, 1]], [1, 1], [2, 2, -INF], [INF, INF, 1], 0, INF)
    result = solve(clash, phases="main", presolve="none", max_iterations=2)
    assert (result.status, result.crossover) == ("UNKNOWN", False)
    assert {step.phase for step in result.trace} == {"main"}
    assert len({step.phase for step in solve(clash, presolve="none", max_iterations=2).trace}) > 1
