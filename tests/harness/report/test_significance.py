import pytest

from densebench.harness.report.cells import ITERATIONS, SOLVE_TIME
from densebench.harness.report.result_tables import by_method, ranges
from densebench.harness.report.setups import group_setups
from densebench.harness.report.significance import ratio_interval
from densebench.harness.report.table import Best
from tests.harness.report.records import orders, record, repeats


def interval(make, a, b, measure=SOLVE_TIME):
    (setup,) = group_setups([*make("p", "a", *a), *make("p", "b", *b)])
    return ratio_interval(*setup.lines[0].cells.values(), measure)


@pytest.mark.parametrize(
    ("make", "a", "b", "differs"),
    [
        (repeats, (10, 10, 20), (1, 1, 1), True),
        (repeats, (10, 10, 100), (1, 1, 1), True),
        (orders, (10, 10, 20), (1, 1, 1), True),
        (repeats, (10, 11), (1, 1.1), True),
        (repeats, (10,), (1, 1.1, 1.2), True),
        (repeats, (2, 2), (1, 1), True),
        (repeats, (0.3, 0.3, 0.3), (0.3, 0.3), False),
        (repeats, (1.0, 1.5, 1.7), (1, 1.1, 1.2), False),
        # The same times differ only when they are paired by order.
        (repeats, (1.1, 2.3, 4.5, 8.9), (1, 2, 4, 8), False),
        (orders, (1.1, 2.3, 4.5, 8.9), (1, 2, 4, 8), True),
    ],
)
def test_the_rule(make, a, b, differs):
    assert interval(make, a, b).differs == interval(make, b, a).differs == differs


def test_the_interval_is_students():
    # The logarithms' differences are log 2 · (1, 2, 3), and t is 4.303 for two degrees of freedom.
    found = interval(orders, (2, 4, 8), (1, 1, 1))
    assert (found.low, found.high) == pytest.approx(
        [2 ** (2 + s * 4.303 / 3**0.5) for s in (-1, 1)], rel=1e-3
    )


def test_one_run_a_side_tells_nothing_and_repeats_add_nothing_to_a_count():
    assert interval(repeats, (10,), (1,)) is None
    assert interval(repeats, (1, 1, 1), (1, 1, 1), ITERATIONS) is None


def test_a_table_has_the_median_over_orders_and_bolds_what_does_not_differ():
    (setup,) = group_setups(
        [
            *orders("p", "mod", 1.0, 1.2, 0.9, 1.4, 1.1),
            *orders("p", "orig", 1.1, 1.1, 1.0, 1.3, "UNKNOWN"),
            *orders("p", "andersen", 1.0, 1.0, "WRONG", "WRONG", "UNKNOWN"),
            record("p", "full", 9.0),
        ]
    )
    (row,) = by_method("", "", setup.lines, setup.methods, SOLVE_TIME).rows
    assert row == ["p", "1.10", "1.10", "WRONG", "9.00", "orig 4 of 5, andersen 2 of 5"]
    assert [isinstance(cell, Best) for cell in row[1:5]] == [True, True, False, False]
    assert ranges(setup, SOLVE_TIME)[0].rows[1] == ["p", "orig", "4 of 5", "1.00–1.30", "27"]


def test_a_value_that_is_better_than_a_bold_one_is_bold():
    counts = {"best": (14, 14, 14), "steady": (15, 15, 15), "noisy": (12, 16, 19), "bad": (30,) * 3}
    records = [
        record("p", method, shuffle=order, iterations=count)
        for method, some in counts.items()
        for order, count in enumerate(some)
    ]
    (row,) = by_method("", "", group_setups(records)[0].lines, list(counts), ITERATIONS).rows
    assert [cell for cell in row if isinstance(cell, Best)] == ["14", "15", "16"]
