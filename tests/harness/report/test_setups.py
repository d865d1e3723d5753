"""What shares a table, and what is kept apart."""

from dataclasses import replace

import pytest

from densebench.harness.instances.origin import Origin
from densebench.harness.paper.report import write_report
from densebench.harness.paper.study import Study
from densebench.harness.report.provenance import notices
from densebench.harness.report.setups import group_setups
from tests.harness.report.records import MACHINE, record, stored

NUMPY, OPENBLAS = (
    "libscipy_openblas 0.3.30 (Haswell, 1 threads)",
    "libopenblas 0.3.21 (Zen, 1 threads)",
)
USUAL = ("libcholmod.so.3", OPENBLAS, NUMPY)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"machine": replace(MACHINE, cpu="Other")}, "cpu"),
        ({"settings": {"dense": "auto"}}, "dense"),
        ({"blas": ("libcholmod.so.5", OPENBLAS, NUMPY)}, "native libraries"),
        ({"blas": ("libcholmod.so.3", NUMPY)}, "native libraries"),
    ],
)
def test_machines_libraries_and_settings_are_never_mixed(tmp_path, change, named):
    first = stored(tmp_path / "a", [record("p", m, 1.0, blas=USUAL) for m in ("mod", "full")])
    second = stored(tmp_path / "b", [record("p", "mod", 9.0, **{"blas": USUAL} | change)])
    document = write_report([first, second], first, print)
    assert f"2 setups, which differ in {named}" in document.notices[0]
    assert "\np,1.00," in (first / "table2.csv").read_text()
    assert "\np,9.00," in (first / "setup-2" / "table2.csv").read_text()
    write_report([first], first, print)
    assert not (first / "setup-2").exists()


def test_a_peer_or_a_crash_starts_no_setup_of_its_own():
    setups = group_setups(
        [
            record("p", "mod", blas=USUAL),
            record("p", "orig", blas=("mkl",), finished="2020-01-01"),
            record("p", "clarabel", blas=(NUMPY,), m=None),
            record("p", "full", status="ERROR", m=None),
        ]
    )
    assert [setup.methods for setup in setups] == [["mod", "full", "clarabel"], ["orig"]]


@pytest.mark.parametrize(
    ("short", "long", "limits"),
    [
        (("mod", 1.0), ("full", 50.0), [100]),
        (("mod", 1.0), ("full", 101.0, "TIMEOUT"), [100]),
        (("full", 11.0, "TIMEOUT"), ("mod", 1.0), [10]),
        (("full", 11.0, "TIMEOUT"), ("mod", 50.0), [10, 100]),
        (("full", 11.0, "TIMEOUT"), ("mod", 101.0, "TIMEOUT"), [10, 100]),
    ],
)
def test_only_time_limits_that_matter_split_a_table(short, long, limits):
    setups = group_setups([record("p", *short, timeout=10.0), record("p", *long)])
    assert sorted(setup.timeout for setup in setups) == limits


def test_a_longer_run_takes_the_place_of_one_that_was_stopped():
    setups = group_setups(
        [record("p", "full", 11, "TIMEOUT", timeout=10.0), record("p", "full", 50)]
    )
    assert [cell.solve_seconds for setup in setups for *_, cell in setup.cells] == [50]
    assert "does not finish in 10 s" in notices(setups, set())[0]


def test_stand_ins_leave_once_a_real_problem_has_come():
    stand_ins = [record(name, "mod", origin=Origin.GENERATED) for name in ("gen_a", "gen_b")]
    records = [*stand_ins, record("Linf_table3", "mod")]

    def labels(absent):
        return [[line.label for line in setup.measured] for setup in group_setups(records, absent)]

    assert labels(["Linf_table3"]) == [["Linf_table3"], ["gen_a", "gen_b"]]
    assert labels(["Linf_bts4"]) == [["Linf_table3", "gen_a", "gen_b"]]


def test_files_with_one_name_never_share_a_row():
    own = [
        record(name, "mod", origin=Origin.FILE, sha256=digit * 64)
        for name, digit in (("lp.mps", "1"), ("lp.mps", "2"), ("Linf_table3", "3"))
    ]
    (setup,) = group_setups(own)
    assert [line.label for line in setup.lines] == [
        "Linf_table3 (file 33333333)",
        "lp.mps (file 11111111)",
        "lp.mps (file 22222222)",
    ]
    assert not Study(setup).lines
