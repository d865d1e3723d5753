import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.reference import by_highs
from densebench import LP, Answer, InputError, Status, read_mps, solve
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import Identity
from densebench.harness.peers.judge import judge
from densebench.harness.peers.load_method import load_method, peer
from densebench.harness.runs.record import Outcome
from densebench.harness.runs.worker import hold_to_catalogue
from densebench.solver.methods import PEERS
from tests.support import CASES, INF, ROOT, densebench, needs, preset, random_lp

LINE = LP([[1, 1]], [1, 2], [1], [INF], [0, 0], [INF, INF])


@pytest.fixture(params=PEERS)
def method(request):
    if reason := peer(request.param).missing():
        pytest.skip(reason)
    return request.param


def verdict(method, lp):
    return judge(lp, peer(method)().solve(lp.minimised()), method, 0.0)


def test_a_peer_runs_in_the_same_harness(method):
    if method.startswith("piqp-"):
        pytest.skip("a table needs the scaled costs that only `piqp` has")
    done = densebench("solve", "gen_tiny", "--method", method, "--json")
    answer = json.loads(done.stdout)
    assert done.stderr == ""  # HiGHS has a banner
    assert answer["objective"] == pytest.approx(by_highs(preset("gen_tiny"))[1], rel=1e-6)
    assert answer["iterations"] > 0 and max(answer["check"].values()) < 1e-6
    assert answer["backend"].split()[0] == method.split("-")[0]


def test_duals_come_back_in_the_lps_own_sense(method):
    result = verdict(method, replace(LINE, c=[-1, -2], maximize=True, offset=5))
    assert (result.objective, *result.y) == pytest.approx((4, -1), abs=1e-6)


@pytest.mark.parametrize("status", ["INFEASIBLE", "UNBOUNDED"])
def test_a_peer_gets_its_certificate_checked(method, status):
    if method.startswith("piqp"):
        pytest.skip("PIQP gives no certificates")
    if method == "clp-barrier":
        pytest.skip("Clp's barrier can abort its process on an LP with no optimum")
    table = preset("gen_tiny")
    if status == "INFEASIBLE":
        lps = [
            replace(LINE, upper=[0.2, 0.2]),
            replace(table, upper=np.minimum(table.upper, table.lower + 1e-3)),
        ]
    else:
        lps = [replace(LINE, c=[1, -2]), replace(LINE, maximize=True), replace(table, c=-table.c)]
    assert [verdict(method, lp).status for lp in lps] == [status] * len(lps)


def test_a_peer_agrees_on_random_lps(method):
    lps = [random_lp(seed) for seed in range(40)]
    if method.startswith(("piqp", "clp-barrier")):
        lps = [lp for lp in lps if solve(lp).status == "OPTIMAL"]
    assert [verdict(method, lp).status for lp in lps] == [solve(lp).status for lp in lps]


@pytest.mark.parametrize(
    ("claim", "x", "status"),
    [
        ("optimal", [1, 0], "OPTIMAL"),
        ("OPTIMAL", [0, 1], "WRONG"),
        ("UNKNOWN", [1, 0], "OPTIMAL"),
        ("UNKNOWN", [0, 1], "UNKNOWN"),
        ("INFEASIBLE", [1, 0], "UNKNOWN"),
        ("UNBOUNDED", [1, 0], "UNKNOWN"),
    ],
)
def test_the_check_decides_not_the_solver(claim, x, status):
    result = judge(LINE, Answer(claim, x, [1]), "Some", 2.0)
    assert (result.status, result.solve_seconds) == (status, 2.0)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, "returned nothing"),
        (("OPTIMAL", [1, 0], [1]), "returned a tuple"),
        (Answer("optimum", [1, 0], [1]), "did you mean 'OPTIMAL'"),
        (Answer("OPTIMAL", [1, 0]), "without x and y"),
        (Answer("OPTIMAL", [1], [1]), r"x has shape \(1,\), not \(2,\)"),
        (Answer("OPTIMAL", [1, 0], [1], seconds=-1), "seconds must be"),
    ],
)
def test_a_malformed_answer_is_told_so(answer, words):
    with pytest.raises(InputError, match=words):
        judge(LINE, answer, "Some", 1.0)


@pytest.mark.parametrize("method", ["highs-simplex", "highs-ipx", "highs-ipx-default"])
def test_highs_keeps_its_verdict_on_crossed_bounds(method):
    assert verdict(method, read_mps(CASES / "crossed-bounds.lp")).status == "INFEASIBLE"


@pytest.mark.parametrize("file", ["packed/qual.emps", "netlib-infeasible-gran.mps.xz"])
@pytest.mark.parametrize("method", ["highs-simplex", "highs-ipx"])
def test_highs_keeps_its_verdict_on_a_narrow_contradiction(data, method, file):
    assert verdict(method, read_mps(data / file)).status == "INFEASIBLE"


def test_highs_keeps_small_entries():
    lp = LP([[1, 1e-10]], [1, 0], 1, None, 0, [INF, 5e9])
    assert verdict("highs-simplex", lp).objective == pytest.approx(0.5)


def test_duals_of_the_other_sign_get_a_hint():
    assert "with -y" in judge(LINE, Answer("OPTIMAL", [1, 0], [-1]), "Some", 1.0).message


@needs("clp")
@pytest.mark.parametrize("options", [[], ["--option=algorithm=barrier"]])
def test_the_example_drives_clp(options):
    example = f"{ROOT / 'examples' / 'clp.py'}:Clp"
    answer = json.loads(
        densebench("solve", "gen_small", "--method", example, "--json", *options).stdout
    )
    assert answer["objective"] == pytest.approx(by_highs(preset("gen_small"))[1], rel=1e-6)
    assert answer["backend"] == "clp"


@needs("clp")
def test_the_example_is_right_on_every_kind_of_row_and_bound():
    clp = load_method(f"{ROOT / 'examples' / 'clp.py'}:Clp")()
    for lp in map(random_lp, range(40)):
        theirs = judge(lp, clp.solve(lp.minimised()), "Clp", 0.0).status
        assert (theirs == "OPTIMAL") == (solve(lp).status == "OPTIMAL")


def test_missing_a_known_optimum_is_wrong_unless_that_is_in_doubt():
    known = Identity("p", "", Origin.PINNED, optimum=1.0, binding=True)
    near, off = Outcome(Status.OPTIMAL, 1.000001), Outcome(Status.OPTIMAL, 1.00001)
    assert hold_to_catalogue(near, known) == near
    assert hold_to_catalogue(off, known).status == "WRONG"
    assert hold_to_catalogue(Outcome(Status.INFEASIBLE), known).status == "WRONG"
    doubted = hold_to_catalogue(off, replace(known, binding=False))
    assert doubted.status == "OPTIMAL"
    assert "differs from the catalogue" in doubted.warnings[0]
