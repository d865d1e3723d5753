"""What a user is told when there is no verified optimum, or when a test of a strategy is void."""

import json
import signal

import numpy as np
import pytest

from densebench import LP, solve
from densebench.solver.strategies.mod import Mod
from tests.support import CASES, INF, densebench, preset, start, strategy_file, wait_for

SLOW = "update = self.update; self.update = lambda *given: (time.sleep(0.2), update(*given))"


def test_a_conflict_is_named():
    lp = LP(
        [[1, 1, 0], [0, 1, -1], [1, 0, 1]],
        [1, 1, 1],
        [5, None, None],
        [None, 0, 90],
        0,
        [1, INF, 2],
        row_names=("demand", "link", "idle"),
        column_names=("a", "b", "c"),
    )
    rows, bounds = solve(lp).message.split("conflict: ")[1].split("; with these bounds: ")
    assert set(rows.split(", ")) == {"demand >= 5", "link <= 0"}
    assert set(bounds.split(", ")) == {"a <= 1", "c <= 2"}
    assert solve(LP([[1, 1]], [1, 1], 0, 1, [0, 3], [1, 2])).message.endswith("3 <= x[1] <= 2")


def test_a_conflict_shows_the_demands_that_force_it_and_their_own_capacities():
    rows = solve(CASES / "conflict.lp").message.split("conflict: ")[1].split(", ")[:5]
    names = [row.split()[0] for row in rows]
    assert sorted(name[:3] for name in names) == ["dem", "dem", "use", "use", "use"]
    assert len({name.rpartition("_")[2] for name in names}) == 1  # of one hour


def test_a_conflict_shows_one_row_among_many_whichever_of_them_forces_it():
    A = np.vstack([np.eye(30) * 100, np.ones(30)])
    names = (*(f"part{i}" for i in range(30)), "total")
    for sides in ((None, [*[100] * 30, None]), ([*[100] * 30, None], None)):
        low, high = sides[0] or [*[None] * 30, 31], sides[1] or [*[None] * 30, 29]
        assert "total" in solve(LP(A, np.ones(30), low, high, 0, None, row_names=names)).message


def test_the_columns_that_run_away_are_named_the_largest_first():
    lp = LP([[3, 1, 0], [0, 0, 1]], [-1, 0, 1], 0, [0, 1], [0, -INF, 0], None)
    assert solve(lp).message.endswith("run away: x[1] to -inf, x[0] to +inf")


def test_ctrl_c_in_python_carries_the_best_point():
    def interrupt(event):
        if getattr(event, "iteration", 0) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        solve(preset("gen_tiny"), observer=interrupt)
    result = stop.value.result
    assert (result.status, result.objective, len(result.x)) == (
        "UNKNOWN",
        None,
        preset("gen_tiny").n,
    )
    assert not result.check.passed


@pytest.mark.parametrize("cause", ["Ctrl-C", "time limit"])
def test_the_command_writes_the_best_point(tmp_path, cause):
    options = [
        "gen_small",
        f"--method={strategy_file(tmp_path, SLOW)}",
        f"--solution={tmp_path / 'x.json'}",
    ]
    process = start("solve", *options, *["--timeout=0.7"] * (cause == "time limit"))
    if cause == "Ctrl-C":
        wait_for(lambda: process.stdout.readline().split()[:1] == ["3"])
        process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert process.returncode == (130 if cause == "Ctrl-C" else 1)
    assert cause in out and "unverified" in out and "no optimum" not in err
    written = json.loads((tmp_path / "x.json").read_text())
    assert (written["verified"], len(written["primal"])) == (False, preset("gen_small").n)
    assert written["errors"]["gap"] > 1e-6


def test_ctrl_c_ends_the_wait_for_a_worker_that_iterates_on_and_then_hangs(tmp_path):
    deaf = (
        "signal.signal(signal.SIGINT, signal.SIG_IGN); naps = iter([0.3] * 4); "
        "update = self.update; "
        "self.update = lambda *given: (time.sleep(next(naps, 100)), update(*given))"
    )
    process = start("solve", "gen_small", "--method", strategy_file(tmp_path, deaf))
    try:
        wait_for(lambda: process.stdout.readline().split()[:1] == ["1"])
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=30)
    finally:
        process.kill()
    assert process.returncode == 130


def test_the_log(capsys):
    result = solve(preset("gen_tiny"), log=True)
    lines = capsys.readouterr().out.splitlines()
    assert lines[2].split()[-1] == "seconds" and len(lines) == result.iterations + 4
    assert lines[-1].startswith("OPTIMAL: objective 0.26019")


def test_warnings_for_a_strategy_of_ones_own():
    class Own(Mod):
        options = {"step": 1}  # noqa: RUF012

    lp = preset("gen_tiny")
    assert not solve(lp, Own, dense="paper", options={"step": 2}).warnings
    assert not solve(lp, "mod", dense="none").warnings
    misspelt, void = solve(lp, Own, dense="none", options={"stpe": 2}).warnings
    assert "no option 'stpe': it declares step" in misspelt and "no dense column" in void


def test_the_command_gives_both_warnings(tmp_path):
    done = densebench(
        "solve",
        "gen_tiny",
        f"--method={strategy_file(tmp_path, 'pass')}",
        "--option=a=1",
        "--dense=none",
    )
    assert done.stderr.count("no option") == 1 and "no dense" in " ".join(done.stderr.split())
