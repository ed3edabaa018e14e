"""Games, complementarity, prices and starts from Pyomo, and models written for PAO and PyROS."""

import importlib

import numpy as np
import pyomo.environ as pyo
import pytest
from conftest import COMMAND
from pyomo.contrib import pyros
from pyomo.mpec import Complementarity, complements

import stackel
import stackel.pyomo
from stackel.pyomo import dual, equilibrium, follower


def solve(model, *arguments, **options):
    return pyo.SolverFactory("stackel").solve(model, *arguments, **options)


def solve_through_nl(model):
    return pyo.SolverFactory("asl:stackel", executable=str(COMMAND)).solve(model)


def test_equilibrium():
    m = pyo.ConcreteModel()
    m.Q = pyo.Var(bounds=(0, None))
    m.market = equilibrium()
    m.market.firm = firms = follower(pyo.Block([1, 2]))
    for firm in firms.values():
        firm.q = pyo.Var(bounds=(0, None))
    price = 12 - m.Q - sum(firms[:].q)
    for firm in firms.values():
        firm.profit = pyo.Objective(expr=price * firm.q, sense=pyo.maximize)
    m.profit = pyo.Objective(expr=price * m.Q, sense=pyo.maximize)
    pyo.assert_optimal_termination(solve(m))
    assert pyo.value(m.profit) == pytest.approx(12, rel=1e-3)


@pytest.mark.parametrize(("pessimistic", "best"), [(False, 10), (True, 3)])
def test_pessimism(pessimistic, best):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.b = b = follower(pessimistic=pessimistic)
    b.y = pyo.Var([1, 2], bounds=(0, None))
    b.split = pyo.Constraint(expr=b.y[1] + b.y[2] == m.x)
    b.cost = pyo.Objective(expr=b.y[1] + b.y[2])
    m.safe = pyo.Constraint(expr=b.y[1] <= 3)
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    solve(m)
    assert m.x.value == pytest.approx(best)


@pytest.mark.parametrize("solver", [solve, solve_through_nl])
@pytest.mark.parametrize(
    ("pair", "best"),
    [
        (lambda m: complements(m.x >= 0, m.y >= 0), 4),
        (lambda m: complements(m.x <= 3, m.y <= 7), 1),
        (lambda m: complements(m.x >= m.y, m.y >= 1), 0.5),
        (lambda m: complements(pyo.inequality(1, m.x, 2), m.y), 1),
    ],
)
def test_complementarity(solver, pair, best):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.f = pyo.Objective(expr=(m.x - 2) ** 2 + (m.y - 3) ** 2)
    m.c = Complementarity(expr=pair(m))
    if solver is solve_through_nl:
        pyo.TransformationFactory("mpec.nl").apply_to(m)
    pyo.assert_optimal_termination(solver(m))
    assert pyo.value(m.f) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("solver", [solve, solve_through_nl])
def test_default_piecewise_and_sos1(solver):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 4)), pyo.Var()
    m.curve = pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 2, 3, 4], f_rule=[0, 4, 3, 7, 1], pw_constr_type="EQ")
    m.at = pyo.Constraint(expr=m.x == 1.5)
    m.z = pyo.Var([1, 2, 3], bounds=(0, 2))
    m.one = pyo.SOSConstraint(var=m.z, sos=1)
    m.f = pyo.Objective(expr=m.y - sum(k * m.z[k] for k in m.z))
    pyo.assert_optimal_termination(solver(m))
    assert (m.y.value, pyo.value(m.f)) == pytest.approx((3.5, -2.5))


def market():
    m = pyo.ConcreteModel()
    m.extra = pyo.Var(bounds=(0, 1))
    m.b = b = follower()
    b.make = pyo.Var([1, 2], bounds=(0, None))
    b.cost = pyo.Objective(expr=3 * b.make[1] + 5 * b.make[2])
    b.need = pyo.Constraint([1, 2], rule=lambda b, t: b.make[t] - m.extra >= t)
    m.f = pyo.Objective(expr=m.extra)
    return m


@pytest.mark.parametrize("at_once", [True, False])
def test_dual_suffix(at_once):
    m = market()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = solve(m, load_solutions=at_once)
    if not at_once:
        m.solutions.load_from(results)
    assert [m.dual[m.b.need[t]] for t in (1, 2)] == pytest.approx([3, 5])


@pytest.mark.parametrize("solver", [solve, solve_through_nl])
def test_duals_of_a_single_level(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, None))
    m.f = pyo.Objective(expr=3 * m.x[1] + 2 * m.x[2], sense=pyo.maximize)
    m.both = pyo.Constraint(expr=m.x[1] + m.x[2] <= 4)
    m.first = pyo.Constraint(expr=m.x[1] <= 1)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver(m)
    assert (m.dual[m.both], m.dual[m.first]) == pytest.approx((2, 1))


def test_indexed_dual_and_warmstart():
    m = market()
    m.price = pyo.Var([1, 2])
    dual(m.price, m.b.need)
    m.extra.set_value(7, skip_validation=True)
    assert "extra = 7" in solve(m, warmstart=True).solver.message
    assert [m.price[t].value for t in (1, 2)] == pytest.approx([3, 5])
    assert "start" not in solve(m, warmstart=True).solver.message
    with pytest.raises(TypeError, match="both or neither"):
        dual(m.extra, m.b.need)


@pytest.fixture(scope="module")
def pao():
    with pytest.MonkeyPatch.context() as patch:  # PAO 1.0 needs two names that NumPy 2 has dropped
        patch.setattr(np, "NINF", -np.inf, raising=False)
        patch.setattr(np, "PINF", np.inf, raising=False)
        module = importlib.import_module("pao")
    importlib.reload(stackel.pyomo)
    return module


@pytest.mark.parametrize(("name", "best"), [("bard511", -12), ("pineda", 102), ("toyexample1", -22)])
def test_paos_own_examples(pao, name, best):
    model = getattr(pao.pyomo.examples, name).create()
    with pao.Solver("stackel", mip_solver="cbc") as solver:
        results = solver.solve(model)
    assert results.check_optimal_termination()
    assert results.solver.best_feasible_objective == pytest.approx(best)


def test_three_levels_of_submodels_are_refused(pao):
    with pytest.raises(stackel.InputError, match="'L.B' cannot stand in 'L'"):
        solve(pao.pyomo.examples.anadalingam.create())


def test_fixed_decides_who_owns_a_variable(pao):
    m = pyo.ConcreteModel()
    m.y = pyo.Var(bounds=(0, 10))
    m.z = pyo.Var(bounds=(0, 10))
    m.L = pao.pyomo.SubModel(fixed=[])
    m.L.x = pyo.Var(bounds=(0, 4))
    m.L._fixed = [m.L.x, m.z]
    m.L.f = pyo.Objective(expr=(m.y - m.L.x - m.z / 2) ** 2)
    m.R = pao.pyomo.SubModel(fixed=m.y)
    m.R.f = pyo.Objective(expr=(m.z - m.y / 2) ** 2)
    m.f = pyo.Objective(expr=m.L.x - m.y)
    solve(m)
    assert (m.L.x.value, m.y.value, m.z.value) == pytest.approx((4, 16 / 3, 8 / 3), abs=1e-3)
    m.R._fixed = []
    with pytest.raises(stackel.InputError, match="both 'L' and 'R' choose 'y'"):
        solve(m)


def stocking():
    """Stock costs 2, and what the demand exceeds it by costs 3, up to 1."""
    m = pyo.ConcreteModel()
    m.d = pyo.Param([0, 1], initialize=2, mutable=True)
    m.stock = pyo.Var(bounds=(0, 20))
    m.rush = pyo.Var(bounds=(0, 1))
    m.left = pyo.Var(bounds=(0, 30))
    m.balance = pyo.Constraint(expr=m.left == m.stock + m.rush - m.d[0] - 2 * m.d[1])
    m.cost = pyo.Objective(expr=2 * m.stock + 3 * m.rush)
    return m


@pytest.mark.parametrize(
    ("uncertainty", "peak"),
    [
        (pyros.BoxSet([(1, 3), (1, 3)]), 9),
        (pyros.BudgetSet([[1, 1]], [1], origin=[2, 2]), 8),
        (pyros.CardinalitySet([2, 2], positive_deviation=[1, 1], gamma=1.5), 8.5),
        (pyros.PolyhedralSet([[-1, 0], [0, -1], [1, 1]], [0, 0, 5]), 10),
        (pyros.AxisAlignedEllipsoidalSet([2, 2], [0.3, 0.2]), 6.5),
        (pyros.EllipsoidalSet([2, 2], [[0.09, 0], [0, 0.04]]), 6.5),
        (pyros.DiscreteScenarioSet([(2, 2), (1, 3), (4, 2)]), 8),
    ],
)
def test_pyros_sets(uncertainty, peak):
    m = stocking()
    results = solve(m, [m.stock], [m.rush], m.d, uncertainty, None, None, decision_rule_order=1)
    assert results.pyros_termination_condition is pyros.pyrosTerminationCondition.robust_optimal
    assert results.final_objective_value == pytest.approx(2 * max(6, peak - 1), abs=3e-3)
    assert m.left.value == pytest.approx(m.stock.value + m.rush.value - 6, abs=1e-5)
    results = solve(
        m,
        first_stage_variables=m.stock,
        second_stage_variables=m.rush,
        uncertain_params=[m.d],
        uncertainty_set=uncertainty,
        options={"objective_focus": pyros.ObjectiveType.worst_case},
    )
    assert (results.final_objective_value, m.stock.value) == pytest.approx((2 * peak, peak), abs=1e-2)
    assert m.d[0].value == 2


def test_agreement_with_pyros_itself():
    def model():
        m = pyo.ConcreteModel()
        m.p = pyo.Param(initialize=1, mutable=True)
        m.x = pyo.Var(bounds=(0, 4 * m.p), initialize=0)
        m.y = pyo.Var(bounds=(0, 5), initialize=0)
        m.c = pyo.Constraint(expr=m.p * m.x + m.y <= 3 + m.p**2)
        m.f = pyo.Objective(expr=2 * m.x + m.y, sense=pyo.maximize)
        return m

    found = []
    for name in ("pyros", "stackel"):
        m, subsolver = model(), pyo.SolverFactory("stackel")
        arguments = (
            m,
            [m.x, m.y],
            [],
            [m.p],
            pyros.DiscreteScenarioSet([(1,), (0.5,), (2,)]),
            subsolver,
            subsolver,
        )
        results = pyo.SolverFactory(name).solve(
            *arguments, objective_focus=pyros.ObjectiveType.worst_case, solve_master_globally=True
        )
        found.append((results.pyros_termination_condition, round(results.final_objective_value, 3)))
    assert found[0] == found[1] == (pyros.pyrosTerminationCondition.robust_optimal, 6)
