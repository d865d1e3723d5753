import pickle

import pytest

from densebench import InputError, pulp_solver

pulp = pytest.importorskip("pulp")


def problem(sense=1):
    p = pulp.LpProblem("plan", sense)
    x, y, free = p.add_variable("x", 0, 3), p.add_variable("y", 0), p.add_variable("free")
    fixed = p.add_variable("fixed", 2, 2)
    p += sense * (-2 * x - y + 0.25 * free + 3 * fixed) + 7
    p += x + y + fixed <= 6.5, "capacity"
    p += x - y >= -5, "low"  # with the next one, a range
    p += x - y <= 4, "high"
    p += free + y == -1
    return p


def answer(p):
    values = [number for one in p.variables() for number in (one.varValue, one.dj)]
    return values + [one.pi for one in p.constraints()]


@pytest.mark.parametrize("sense", [1, -1])
def test_the_answer_is_that_of_highs_also_after_a_change(sense):
    ours, theirs, solver = problem(sense), problem(sense), pulp_solver(msg=False, timeLimit=60)
    for side in (6.5, 8.0):
        for p in (ours, theirs):
            p.get_constraint_by_name("capacity").changeRHS(side)
        assert ours.solve(solver) == theirs.solve(pulp.HiGHS(msg=False)) == ours.sol_status == 1
        for one in theirs.variables():  # PuLP's HiGHS gives the duals of the minimisation
            one.dj *= sense
        for one in theirs.constraints():
            one.pi *= sense
        assert answer(ours) == pytest.approx(answer(theirs), abs=1e-6)
        assert solver.result.objective == pytest.approx(theirs.objective.value())
    assert ours.get_constraint_by_name("low").slack == pytest.approx(-5, abs=1e-6)
    assert pickle.loads(pickle.dumps(solver)).options == solver.options


def test_with_no_optimum_the_reason_has_the_models_names_and_no_old_value_is_left():
    p = problem()
    p.solve(pulp_solver())
    p += p.variablesDict()["y"] >= 9, "demand"
    with pytest.warns(UserWarning, match="demand >= 9"):
        assert pulp.LpStatus[p.solve(pulp_solver())] == "Infeasible"
    assert set(answer(p)) == {None}
    p = pulp.LpProblem("runaway", pulp.LpMaximize)
    p += p.add_variable("profit", 0)
    with pytest.warns(UserWarning, match=r"profit to \+inf"):
        assert pulp.LpStatus[p.solve(pulp_solver())] == "Unbounded"
    with pytest.warns(UserWarning, match="limit"):
        assert pulp.LpStatus[problem().solve(pulp_solver(), time_limit=0)] == "Not Solved"


def test_a_problem_with_no_objective_and_two_variables_of_one_name():
    p = pulp.LpProblem("feasible")
    first, second = p.add_variable("x", 0, 1), p.add_variable("x", 5, 6)
    p += first + second == 7
    assert p.solve(pulp_solver()) == 1
    assert (first.varValue, second.varValue) == pytest.approx((1, 6))


def test_what_is_no_lp_is_refused_by_name():
    p = problem()
    p += p.add_variable("build", cat="Binary") <= 1
    with pytest.raises(InputError, match=r"integer variables: .*build"):
        p.solve(pulp_solver())
    p = problem()
    p.sos2["steps"] = {p.variablesDict()["y"]: 1}
    with pytest.raises(InputError, match=r"SOS variables: .*y"):
        p.solve(pulp_solver())
