"""Each verdict can go either way."""

import pytest

from densebench.paper.claims import stress, verdicts
from densebench.report.setups import group_setups
from tests.report.records import record, repeats, trace

P = "Linf_table3"
YES, NO, OPEN = "reproduced", "not reproduced", "not testable"
RIVALS = [record(P, "orig"), record(P, "andersen")]
CASES = [
    (1, YES, [record(P, "mod", m=3500)]),
    (1, NO, [record(P, "mod", m=3530)]),
    (1, NO, [record(P, "mod", ndense=2)]),
    (1, OPEN, [record(P, "mod", settings={"dense": "auto"})]),
    (1, OPEN, [record("gen_small", "mod")]),
    (2, YES, [record(P, "mod"), record(P, "full", 6.0)]),
    (2, NO, [record(P, "mod"), record(P, "orig", 2.0), record(P, "full", 6.0)]),
    (2, YES, [record(P, "mod"), record(P, "full", status="TIMEOUT")]),
    (2, OPEN, [record(P, "mod", 50.0), record(P, "full", status="TIMEOUT")]),
    (3, YES, [record(P, "mod", 1.1), *RIVALS]),
    (3, NO, [*repeats(P, "mod", 1.45, 1.5, 1.55), *RIVALS]),
    (3, YES, [*repeats(P, "mod", 1.0, 1.5, 1.6), *RIVALS]),
    (3, NO, [*repeats(P, "mod", 10, 10, 20), *repeats(P, "orig", 1, 1, 1)]),
    (3, NO, [record(P, "mod", status="UNKNOWN"), *RIVALS]),
    (3, OPEN, [record(P, "mod")]),
    (4, YES, [record(P, "mod", iterations=23)]),
    (4, NO, [record(P, "mod", iterations=14)]),
    (4, OPEN, [record(P, "orig")]),
    (
        5,
        YES,
        [
            record(P, "mod"),
            record(P, "orig", status="UNKNOWN"),
            record(P, "andersen", status="UNKNOWN"),
        ],
    ),
    (5, NO, [record(P, "mod"), *RIVALS]),
    (5, OPEN, [record("Linf_nine5d", method) for method in ("mod", "orig", "andersen")]),
    (6, YES, [record(P, "mod", trace=trace([1.0] * 9))]),
    (6, NO, [record(P, "mod", trace=trace([1.0] * 9, steps=2))]),
    (6, OPEN, [record(P, "mod")]),
    (7, YES, [record(P, "mod", trace=trace([1.0, 1e3, *[1e4] * 7]))]),
    (7, NO, [record(P, "mod", trace=trace([10.0**i for i in range(9)]))]),
    (7, NO, [record(P, "mod", trace=trace([1.0, 1.0, 1.0, *[1e9] * 9]))]),
    (7, OPEN, [record(P, "mod", trace=trace([1.0, 1.0]))]),
]


@pytest.mark.parametrize(("claim", "word", "records"), CASES)
def test_verdict(claim, word, records):
    assert verdicts(group_setups(records))[claim - 1].word == word


def test_the_stress_table_names_who_fails():
    weak = {"regularization": 0, "refinement": 0}
    records = [
        record(
            P,
            method,
            status="UNKNOWN" if settings and method == "orig" else "OPTIMAL",
            settings=settings,
        )
        for settings in (weak, {})
        for method in ("mod", "orig", "andersen")
    ]
    (table,) = stress(group_setups(records))
    assert [row for row in table.rows if row[-1]] == [["2", "0", "0", "orig", "0 of 1", P]]
