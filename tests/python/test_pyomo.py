import pyomo.environ as pyo
import pytest

import stackel
from stackel.pyomo import dual, exists, follower, forall, where


def test_indexed_followers_and_a_cloned_model():
    m = pyo.ConcreteModel()
    m.price = pyo.Var(bounds=(0, 4))
    m.taste = pyo.Param([1, 2], initialize={1: 3, 2: 5}, mutable=True)

    @m.Block([1, 2])
    def buyer(block, k):
        block.amount = pyo.Var(bounds=(0, 10))
        block.utility = pyo.Objective(
            expr=(m.taste[k] - m.price) * block.amount - block.amount**2 / 2, sense=pyo.maximize
        )

    follower(m.buyer)
    m.revenue = pyo.Objective(expr=m.price * sum(m.buyer[:].amount), sense=pyo.maximize)
    copy = m.clone()
    results = pyo.SolverFactory("stackel").solve(copy)
    assert pyo.check_optimal_termination(results)
    assert results.problem.lower_bound == pytest.approx(8, abs=1e-3)
    assert results.problem.upper_bound >= results.problem.lower_bound
    assert copy.buyer[2].amount.value == pytest.approx(3, abs=0.05)


def test_duals():
    m = pyo.ConcreteModel()
    m.offer = pyo.Var(bounds=(0, 100))
    m.price = pyo.Var()
    m.market = market = follower()
    market.own = pyo.Var(bounds=(0, 100))
    market.cheap = pyo.Var(bounds=(0, 40))
    market.dear = pyo.Var(bounds=(0, 200))
    market.cost = pyo.Objective(expr=20 * market.cheap + 50 * market.dear)
    market.offered = pyo.Constraint(expr=market.own <= m.offer)
    market.balance = pyo.Constraint(expr=market.own + market.cheap + market.dear == 100)
    dual(m.price, market.balance)
    m.income = pyo.Objective(expr=m.price * market.own, sense=pyo.maximize)
    pyo.SolverFactory("stackel").solve(m)
    assert (m.price.value, market.own.value) == pytest.approx((50, 60), rel=1e-3)


def test_forall_where_exists():
    m = pyo.ConcreteModel()
    m.size = pyo.Var(bounds=(0, 10))
    m.cost = pyo.Objective(expr=m.size)
    m.cases = forall()
    m.cases.load = pyo.Var(bounds=(0, 5))
    m.cases.likely = where(pyo.Constraint(expr=m.cases.load**2 <= 9))
    m.cases.run = run = exists()
    run.flow = pyo.Var(bounds=(0, 10))
    run.limits = pyo.ConstraintList()
    run.limits.add(2 * run.flow >= m.cases.load)
    run.limits.add(run.flow <= m.size)
    pyo.SolverFactory("stackel").solve(m)
    assert m.size.value == pytest.approx(1.5, abs=1e-3)


def test_statuses_fixed_variables_and_late_loading():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.n = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.shift = pyo.Var(initialize=2.2)
    m.shift.fix()
    m.f = pyo.Objective(expr=pyo.exp(m.x) - m.x + abs(m.n - m.shift) + pyo.floor(m.shift))
    solver = pyo.SolverFactory("stackel")
    results = solver.solve(m, load_solutions=False)
    assert m.n.value is None
    m.solutions.load_from(results)
    assert (m.n.value, pyo.value(m.f)) == (2, pytest.approx(3.2, abs=1e-3))
    assert solver.solve(m, timelimit=0).solver.termination_condition == "maxTimeLimit"

    m.f.expr = m.x
    assert solver.solve(m).solver.termination_condition == "unbounded"
    m.c = pyo.Constraint(expr=2 * m.n == 1)
    assert solver.solve(m).solver.termination_condition == "infeasible"
    m.g = pyo.Objective(expr=m.n)
    with pytest.raises(stackel.InputError, match="both objectives"):
        solver.solve(m)
