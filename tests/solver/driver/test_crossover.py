import json
import signal
import subprocess
import sys
import threading

import highspy
import numpy as np
import psutil
import pytest

from benchmarks.families import sample
from densebench import LP, linprog, read_mps, solve
from densebench.harness.runs.store import Store
from densebench.solver.strategies.mod import Mod
from tests.support import CASES, INF, ROOT, assert_verdict, densebench, is_gone, preset, wait_for

EDGE = LP([[1, 1]], [-1, -1], None, [4], 0, INF)  # every point of the row is optimal
TOO_HARD = CASES / "unstable-control.mps"  # for our own method
EARLY_STOP = {"crossover": "on", "phases": "main", "presolve": "none", "max_iterations": 1}


@pytest.fixture
def no_highs(monkeypatch):
    """As where another library's copy of HiGHS keeps ours from loading."""
    monkeypatch.setitem(sys.modules, "highspy", None)


def python(program, *arguments, **options):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, **options)


def wide_face(m=400):
    """Every feasible point is optimal, so the crossover has thousands of pushes to make."""
    rng = np.random.default_rng(0)
    A = rng.standard_normal((m, 20 * m))
    b = A @ rng.random(20 * m)
    return LP(A, np.zeros(20 * m), b, b, 0, 1)


def test_it_gives_a_vertex():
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


def test_auto_is_the_default_only_for_someone_who_wants_an_answer():
    class Own(Mod):
        pass

    lp = read_mps(TOO_HARD)
    assert assert_verdict(lp, "OPTIMAL", 6_783_555_376, crossover=None).crossover
    for options in ({"dense": "paper"}, {"method": Own}, {"crossover": "off"}):
        assert not solve(lp, **options).crossover
    with pytest.warns(match="no dense column"):
        assert not linprog([1, 1], A_eq=[[1, 2]], b_eq=[1], method=Own).crossover


def test_its_certificates_are_checked():
    clash = LP([[1, 1], [1, 1]], [1, 1], [3, None], [None, 2], 0, INF)
    assert assert_verdict(clash, "INFEASIBLE", **EARLY_STOP).crossover
    slope = LP([[1, -1]], [-1, 0], None, [1], 0, INF)
    assert assert_verdict(slope, "UNBOUNDED", **EARLY_STOP).crossover


def test_a_wrong_vertex_or_ray_is_refused(monkeypatch):
    def wrong(highs, right=highspy.Highs.getSolution):
        found = right(highs)
        found.col_value = np.array(found.col_value) / 2
        return found

    monkeypatch.setattr(highspy.Highs, "getSolution", wrong)
    result = assert_verdict(EDGE, "OPTIMAL", -4, crossover="on")
    assert "no vertex that passes" in result.warnings[0]
    unbounded = highspy.HighsModelStatus.kUnbounded
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: unbounded)
    monkeypatch.setattr(highspy.Highs, "getPrimalRay", lambda h: (0, True, np.ones(h.getNumCol())))
    assert solve(EDGE, **EARLY_STOP).status == "UNKNOWN"


def test_a_vertex_never_replaces_a_verified_point_that_it_contradicts(monkeypatch):
    def loosened(highs, name, value, right=highspy.Highs.setOptionValue):
        return right(highs, name, 0.1 if name == "primal_feasibility_tolerance" else value)

    monkeypatch.setattr(highspy.Highs, "setOptionValue", loosened)
    monkeypatch.setattr(highspy.Highs, "crossover", lambda *_: None)  # simplex starts afresh
    result = assert_verdict(read_mps(CASES / "timestamps-wrong.mps"), "OPTIMAL", 2, crossover="on")
    assert "a vertex with another objective" in result.warnings[0]


def test_out_of_time_the_interior_point_is_kept(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(highspy.Highs, "crossover", lambda *_: released.wait(60))
    result = assert_verdict(EDGE, "OPTIMAL", -4, crossover="on", timeout=2)
    released.set()
    assert "ran out of time" in result.warnings[0]


def test_ctrl_c_stops_highs_and_keeps_the_verified_point(monkeypatch, capsys):
    pushes = []

    def interrupted(highs, point, right=highspy.Highs.crossover):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        right(highs, point)
        pushes.append(highs.getInfo().crossover_iteration_count)

    monkeypatch.setattr(highspy.Highs, "crossover", interrupted)
    with pytest.raises(KeyboardInterrupt) as stop:
        solve(lp := wide_face(), crossover="on", log=True)
    assert (stop.value.result.status, stop.value.result.objective) == ("OPTIMAL", 0)
    assert "Crossover: " in capsys.readouterr().out
    assert wait_for(lambda: pushes)[0] < lp.n / 2


def test_another_process_helps_where_highs_does_not_load_and_else_there_is_a_warning(
    monkeypatch, no_highs
):
    assert sorted(linprog([-1, -1], [[1, 1]], [4]).x) == [0, 4]
    for executable in ("/no/such/python", "/bin/false", ""):
        monkeypatch.setattr(sys, "executable", executable)
        with pytest.warns(match="could not run.*interior point"):
            assert linprog([-1, -1], [[1, 1]], [4]).fun == pytest.approx(-4)


def test_the_other_process_may_print_and_gets_our_path(monkeypatch, no_highs, tmp_path):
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
        "from tests.solver.driver.test_crossover import solve, sys, wide_face\n"
        "sys.modules['highspy'] = None\n"
        "while True: solve(wide_face(200), crossover='on')"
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
        ("off", False),
        ("on", True),
    }


def test_the_main_phase_alone_gets_no_help_and_seeks_no_certificate():
    clash = LP([[1, 2], [2, 1], [1, 1]], [1, 1], [2, 2, -INF], [INF, INF, 1], 0, INF)
    result = solve(clash, phases="main", presolve="none", max_iterations=2)
    assert (result.status, result.crossover) == ("UNKNOWN", False)
    assert {step.phase for step in result.trace} == {"main"}
    assert len({step.phase for step in solve(clash, presolve="none", max_iterations=2).trace}) > 1
