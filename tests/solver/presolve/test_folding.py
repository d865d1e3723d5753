"""Folding finds an LP's symmetry, merges nothing else, and maps every kind of answer back."""

import json
from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.families import sample
from benchmarks.reference import by_highs
from benchmarks.symmetric import VECTORS, blown_up, with_last_bit_changed
from densebench import LP, linprog, solve, write_mps
from densebench.loops.colours import Colouring
from densebench.solver.presolve.folding import equitable_colours
from tests.support import INF, assert_verdict, densebench


def irregular(seed=0, m=12, n=20):
    """It has no symmetry, and presolve leaves it alone."""
    rng = np.random.default_rng(seed)
    A = rng.uniform(1, 2, (m, n)) * rng.choice([-1, 0, 1], (m, n))
    middle = A @ rng.uniform(2, 3, n)
    return LP(A, rng.normal(size=n), middle - 1, middle + 1, 1, 4)


def by_plain_refinement(lp):
    """The number of classes, from all the colours in every round, with no hash."""
    graph = sp.block_array([[None, lp.A], [lp.A.T, None]]).tolil()
    colours = [*zip(lp.row_lower, lp.row_upper, strict=True)]
    colours += zip(lp.c, lp.lower, lp.upper, strict=True)
    count = 0
    while len(numbers := {c: k for k, c in enumerate(set(colours))}) > count:
        count, own = len(numbers), [numbers[c] for c in colours]
        colours = [
            (own[v], *sorted((own[u], a) for u, a in zip(ends, values, strict=True)))
            for v, (ends, values) in enumerate(zip(graph.rows, graph.data, strict=True))
        ]
    return count


@pytest.mark.parametrize("family", ["symmetric", "symmetric_dual", "nearly_symmetric"])
def test_each_kind_of_answer_maps_back(family):
    seen = Counter()
    for seed in range(60):
        one = sample(family, seed)
        status, optimum = by_highs(one.meant)
        assert_verdict(one.lp, status, optimum and one.unit * optimum)
        seen[status] += 1
    assert min(seen[status] for status in ("OPTIMAL", "INFEASIBLE", "UNBOUNDED")) >= 3


def test_the_classes_are_those_of_a_plain_refinement():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        base = LP(rng.random((30, 30)) < 0.05, np.ones(30), 1, INF, 0, INF)
        lp = blown_up(base, rng, 3)
        assert len(set(equitable_colours(lp))) == by_plain_refinement(lp)


def test_a_chain_that_needs_a_round_for_each_link_folds_in_half():
    n = 20_000
    lp = LP(sp.eye_array(n - 1, n) + sp.eye_array(n - 1, n, k=1), np.ones(n), 1, INF, 0, INF)
    columns = equitable_colours(lp)[lp.m :]
    assert len(set(columns)) == n // 2 and (columns == columns[::-1]).all()


@pytest.mark.parametrize("part", ["A", *VECTORS])
def test_a_difference_in_the_last_bit_keeps_lines_apart(part):
    rng, base = np.random.default_rng(1), irregular()
    many = blown_up(base, rng, 8)
    near = with_last_bit_changed(blown_up(base, rng, 1), rng, part)
    vectors = (np.append(getattr(many, name), getattr(near, name)) for name in VECTORS)
    lp = LP(sp.block_diag([many.A, near.A]), *vectors)
    assert len(set(equitable_colours(lp))) == 2 * (base.m + base.n)


def test_the_confirmation_refuses_colours_that_only_their_keys_make_alike():
    def confirmed(labels):
        starts, ends = np.arange(5, dtype=np.longlong), np.array([2, 3, 0, 1], np.intc)
        keys = np.array([0, 0, 1, 1], np.ulonglong)
        return Colouring(starts, ends, np.array(labels * 2, np.ulonglong), keys).is_equitable()

    assert confirmed([5, 5]) and not confirmed([5, 6])


@pytest.mark.parametrize("method", ["auto", "mod", "full", "augmented"])
def test_only_the_full_presolve_folds_and_the_result_says_so(method):
    base = irregular()
    lp, optimum = blown_up(base, np.random.default_rng(0), 5), 5 * solve(base).objective
    sizes = assert_verdict(lp, "OPTIMAL", optimum, method=method).dimensions
    assert (sizes.folded_rows, sizes.folded_columns) == (4 * base.m, 4 * base.n)
    for presolve in ("paper", "none"):
        sizes = assert_verdict(lp, "OPTIMAL", optimum, method=method, presolve=presolve).dimensions
        assert (sizes.folded_rows, sizes.m) == (0, lp.m)


def test_symmetry_that_only_presolve_uncovers_is_folded():
    lp = blown_up(irregular(), np.random.default_rng(0), 5)
    shifts = np.arange(1.0, lp.m + 1)  # each row has a column of its own that is fixed at 0
    ends = (np.append(bound, 0 * shifts) for bound in (lp.c, lp.lower, lp.upper))
    c, lower, upper = ends
    hidden = LP(
        sp.hstack([lp.A, sp.diags_array(shifts)]), c, lp.row_lower, lp.row_upper, lower, upper
    )
    assert equitable_colours(hidden) is None
    assert assert_verdict(hidden, "OPTIMAL", solve(lp).objective).dimensions.folded_rows == 48


def test_a_limit_leaves_a_point_of_the_original_lp_and_a_later_attempt_does_not_fold():
    lp, said = blown_up(irregular(), np.random.default_rng(0), 5), []
    stopped = solve(lp, total_iterations=2, crossover="off")
    assert (len(stopped.x), len(stopped.y), stopped.status) == (lp.n, lp.m, "UNKNOWN")
    solve(lp, max_iterations=2, crossover="off", notify=said.append)
    assert sum("without folding" in line for line in said) == 1


def test_linprog_gives_a_vertex_of_the_original_lp():
    result = linprog([-1] * 6, np.kron(np.eye(2), np.ones(3)), [1, 1])
    assert sorted(result.x) == pytest.approx([0, 0, 0, 0, 1, 1])


def test_the_log_inspect_and_the_outcome_say_what_was_folded(tmp_path):
    write_mps(blown_up(irregular(), np.random.default_rng(0), 5), path := tmp_path / "lp.mps")
    for command in ("solve", "inspect"):
        assert "48 rows and 80 columns" in " ".join(densebench(command, path).stdout.split())
    outcome = json.loads(densebench("solve", path, "--json").stdout)
    assert (outcome["folded_rows"], outcome["folded_columns"]) == (48, 80)
