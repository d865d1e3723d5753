"""Each verdict can go either way, and says no more than the records show."""

import random
from dataclasses import replace

import pytest

from densebench.harness.instances.origin import Origin
from densebench.harness.paper.claims import verdicts
from densebench.harness.paper.reliability import pair_tables
from densebench.harness.paper.report import write_report
from densebench.harness.paper.setups import arranged
from densebench.harness.paper.study import Study
from densebench.harness.report.setups import group_setups
from tests.harness.report.records import orders, record, stored, trace
from tests.support import markdown_rows

P = "Linf_table3"
YES, NO, OPEN, NONE = "reproduced", "not reproduced", "inconclusive", "not testable"
PARTLY = "partly reproduced"
LPS = ("Linf_nine5d", "Linf_nine12", "Linf_ninenew", P)
STEADY = (1.0, 1.02, 0.98, 1.01, 0.99, 1.0)
MOD = orders(P, "mod", *STEADY)


def rivals(*times, **others):
    return [one for method in ("orig", "andersen") for one in orders(P, method, *times, **others)]


def timed(*ratios, times=STEADY):
    """mod takes this many times as long as its rivals, on one LP each."""
    return [
        one
        for name, ratio in zip(LPS, ratios, strict=False)
        for method, factor in (("mod", ratio), ("orig", 1), ("andersen", 1))
        for one in orders(name, method, *(factor * time for time in times))
    ]


PLAIN = {"iteration": "plain"}
LITERAL = {name: f"{name}-literal" for name in ("mod", "orig", "andersen")} | {"full": "full"}


def plain(problem=P, end="UNKNOWN", **failures):
    """Six orders, of which each method that is named fails the first so many."""
    return [
        one
        for name, method in LITERAL.items()
        for one in orders(
            problem,
            method,
            *(end if order < failures.get(name, 0) else 1.0 for order in range(6)),
            settings=PLAIN,
        )
    ]


def counts(problem, *iterations, **more):
    pairs = zip(LITERAL.values(), iterations, strict=True)
    return [record(problem, method, iterations=n, settings=PLAIN, **more) for method, n in pairs]


def without_natural_start(rows):
    return tuple({k: v for k, v in row.items() if "natural" not in k} for row in rows)


RIVALS = rivals(*STEADY)
CASES = [
    (1, YES, [record(P, "mod", m=3500)]),
    (1, NO, [record(P, "mod", m=3530)]),
    (1, NO, [record(P, "mod", ndense=2)]),
    (1, NONE, [record(P, "mod", settings={"dense": "auto"})]),
    (1, NONE, [record("gen_small", "mod")]),
    (2, YES, [*MOD, *orders(P, "full", 6.0, 6.1, 6.0)]),
    (2, YES, [*orders(P, "mod", 1.0, 1.4), record(P, "full", 19.0)]),
    (2, OPEN, [record(P, "mod"), record(P, "full", 6.0)]),
    (2, NO, [*MOD, *orders(P, "orig", 2.0, 2.1, 2.0), *orders(P, "full", 6.0, 6.5, 6.0)]),
    (2, YES, [*MOD, record(P, "full", status="TIMEOUT")]),
    (2, OPEN, [record(P, "mod", 50.0), record(P, "full", status="TIMEOUT")]),
    (2, NONE, [*MOD, record(P, "full", status="MEMORY")]),
    (2, NONE, [*MOD, record(P, "full", status="TIMEOUT", predicted_seconds=900.0)]),
    (3, YES, timed(1.05, 1.0, 1.05, 1.02)),
    (3, NO, timed(1.45, 1.5, 1.55)),
    (3, NO, timed(0.8, 1.5, 1.6)),
    (3, YES, timed(0.1, 0.9, 0.5)),  # unlike LPs are no noise
    (3, OPEN, timed(10.0, 10.0)),
    (3, OPEN, timed(1.0, 1.01, 1.0, times=[1.0])),  # nothing shows how noisy these are
    (3, NO, [record(P, "mod", status="UNKNOWN"), *RIVALS]),
    (3, NONE, [record(P, "mod", status="ERROR"), *RIVALS]),
    (4, "not comparable", [record(P, "mod", iterations=27)]),
    (4, "not comparable", [record(P, "mod", iterations=14)]),
    (4, NONE, [record("gen_small", "orig", settings=PLAIN)]),
    (4, NONE, [record(P, "mod-literal", settings=PLAIN)]),  # one method is similar to no other
    (4, YES, counts(P, 28, 28, 27, 24)),
    (4, PARTLY, counts(P, 14, 14, 14, 14)),  # similar, but far from the paper's
    (4, PARTLY, counts(P, 30, 30, 30, 21)),  # near the paper's, but not similar
    (4, NO, counts(P, 40, 40, 40, 14)),
    (5, YES, plain(orig=6, andersen=6)),
    (5, PARTLY, plain(andersen=6)),
    (5, PARTLY, plain(end="WRONG", andersen=6, full=6)),  # full is shown, and decides nothing
    (5, OPEN, plain(orig=2, andersen=5)),
    (5, NO, plain()),
    (5, NO, plain(mod=3, orig=1, andersen=1)),
    (5, NO, plain(mod=6, orig=6, andersen=6)),
    (5, NONE, [*MOD, *rivals(*["UNKNOWN"] * 6)]),  # these are not the plain runs
    *[(5, NONE, plain(end=end, orig=6, andersen=6)) for end in ("TIMEOUT", "ERROR", "MEMORY")],
    (5, NONE, plain("Linf_nine5d")),
    (6, YES, [record(P, "mod", trace=trace([1.0] * 9))]),
    (6, NO, [record(P, "mod", trace=trace([1.0] * 9, steps=2))]),
    (6, PARTLY, [record(P, "mod", trace=trace([1.0] * 4) + trace([1.0] * 5, steps=3, d=1))]),
    (6, NONE, [record(P, "mod", trace=without_natural_start(trace([1.0] * 9)))]),
    (6, NONE, [record(P, "mod")]),
    (6, NONE, [record(P, "mod", status="UNKNOWN", trace=trace([1.0] * 9))]),
    (7, YES, [record(P, "mod", trace=trace([1.0, 1e3, *[1e4] * 7]))]),
    (7, NO, [record(P, "mod", trace=trace([10.0**i for i in range(9)]))]),
    (7, NO, [record(P, "mod", trace=trace([1.0, 1.0, 1.0, *[1e9] * 9]))]),
    (7, NONE, [record(P, "mod", trace=trace([1.0, 1.0]))]),
    (7, NONE, [record(P, "mod", status="TIMEOUT", trace=trace([1.0] * 9))]),
]


def study(records):
    return Study(arranged(group_setups(records))[0])


def verdict(claim, records):
    return verdicts(study(records))[claim - 1]


@pytest.mark.parametrize(("claim", "word", "records"), CASES)
def test_verdict(claim, word, records):
    assert verdict(claim, records).word == word


@pytest.mark.parametrize(
    ("claim", "records", "near"),
    [
        (2, [*MOD, *orders(P, "full", *(6 * time for time in STEADY))], True),
        (2, [*MOD, record(P, "full", 19.0)], False),
        (3, timed(1.05, 1.0, 1.05), True),
        (3, timed(0.5, 0.6, 0.4), False),
        (3, timed(2.5, 3.0, 2.0), False),
    ],
)
def test_only_a_verdict_near_its_line_changes_when_the_times_move(claim, records, near):
    found, draw = verdict(claim, records), random.Random(1)

    def moved(one):
        seconds = one.outcome.solve_seconds * draw.uniform(2 / 3, 4 / 3)
        return replace(one, outcome=replace(one.outcome, solve_seconds=seconds))

    changed = any(verdict(claim, list(map(moved, records))).word != found.word for _ in range(6))
    assert (changed, found.label.endswith(", near its line")) == (near, near)


def test_a_count_or_a_pair_can_be_near_its_line_too():
    assert verdict(4, counts(P, 28, 28, 27, 24)).near
    assert not verdict(4, counts(P, 27, 27, 27, 26)).near
    assert verdict(5, plain(orig=6, andersen=6)).near  # five pairs would not pass the sign test
    assert not verdict(5, plain(orig=6, andersen=6) + plain("Linf_nine5d", orig=6, andersen=6)).near


def test_claim_5_pairs_by_order_and_says_what_a_stricter_limit_and_a_second_pass_do():
    rough = record(P, "mod-literal", shuffle=6, settings=PLAIN, check={"gap": 5e-5})
    exact = record(P, "orig-literal", shuffle=6, settings=PLAIN, check={"gap": 1e-7})
    cured = orders(P, "andersen", 1.0, "WRONG", 1.0, settings=PLAIN)
    records = [*plain(orig=1, andersen=6), rough, exact, *cured]
    found = verdict(5, records)
    assert "1–0 against orig-literal (inconclusive) and 6–0 against andersen-literal" in found.basis
    assert found.word == PARTLY
    assert "1e-6 it is not reproduced against orig-literal." in found.caveat
    pairs, usual, strict, beside = pair_tables(study(records))
    assert pairs.rows[2] == ["orig-literal", "1e-6", "1", "1", NO]
    assert usual.shown.rows == [[P, "7 of 7†", "6 of 7", "0 of 6", "6 of 6", "2 of 3"]]
    assert "cures 2 of the 3 failures" in usual.caption
    assert strict.shown.rows[0][1] == "6 of 7"
    assert beside.rows[1] == [P, "orig-literal", "INFEASIBLE", "6 of 7"]


def test_any_verdict_says_whether_it_depends_on_the_limit():
    def runs(error):
        return [
            one
            for name in LPS
            for method in LITERAL.values()
            for one in orders(
                name, method, 1, 1, 1, settings=PLAIN, check={"gap": error * ("mod" in method)}
            )
        ]

    exact, rough = verdict(3, runs(1e-7)), verdict(3, runs(3e-6))
    assert (exact.word, exact.caveat, rough.word) == (YES, "", YES)
    assert rough.caveat.endswith("1e-6 it is not reproduced.")


def test_claim_4_gives_the_counts_of_pcx_only_on_the_lps_that_it_solved():
    rebuilt = counts("Linf_nine12", 20, 20, 21, 20)
    assert verdict(4, rebuilt).figures[0].rows == [["Linf_nine12", "20–21", "14–15", "20"]]
    upcs = verdict(4, counts("Linf_nine12", 20, 20, 21, 20, origin=Origin.UPC))
    assert (upcs.figures[0].rows, upcs.caveat) == ([["Linf_nine12", "20–21", "14–15"]], "")


def test_the_plain_runs_give_the_word_and_the_guarded_ones_are_judged_too(tmp_path):
    slow = [
        record(name, method, 2.0 if method == "mod-literal" else 1.0, settings=PLAIN)
        for name in LPS
        for method in LITERAL.values()
    ]
    write_report([stored(tmp_path, [*slow, *timed(0.5, 0.5, 0.5)])], tmp_path, print)
    rows = markdown_rows((tmp_path / "report.md").read_text(encoding="utf-8"))
    (plain_row,) = (row for claim, row in rows.items() if claim.startswith("3. "))
    assert plain_row[0].startswith(NO) and rows["3"][0] == YES


def test_a_shared_run_gives_no_time():
    alone = [record(P, m, t, settings=PLAIN) for m, t in (("mod-literal", 1.0), ("full", 20.0))]
    shared = [
        record(P, "mod-literal", 50.0, shuffle=i, shared=True, settings=PLAIN) for i in (1, 2)
    ]
    assert verdict(2, [*alone, *shared]).word == YES


@pytest.mark.parametrize(("power", "grows"), [(0, "0 of 1"), (1, "1 of 1")])
def test_claim_7_reports_the_bound(power, grows):
    rows = [r | {"w_bound": r["mu"] ** -power, "row_ratio": 1e9} for r in trace([1e9] * 9)]
    found = verdict(7, [record(P, "mod-literal", trace=tuple(rows), settings=PLAIN)])
    assert found.figures[0].rows == [[P, "1e+00", "1 of 1", grows]]


def test_a_verdict_names_what_it_is_limited_to():
    rows = trace([1.0] * 4) + trace([10.0**i for i in range(9)], steps=3, d=1)
    records = [record(P, "mod", trace=rows)]
    assert verdict(6, records).label == "partly reproduced, for k + d = 1"
    assert verdict(6, records).basis.endswith("4 of 4 such iterations, and in 0 of 9 others.")
    assert verdict(7, records).label == "not reproduced, for a diagonal F"
