"""Equilibria, pessimism, complementarity, prices, starts and replies, from Python and the command."""

import json

import pytest
from conftest import ROOT, endless_model

import stackel

MOORE_BARD = ROOT / "examples/moore_bard.mod"
TIED = """var x >= 0, <= 10; maximize F: 5*y1 + y2 - 2*x; {}
pessimistic follower {{ var y1 >= 0, <= 6; var y2 >= 0, <= 4; minimize f: y1 + y2; split: y1 + y2 = x; }}"""


def duopoly(cost=lambda q, total: -(12 - total) * q, **kind):
    m = stackel.Model()
    lead = m.var("Q", 0)
    market = m.equilibrium()
    firms = [market.follower(name) for name in ("one", "two")]
    sales = [firm.var(f"q_{firm.name}", 0, 20, **kind) for firm in firms]
    for firm, q in zip(firms, sales, strict=True):
        firm.minimize(cost(q, lead + sum(sales)))
    m.maximize((12 - lead - sum(sales)) * lead)
    return m


def test_an_equilibrium_is_solved_verified_and_written():
    m = duopoly()
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(12, rel=1e-3))
    assert list(result.variables) == ["Q", "q_one", "q_two"]
    assert [level.kind for level in m.check().levels] == ["leader"] + 2 * ["equilibrium follower"]
    assert m.verify({"Q": 6, "q_one": 2, "q_two": 2})
    assert "'two' would not answer so" in m.verify({"Q": 6, "q_one": 1.5, "q_two": 3}).faults[0]
    assert stackel.parse(str(m)).solve().objective == pytest.approx(12, rel=1e-3)


def test_a_nonconvex_rival_is_refused_by_name():
    with pytest.raises(stackel.InputError, match="'one' of an equilibrium .* 'one_objective'"):
        duopoly(lambda q, total: stackel.sin(q) * total).solve()
    with pytest.raises(stackel.InputError, match="'q_one' is integer"):
        duopoly(integer=True).solve()


@pytest.mark.parametrize(
    "cost", ["r * y^2 - y", "exp(y) / r - 3 * y", "y - 4 * y / (y + r)", "(y - r)^4", "y - r * log(y)"]
)
def test_convexity_is_in_a_rivals_own_variables(cost):
    m = stackel.parse(
        "var x >= 0, <= 1; minimize F: x + sum {k in 1..2} p[k].y; equilibrium { follower p {k in 1..2} {"
        f"var y >= 0.1, <= 3; var r = p[3 - k].y; minimize f: {cost}; }} }}"
    )
    assert m.check().problem_class == "bilevel"


def test_a_contest():
    result = stackel.parse(
        "var v >= 1, <= 4; maximize F: a + b - v^2 / 8; equilibrium {"
        "follower { var a >= 0.1, <= 3; maximize f: v * a / (a + b) - a; }"
        "follower { var b >= 0.1, <= 3; maximize g: v * b / (a + b) - b; } }"
    ).solve(node_limit=3000)
    assert result.objective == pytest.approx(0.5, abs=1e-3)


def test_verification_tries_every_optimal_reply_of_a_pessimist():
    m = stackel.parse(TIED.format(""))
    assert m.solve().objective == pytest.approx(14)
    assert m.verify({"x": 6, "y1": 2, "y2": 4})
    assert "would make 'F' worse" in m.verify({"x": 6, "y1": 6, "y2": 0}).faults[0]
    guarded = stackel.parse(TIED.format("safe: y1 <= 3;"))
    assert "would break 'safe'" in guarded.verify({"x": 6, "y1": 2, "y2": 4}).faults[0]


def test_a_pessimistic_price_stays_just_off_the_tie():
    m = stackel.Model()
    price = m.var("price", 0, 10)
    buyer = m.follower("buyer", pessimistic=True)
    buys = buyer.var("buys", 0, 1)
    buyer.minimize((price - 5) * buys)
    m.maximize(price * buys)
    result = m.solve()
    assert (result.status, result[buys]) == ("optimal", 1)
    assert 4.999 < result[price] < 5 <= result.bound + 1e-9


def test_pessimists_with_separate_minima_or_none():
    mirrored = (
        "var x >= 0.25, <= 4; minimize F: (x - 2)^2 + y;"
        "pessimistic follower { var y >= -2, <= 2; minimize f: y^4 - 2*x*y^2; }"
    )
    result = stackel.parse(mirrored).solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(1.381444, abs=2e-4))
    endless = "minimize F: z; pessimistic follower { var y; var z >= 0, <= 1; minimize f: y; }"
    assert stackel.parse(endless).solve().status == "infeasible"
    with pytest.raises(stackel.InputError, match="pessimistic follower 'follower', whose duals"):
        stackel.parse(TIED.format("c: split.dual <= 3;")).solve()


@pytest.mark.parametrize("harm", ["minimize F: x + z;", "c: z <= x;"])
def test_a_tie_that_always_harms_is_named(harm):
    result = stackel.parse(
        f"var x >= 0, <= 2; {harm} pessimistic follower {{ var y >= 0; var z >= 0; minimize f: y; }}"
    ).solve()
    assert result.status == "infeasible" and "an optimal reply breaks" in result.message


def test_a_varying_power_keeps_its_zero_when_it_is_copied():
    result = stackel.parse(
        "var x >= 1, <= 2; minimize F: x - 3 * y^x;"
        "pessimistic follower { var y >= 0, <= 1; var z >= 0, <= 1; minimize f: z; }"
    ).solve(node_limit=2000)
    assert (result.objective, result["y"]) == pytest.approx((1, 0), abs=1e-3)


def test_a_large_market_is_verified_through_its_total():
    m = stackel.parse((ROOT / "examples/cournot.mod").read_text().replace("n := 50", "n := 120"))
    result = m.solve()
    assert result.status == "optimal"
    moved = result.variables | {"firm[120].output": 1}
    assert any("would not answer so" in fault for fault in m.verify(moved).faults)


def test_complements_and_ordered_sets():
    m = stackel.Model()
    x = m.vars("x", 3, -4)
    m.minimize(((x - [1, 2, 3]) ** 2).sum())
    m.sos(2, x, "near")
    assert m.solve().objective == pytest.approx(1, abs=1e-3)
    assert "'near' does not allow" in m.verify({"x[0]": 1, "x[1]": 0, "x[2]": 3}).faults[0]
    m.complements(x[1] >= 0, x[2] >= 0, "either")
    for method in ("auto", "spatial"):
        result = m.solve(method=method)
        assert (result.problem_class, result.objective) == ("single-level", pytest.approx(5, abs=1e-3))
    assert "Neither part of 'either'" in m.verify({"x[0]": 0, "x[1]": 2, "x[2]": 3}).faults[0]


def test_complements_beside_a_forall():
    result = stackel.parse(
        "var a >= 0, <= 9; var b >= 0, <= 9; minimize F: 2*a + 3*b; c: a >= 0 complements b >= 0;"
        "forall { var u >= 0, <= 1; d: a * u + b * (2 - u) + a >= 2; }"
    ).solve()
    assert result.objective == pytest.approx(4, abs=1e-3)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_duals_are_rates_of_the_optimal_value(unit):
    m = stackel.parse(
        "var x >= 1, <= 2; minimize F: x;"
        f"follower {{ var y >= 0; var z >= 0; maximize f: {unit} * (log(y) + z);"
        f"cap: {unit} * y <= {unit} * 4 * x; low: -z >= -3; idle: y + z <= 99; }}"
        "follower whole { var n integer >= 0; minimize g: n; need: n >= x; }"
    )
    assert m.solve().duals == pytest.approx({"cap": 0.25, "low": -unit, "idle": 0}, rel=1e-4)


def test_duals_of_one_level_of_namesakes_and_of_those_in_use():
    lp = stackel.parse("var a >= 0; var b >= 0; maximize F: 3*a + 2*b; c: a + b <= 4; d: a <= 1;")
    assert lp.solve().duals == pytest.approx({"c": 2, "d": 1})
    twice = (
        "follower a { var y; minimize f: y; c: y >= 1; } follower b { var z; minimize g: 2*z; c: z >= 1; }"
    )
    assert stackel.parse(twice).solve().duals == pytest.approx({"a.c": 1, "b.c": 2})
    bidding = stackel.read(ROOT / "examples/bidding.mod").solve()
    assert bidding.duals["balance[day]"] == pytest.approx(bidding["balance[day].dual"])


def test_a_start_is_the_point_of_a_run_that_finds_no_better():
    m = stackel.parse(endless_model())
    good = m.solve(node_limit=3000, threads=1)
    assert m.solve(node_limit=1, threads=1).objective is None
    assert m.solve(node_limit=1, threads=1, start=good).objective <= good.objective + 1e-6


@pytest.mark.parametrize("method", ["auto", "sandwich"])
@pytest.mark.parametrize("x", [0, 1, 2, 2.5, 8, 99])
def test_no_start_changes_the_optimum(x, method):
    result = stackel.read(MOORE_BARD).solve(start={"x": x}, method=method)
    assert (result.status, result.objective, result["y"]) == ("optimal", -22, 2)
    assert ("The start was not used" in result.message) == (x in (0, 2.5, 99))


def test_starts_come_from_declarations_and_files(command, tmp_path):
    m = stackel.parse("var x >= 0 := 1; var y {1..2} := 3; minimize F: x; c: x >= 2;")
    for model in (m, stackel.parse(str(m))):
        result = model.solve()
        assert result.objective == pytest.approx(2) and "'c' is violated" in result.message
    with pytest.raises(stackel.InputError, match="'xx', which is not in the model"):
        m.solve(start={"xx": 1})
    (tmp_path / "start.json").write_text('{"x": 0}')
    assert "The start was not used" in command("solve", MOORE_BARD, "--start", "start.json").stdout


def test_a_result_file_without_the_later_fields_is_read(command, tmp_path):
    (tmp_path / "old.json").write_text(
        '{"format": 1, "status": "optimal", "stop_reason": "proved", "problem_class": "bilevel",'
        '"method": "branch-cut", "objective": -22, "bound": -22, "variables": {"x": 2, "y": 2},'
        '"followers": [{"name": "follower", "objective": 2, "bound": 2}], "violation": 0, "message": "",'
        '"seconds": 0.001, "counts": {"iterations": 0, "nodes": 1, "subproblems": 1}}'
    )
    assert command("verify", MOORE_BARD, "old.json").stdout.startswith("The point is feasible.\n")
    assert json.loads(command("reply", MOORE_BARD, "old.json", "--json").stdout)["objective"] == -22
    result = json.loads(command("solve", MOORE_BARD, "--start", "old.json", "--json").stdout)
    assert (result["format"], result["objective"], result["message"]) == (1, -22, "")


def test_reply_of_followers(command, tmp_path):
    (tmp_path / "choice.json").write_text('{"x": 6, "y": 4}')
    done = command("reply", MOORE_BARD, "choice.json", "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["variables"], answer["objective"]) == (0, {"x": 6, "y": 1}, -16)
    assert duopoly().reply({"Q": 3}).variables == pytest.approx({"Q": 3, "q_one": 3, "q_two": 3})
    forbidden = stackel.parse(TIED.format("safe: y1 <= 1;")).reply({"x": 6})
    assert not forbidden and "'safe'" in forbidden.faults[0]
    assert (forbidden.variables["y1"], forbidden.duals["split"]) == pytest.approx((2, 1))
    assert "no optimal reply" in stackel.read(MOORE_BARD).reply({"x": 0}).faults[0]


@pytest.mark.parametrize("demand", ["c: 2 * u <= x;", "exists { var z >= 0, <= 9; a: z >= 2*u; b: z <= x; }"])
@pytest.mark.parametrize("x", [1, 8])
def test_reply_gives_the_worst_scenario(x, demand):
    m = stackel.parse(f"var x >= 0, <= 9; minimize F: x; forall {{ var u >= 0, <= 3; {demand} }}")
    answer = m.reply({"x": x})
    (worst,) = answer.scenarios
    assert bool(answer) == (x == 8) and worst.values["u"] == pytest.approx(3)
    assert worst.margin == pytest.approx((x - 6) / (2 if worst.recourse else 1), abs=1e-4)


def test_the_report_says_what_was_checked(tmp_path):
    stackel.parse(TIED.format("")).solve(report=tmp_path / "run.html")
    page = (tmp_path / "run.html").read_text()
    assert "none is worse for the leader" in page and "<td>split</td><td>1</td>" in page


def test_one_follower_of_many_is_refuted_in_its_own_names():
    m = stackel.parse(
        "var x >= 1, <= 2; minimize F: x + h[2].need.dual;"
        "follower h {k in 1..3} { var q <= 9e6; minimize f: k * q / 1e6; need: q >= 1e6 * k * x; }"
    )
    point = m.solve().variables
    assert m.verify(point) and point["h[2].need.dual"] == pytest.approx(2e-6)
    (fault,) = m.verify(point | {"h[3].q": 4e6}).faults
    assert "'h[3]' would not answer so: with h[3].q = 3000000 " in fault
    (fault,) = m.verify(point | {"h[2].need.dual": 1e-6}).faults
    assert "multipliers of 'h[2]'" in fault


def test_a_thousand_homes():
    result = stackel.parse(
        "set K := 1..1000; var price >= 0, <= 10; maximize revenue: price * sum {k in K} home[k].q;"
        "follower home {k in K} { var q >= 0; maximize surplus: (k/100 - price)*q - q^2/2; }"
    ).solve()
    best = max(p / 1000 * sum(max(k / 100 - p / 1000, 0) for k in range(1, 1001)) for p in range(3300, 3370))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))
    assert result["home[1000].q"] == pytest.approx(10 - result["price"])
