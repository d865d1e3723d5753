"""A user's strategies and solvers, through the real command."""

import json
import os
import signal
import sys

import pytest

from densebench import InputError, solve
from densebench.harness.runs.isolation import LOG_BYTES, Log
from densebench.harness.runs.store import Store
from densebench.solver.strategies.mod import Mod
from densebench.solver.user_files import load_file, version_of, with_neighbours
from tests.support import densebench, is_gone, preset, start, started_pids, strategy_file, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals")
SOLVER = """\
import os, subprocess, time
import densebench
class Own(densebench.Solver):
    options = {{"size": 1, "kept": True}}
    def solve(self, lp):
        result = densebench.solve(lp)
        {action}
        return densebench.Answer("OPTIMAL", result.x, result.y, iterations=self.options["size"])
"""


def solver_file(folder, action="pass"):
    (folder / "own.py").write_text(SOLVER.format(action=action))
    return f"{folder / 'own.py'}:Own"


def test_a_solver_gets_options_and_cannot_spoil_the_check(tmp_path):
    method = solver_file(tmp_path, "print(self.options, self.threads); lp.c[:] = 0")
    done = densebench("solve", "gen_tiny", "--method", method, "--option=size=7", "--json")
    answer = json.loads(done.stdout)
    assert (round(answer["objective"], 6), answer["iterations"]) == (0.260191, 7)
    assert done.stderr == "{'size': 7, 'kept': True} 1\n"


def test_a_solver_can_be_an_entry_point(tmp_path):
    solver_file(tmp_path)
    (info := tmp_path / "own-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: own\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[densebench.solvers]\nmine = own:Own\n")
    densebench("solve", "gen_tiny", "--method=MINE", env=os.environ | {"PYTHONPATH": str(tmp_path)})


@pytest.mark.parametrize("ending", ["return", "crash", "time limit", "harness killed"])
def test_a_solvers_children_die_with_it(tmp_path, ending):
    ways = "[{}, {'start_new_session': True}, {'env': {}}]"
    spawn = f"pids = [subprocess.Popen(['/bin/sleep', '99'], **way).pid for way in {ways}]"
    then = {"return": "pass", "crash": "os.abort()"}.get(ending, "time.sleep(99)")
    method = solver_file(
        tmp_path, f"{spawn}; print(*pids, file=open('pid', 'w'), flush=True); {then}"
    )
    limit = 1 if ending == "time limit" else 60
    harness = start("solve", "gen_tiny", "--method", method, f"--timeout={limit}", cwd=tmp_path)
    pids = wait_for(lambda: started_pids(tmp_path))
    if ending == "harness killed":
        harness.send_signal(signal.SIGKILL)
    harness.communicate(timeout=30)
    assert len(pids) == 3
    wait_for(lambda: all(map(is_gone, pids)), seconds=10)


def test_a_childs_memory_counts(tmp_path):
    hog = "import time; held = b'x' * 2**29; time.sleep(60)"
    method = solver_file(tmp_path, f"subprocess.run([{sys.executable!r}, '-c', {hog!r}])")
    done = densebench("solve", "gen_tiny", "--method", method, "--memory=0.4", code=1)
    assert "MEMORY" in done.stdout


def test_prints_warnings_and_the_traceback_reach_the_user(tmp_path):
    (tmp_path / "helper.py").write_text("import json\ndef fail():\n    json.loads('?')\n")
    action = "print('hello'); import helper, numpy; numpy.ones(1) / 0; helper.fail()"
    method = strategy_file(tmp_path, action)
    done = densebench("solve", "gen_tiny", "--method", method, code=1, traceback=True)
    assert "(helper.py, line 3)" in " ".join(done.stdout.split())
    said = densebench("run", "gen_tiny", "--method", method, cwd=tmp_path).stderr
    (log,) = (tmp_path / "results" / "logs").iterdir()
    assert log.name in said and "hello" not in said
    for text in (done.stderr, log.read_text()):
        assert text.startswith("hello\n") and "RuntimeWarning: divide by zero" in text
        assert 'odd.py", line 8' in text.partition("Traceback")[2].splitlines()[1]


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (lambda r: None, "is None"),
        (lambda r: r[:, None], r"has shape \(\d+, 1\)"),
        (lambda r: {}, "is a dict"),
    ],
)
def test_a_wrong_result_of_solve_is_told_so(wrong, words):
    odd = type("Odd", (Mod,), {"solve": staticmethod(wrong)})
    with pytest.raises(InputError, match=f"Odd.solve {words}"):
        solve(preset("gen_tiny"), odd)


def test_editing_a_neighbour_makes_a_new_run_and_the_newest_is_named(tmp_path):
    method = strategy_file(tmp_path, "from helper import VALUE; print(VALUE)")
    for value, count in ((1, 1), (1, 0), (2, 1)):
        (tmp_path / "helper.py").write_text(f"VALUE = {value}")
        said = densebench("run", "gen_tiny", "--method", method, cwd=tmp_path).stderr
        assert f"{count} of 1 runs to do" in said
    newest = version_of(tmp_path / "odd.py")[:8]
    assert (
        f"odd.py:Odd ({newest}, newest)"
        in densebench("report", "--all-versions", cwd=tmp_path).stdout
    )

    densebench("runs", "--older", "--remove", input="n\n", cwd=tmp_path, code=1)
    assert (
        "1 of 2 stored"
        in densebench("runs", "--older", "--remove", input="y\n", cwd=tmp_path).stdout
    )
    (record,) = Store(tmp_path / "results", print).read().records
    assert record.run.method_sha256.startswith(newest)
    assert [log.read_text() for log in (tmp_path / "results" / "logs").iterdir()] == ["2\n"]


def test_neighbours_are_followed_and_two_folders_do_not_mix(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for value in "ab":
        files = {
            "main.py": "import json, near\nfrom . import other\nVALUE = near.VALUE + other.VALUE",
            "near.py": "from pack.inner import VALUE",
            "other.py": f"VALUE = {value!r}",
            "pack/__init__.py": "",
            "pack/inner.py": "from .last import VALUE",
            "pack/last.py": f"VALUE = {value!r}",
        }
        (tmp_path / value / "pack").mkdir(parents=True)
        for name, text in (files | {"unused.py": ""}).items():
            (tmp_path / value / name).write_text(text)
        main = tmp_path / value / "main.py"
        assert with_neighbours(main) == [tmp_path / value / name for name in files]
        assert value * 2 == load_file(main).VALUE


def test_a_long_log_keeps_its_ends():
    log = Log()
    for line in (b"first\n", *[b"x" * 1024] * 3000, b"last\n"):
        log.add(line)
    assert log.text.startswith("first") and log.text.endswith("last\n") and "left out" in log.text
    assert len(log.text) < 2.1 * LOG_BYTES
