import numpy as np
import pytest

import densebench

cp = pytest.importorskip("cvxpy")


def model(seed, sense):
    rng, x, t = np.random.default_rng(seed), cp.Variable(4), cp.Variable(3, bounds=[-1, 2])
    constraints = [
        rng.standard_normal((12, 4)) @ x <= rng.uniform(1, 2, 12),
        cp.sum(x) + t[0] == 0.5,
        rng.standard_normal(4) @ x + t[1] >= -0.3,
        cp.norm(x, 1) <= 5,
    ]
    objective = rng.standard_normal(4) @ x + rng.standard_normal(3) @ t + 7
    return cp.Problem(sense(objective), constraints)


@pytest.mark.parametrize("sense", ["Minimize", "Maximize"])
@pytest.mark.parametrize("seed", range(3))
def test_values_and_duals_are_those_of_highs(seed, sense):
    ours, theirs = (model(seed, getattr(cp, sense)) for _ in range(2))
    assert ours.solve(solver=densebench.cvxpy_solver()) == pytest.approx(theirs.solve(cp.HIGHS))
    assert (ours.status, ours.solution.opt_val) == ("optimal", pytest.approx(theirs.value))
    for a, b in zip(ours.variables(), theirs.variables(), strict=True):
        assert a.value == pytest.approx(b.value, abs=1e-6)
    for a, b in zip(ours.constraints, theirs.constraints, strict=True):
        assert a.dual_value == pytest.approx(b.dual_value, abs=1e-6)
    assert ours.solver_stats.num_iters > 0


def test_infeasible_unbounded_and_without_rows():
    x, solver = cp.Variable(2, nonneg=True), densebench.cvxpy_solver()
    for objective, constraints, status, value in [
        (cp.Minimize(x[0]), [cp.sum(x) >= 3, cp.sum(x) <= 2], "infeasible", np.inf),
        (cp.Maximize(x[0]), [x[0] - x[1] <= 1], "unbounded", np.inf),
        (cp.Minimize(cp.sum(x) + 2), [], "optimal", 2),
    ]:
        problem = cp.Problem(objective, constraints)
        assert (problem.solve(solver=solver), problem.status) == (value, status)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_options_and_a_limit(capsys):
    problem = model(0, cp.Minimize)
    problem.solve(solver=densebench.cvxpy_solver(log=True), total_iterations=2)
    assert problem.status == "user_limit"
    assert "iteration limit of 2" in capsys.readouterr().out


def test_what_is_no_lp_is_refused():
    x, whole = cp.Variable(2), cp.Variable(integer=True)
    for objective, word in [(whole, "integer"), (cp.sum_squares(x), "quadratic")]:
        with pytest.raises(cp.SolverError, match=word):
            cp.Problem(cp.Minimize(objective), [x >= 1]).solve(solver=densebench.cvxpy_solver())


def test_an_infeasible_problem_has_a_certificate_in_its_duals():
    x, A, b = cp.Variable(3), np.array([[1.0, 2, 0], [0, -1, 1], [1, 0, 0]]), np.array([1.0, 1, 9])
    below, equal = A @ x <= b, x[0] + x[1] + x[2] == 5
    problem = cp.Problem(cp.Maximize(x[0]), [below, equal])
    problem.solve(solver=densebench.cvxpy_solver())
    y, w = below.dual_value, equal.dual_value
    assert problem.status == "infeasible"
    assert y.min() >= 0 and y @ b + 5 * w < 0
    assert A.T @ y + w == pytest.approx(np.zeros(3), abs=1e-8 * y.max())


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_time_limit_is_taken():
    problem = model(0, cp.Minimize)
    problem.solve(solver=densebench.cvxpy_solver(), time_limit=np.inf)
    assert problem.status == "optimal"
    problem.solve(solver=densebench.cvxpy_solver(timeout=60), time_limit=0)
    assert (problem.status, problem.solver_stats.num_iters) == ("user_limit", 0)
    problem.solve(solver=densebench.cvxpy_solver(time_limit=0), timeout=60)
    assert problem.status == "optimal"


def test_the_method_can_be_given_in_the_call():
    problem, solver = model(0, cp.Minimize), densebench.cvxpy_solver(dense="0.1", form="primal")
    for method, splits in (("full", False), (None, True)):
        problem.solve(solver=solver, method=method)
        assert (problem.solver_stats.extra_stats.trace[0].k > 0) == splits
    with pytest.raises(cp.SolverError, match="needs solver"):
        problem.solve(solver=cp.HIGHS, method="full")
