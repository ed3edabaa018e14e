"""Labels, changes between solves, pickles, frames and displays."""

import copy
import multiprocessing
import pickle

import pytest

import stackel


def shipping():
    m = stackel.Model()
    demand = m.param_dict("demand", {"Old Town": 20, "Harbour": 22})
    ship = m.var_dict("ship", ["east", "west"], demand, lower=0, upper=30)
    cost = {("east", "Old Town"): 4, ("east", "Harbour"): 9, ("west", "Old Town"): 5, ("west", "Harbour"): 3}
    m.minimize(sum(cost[route] * amount for route, amount in ship.items()))
    needed = m.subject_to({t: ship["east", t] + ship["west", t] >= demand[t] for t in demand}, name="needed")
    return m, demand, ship, needed


def test_labels_name_variables_and_constraints():
    m, _, ship, needed = shipping()
    result = m.solve()
    assert ship["east", "Old Town"].name == "ship[east,'Old Town']"
    assert result[ship] == pytest.approx(dict(zip(ship, [20, 0, 0, 22], strict=True)))
    assert result.duals[needed["Harbour"].name] == pytest.approx(3)
    assert stackel.parse(str(m)).solve().variables == pytest.approx(result.variables)
    assert m.var_dict("z", [1, 2], upper={1: 5, 2: 6})[2].upper == 6
    with pytest.raises(TypeError, match="collections of labels"):
        m.var_dict("w", 3)


def test_changes_reach_the_next_solve_and_no_earlier_result():
    m, demand, ship, _ = shipping()
    before = m.solve()
    demand["Harbour"].fix(25)
    ship["east", "Old Town"].upper = 10
    after = m.solve(start=before)
    assert (before.objective, after.objective) == pytest.approx((146, 165))
    assert (before[2 * demand["Harbour"]], after[2 * demand["Harbour"]]) == (44, 50)
    with pytest.raises(stackel.InputError, match="no number meets"):
        demand["Harbour"].fix(float("nan"))


def test_models_and_results_cross_processes():
    m, demand, ship, _ = shipping()
    cases = []
    for level in (22, 25):
        demand["Harbour"].fix(level)
        cases.append(copy.deepcopy(m))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.map(stackel.Model.solve, cases)
    assert [result[ship["west", "Harbour"]] for result in results] == pytest.approx([22, 25])
    assert results[0][sum(ship.values())] == pytest.approx(42)
    again = pickle.loads(pickle.dumps(results[0]))
    assert (str(again), again.to_json()) == (str(results[0]), results[0].to_json())
    with pytest.raises(TypeError, match="pickle the whole Model"):
        pickle.dumps(ship)


def test_frames():
    result = shipping()[0].solve()
    assert result.to_frame().loc["ship[west,Harbour]", "value"] == pytest.approx(22)
    assert result.to_frame("duals")["value"].tolist() == pytest.approx([4, 3])
    robust = stackel.parse("var x; minimize F: x; forall { var u >= 0, <= 2; c: u <= x; }").solve()
    assert robust.to_frame("scenarios").loc[0, "u"] == pytest.approx(2)
    assert robust.to_frame("followers").empty


def test_displays_keep_text_as_text():
    m = stackel.Model()
    m.minimize(m.var_dict("x", ["<script>"], lower=1)["<script>"])
    for shown in (m._repr_html_(), m.solve()._repr_html_()):
        assert "&lt;script&gt;" in shown and "<script>" not in shown
