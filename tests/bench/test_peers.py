import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.reference import by_highs
from densebench import LP, Status
from densebench.bench import peers
from densebench.bench.record import Outcome
from densebench.bench.worker import hold_to_catalogue
from densebench.instances.origin import Origin
from densebench.instances.problem import Identity
from densebench.methods import PEERS
from tests.support import INF, densebench, preset

LINE = LP([[1, 1]], [1, 2], [1], [INF], [0, 0], [INF, INF])


@pytest.fixture(params=PEERS)
def method(request):
    if reason := peers.missing(request.param):
        pytest.skip(reason)
    return request.param


def verdict(method, lp):
    return peers.judge(lp, peers.load(method)(lp.minimised(), 1))


def test_a_peer_runs_in_the_same_harness(method):
    answer = json.loads(densebench("solve", "gen_small", "--method", method, "--json").stdout)
    assert answer["objective"] == pytest.approx(by_highs(preset("gen_small"))[1], rel=1e-6)
    assert answer["iterations"] > 0 and max(answer["check"].values()) < 1e-6
    assert answer["backend"].split()[0] == method.split("-")[0]


def test_duals_come_back_in_the_lps_own_sense(method):
    result = verdict(method, replace(LINE, c=[-1, -2], maximize=True, offset=5))
    assert (result.objective, *result.y) == pytest.approx((4, -1), abs=1e-6)


@pytest.mark.parametrize("method", ["highs-simplex", "clarabel"], indirect=True)
def test_a_peers_certificate_is_checked(method):
    assert verdict(method, replace(LINE, upper=[0.2, 0.2])).status == "INFEASIBLE"


@pytest.mark.parametrize(
    ("claim", "x", "status"),
    [("OPTIMAL", [1, 0], "OPTIMAL"), ("OPTIMAL", [0, 1], "WRONG"), ("UNKNOWN", [1, 0], "OPTIMAL"),
     ("UNKNOWN", [0, 1], "UNKNOWN"), ("INFEASIBLE", [1, 0], "UNKNOWN")],
)  # fmt: skip
def test_the_check_decides_not_the_peer(claim, x, status):
    answer = peers.Answer(
        "some", Status(claim), claim, 1.0, 1, np.array(x, float), np.ones(1), np.ones(1)
    )
    assert peers.judge(LINE, answer).status == status


def test_missing_a_known_optimum_is_wrong_unless_that_is_in_doubt():
    known = Identity("p", "", Origin.PINNED, optimum=1.0, binding=True)
    near, off = Outcome(Status.OPTIMAL, 1.000001), Outcome(Status.OPTIMAL, 1.00001)
    assert hold_to_catalogue(near, known) == near
    assert hold_to_catalogue(off, known).status == "WRONG"
    assert hold_to_catalogue(Outcome(Status.INFEASIBLE), known).status == "WRONG"
    doubted = hold_to_catalogue(off, replace(known, binding=False))
    assert doubted.status == "OPTIMAL"
    assert "differs from the catalogue" in doubted.warnings[0]
