"""Each verdict can go either way, and says no more than the records show."""

import pytest

from densebench.paper.claims import verdicts
from densebench.paper.report import arranged
from densebench.report.setups import group_setups
from tests.report.records import orders, record, repeats, trace

P = "Linf_table3"
YES, NO, OPEN, NONE = "reproduced", "not reproduced", "inconclusive", "not testable"
BARE = {"regularization": 0, "refinement": 0}
STEADY = (1.0, 1.02, 0.98, 1.01, 0.99, 1.0)
MOD = orders(P, "mod", *STEADY)


def rivals(*times, **others):
    return [one for method in ("orig", "andersen") for one in orders(P, method, *times, **others)]


RIVALS = rivals(*STEADY)
CASES = [
    (1, YES, [record(P, "mod", m=3500)]),
    (1, NO, [record(P, "mod", m=3530)]),
    (1, NO, [record(P, "mod", ndense=2)]),
    (1, NONE, [record(P, "mod", settings={"dense": "auto"})]),
    (1, NONE, [record("gen_small", "mod")]),
    (2, YES, [*MOD, record(P, "full", 6.0)]),
    (2, OPEN, [record(P, "mod"), record(P, "full", 6.0)]),
    (2, NO, [*MOD, *orders(P, "orig", 2.0, 2.1, 2.0), record(P, "full", 6.0)]),
    (2, YES, [*MOD, record(P, "full", status="TIMEOUT")]),
    (2, OPEN, [record(P, "mod", 50.0), record(P, "full", status="TIMEOUT")]),
    (2, NONE, [*MOD, record(P, "full", status="MEMORY")]),
    (2, NONE, [*MOD, record(P, "full", status="TIMEOUT", predicted_seconds=900.0)]),
    (3, YES, [*orders(P, "mod", *[1.1] * 6), *RIVALS]),
    (3, NO, [*orders(P, "mod", 1.45, 1.5, 1.55), *RIVALS]),
    (3, OPEN, [*orders(P, "mod", 0.8, 1.5, 1.6), *RIVALS]),
    (3, NO, [*repeats(P, "mod", 10, 10, 20), *repeats(P, "orig", 1, 1, 1)]),
    (3, NO, [*repeats(P, "mod", 10, 10, 100), *repeats(P, "orig", 1, 1, 1)]),
    (3, OPEN, [record(P, "mod"), record(P, "orig")]),
    (3, NO, [record(P, "mod", 10.0), record(P, "orig")]),
    (3, NO, [record(P, "mod", status="UNKNOWN"), *RIVALS]),
    (3, NONE, [record(P, "mod", status="ERROR"), *RIVALS]),
    (4, YES, [record(P, "mod", iterations=23)]),
    (4, NO, [record(P, "mod", iterations=14)]),
    (4, NONE, [record(P, "orig")]),
    (5, YES, [*MOD, *rivals(*["UNKNOWN"] * 6)]),
    (5, OPEN, [*MOD, *rivals("UNKNOWN", *STEADY[1:])]),
    (5, NO, [*MOD, *RIVALS]),
    (5, NO, [*MOD, *orders(P, "orig", *["UNKNOWN"] * 6), *orders(P, "andersen", *STEADY)]),
    *[(5, NONE, [*MOD, *rivals(*[end] * 6)]) for end in ("TIMEOUT", "ERROR", "MEMORY")],
    (5, NONE, [record("Linf_nine5d", method) for method in ("mod", "orig", "andersen")]),
    (6, YES, [record(P, "mod", trace=trace([1.0] * 9))]),
    (6, NO, [record(P, "mod", trace=trace([1.0] * 9, steps=2))]),
    (6, NONE, [record(P, "mod")]),
    (6, NONE, [record(P, "mod", status="UNKNOWN", trace=trace([1.0] * 9))]),
    (7, YES, [record(P, "mod", trace=trace([1.0, 1e3, *[1e4] * 7]))]),
    (7, NO, [record(P, "mod", trace=trace([10.0**i for i in range(9)]))]),
    (7, NO, [record(P, "mod", trace=trace([1.0, 1.0, 1.0, *[1e9] * 9]))]),
    (7, NONE, [record(P, "mod", trace=trace([1.0, 1.0]))]),
    (7, NONE, [record(P, "mod", status="TIMEOUT", trace=trace([1.0] * 9))]),
]


def verdict(claim, records):
    return verdicts(arranged(group_setups(records)))[claim - 1]


@pytest.mark.parametrize(("claim", "word", "records"), CASES)
def test_verdict(claim, word, records):
    assert verdict(claim, records).word == word


def test_claim_5_shows_both_shares_with_their_intervals():
    bare = [*orders(P, "mod", *STEADY, settings=BARE), *rivals(*["WRONG"] * 6, settings=BARE)]
    found = verdict(5, [*MOD, *RIVALS, *bare])
    assert found.word == "partly reproduced"
    assert found.basis == (
        "with the safeguards: each solves 6 of 6 (54–100%); without the safeguards: "
        "mod 6 of 6 (54–100%), orig 0 of 6 (0–46%), andersen 0 of 6 (0–46%)"
    )
    assert found.figures[0].rows[-1] == [
        "andersen",
        "0",
        "0",
        "1",
        "0 of 6 (0–46%)",
        P,
        "6 : 0",
        "yes",
    ]
