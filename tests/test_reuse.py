"""Which stored runs a remake of the reference results keeps, and which peers it races again."""

from dataclasses import replace

import pytest

from benchmarks.reuse import keep_peers, keep_plain_runs, peers_to_race
from benchmarks.speed import lines_of
from densebench import read_runs
from densebench.harness.runs.archive import write_archive
from densebench.harness.runs.machine import library_versions, this_machine
from densebench.harness.runs.store import Store
from tests.harness.report.records import MACHINE, record, stored
from tests.support import densebench

RUNS = {
    "auto": (1.0,),
    "clp-simplex": (2.0,),
    "highs-simplex": (3.0,),
    "piqp": (4.0,),
    "highs-ipx": (5.0,),
    "clarabel": (0.5, "WRONG"),
}


def archived(folder, records):
    write_archive(folder / "old.tar.xz", stored(folder, records).glob("records/*"), print)
    return folder / "old.tar.xz"


@pytest.mark.parametrize(
    ("machine", "left_out"), [(MACHINE, {"highs-ipx"}), (this_machine(), set())]
)
def test_a_new_machine_races_only_the_peers_that_can_be_first(tmp_path, machine, left_out):
    stored(tmp_path, [record("a", name, *run, machine=machine) for name, run in RUNS.items()])
    assert set(peers_to_race(lines_of(tmp_path)["a"])) == RUNS.keys() - {"auto"} - left_out


def test_a_new_machine_races_all_peers_where_none_had_finished(tmp_path):
    peers = {"clarabel", "highs-hipo", "highs-ipx", "piqp"}
    unfinished = [record("a", name, 20.0, "TIMEOUT") for name in peers]
    stored(tmp_path, [record("a", "auto", 1.0), *unfinished])
    assert set(peers_to_race(lines_of(tmp_path)["a"])) == peers


def test_a_peers_run_is_kept_only_with_its_version_and_its_machine(tmp_path):
    here = {"machine": this_machine(), "backend": f"highs {library_versions()['highspy']}"}
    records = [
        record("kept", "highs-ipx", **here),
        record("elsewhere", "highs-ipx", **here | {"machine": MACHINE}),
        record("older", "highs-simplex", **here | {"backend": "highs 1.0.0"}),
        record("ours", "auto", **here),
    ]
    keep_peers(archived(tmp_path, records), tmp_path / "new")
    assert list(read_runs(tmp_path / "new")["problem"]) == ["kept"]


def test_a_kept_peer_joins_our_new_runs_but_never_from_another_machine(tmp_path):
    ours = replace(record("a", "auto"), solver_sha256="new")
    assert set(lines_of(stored(tmp_path, [ours, record("a", "piqp")]))["a"].cells) == {
        "auto",
        "piqp",
    }
    with pytest.raises(SystemExit, match="several setups"):
        lines_of(stored(tmp_path, [record("a", "clarabel", machine=this_machine())]))


def test_plain_runs_are_kept_only_while_their_steps_are_the_same(tmp_path):
    densebench("run", "gen_tiny", "--method=full", "--iteration=plain", "--results", tmp_path)
    (run,) = Store(tmp_path, print).read().records
    assert keep_plain_runs(archived(tmp_path / "same", [run]), tmp_path / "kept")
    assert Store(tmp_path / "kept", print).read().records == [run]
    trace = tuple(row | {"mu": row["mu"] * 1.001} for row in run.outcome.trace)
    changed = replace(run, outcome=replace(run.outcome, trace=trace))
    assert not keep_plain_runs(archived(tmp_path / "changed", [changed]), tmp_path / "none")
