"""SCIP and MAiNGO on single-level problems, and the standard discretisation loops over SCIP on nested ones.

An answer is the minimised objective (infinite if infeasible, None if unsolved) and the solver's own seconds.
"""

import math
from collections.abc import Callable
from typing import Any

import maingopy
import pyscipopt
from dumped_model import Block, Model, Row, Unsupported, Variable

GAP = 1e-4
TOLERANCE = 1e-6
ESCAPE = 1e-4  # a reply counts as infeasible only by this much, which SCIP's tolerances cannot fake

Answer = tuple[float | None, float]
Values = dict[int, Any]

SCIP_FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(pyscipopt, name) for name in ("exp", "log", "sin", "cos")
} | {
    "abs": abs,
    "power": lambda a, p: a ** (int(p) if p == int(p) and p > 0 else p),
    "tan": lambda a: pyscipopt.sin(a) / pyscipopt.cos(a),
}
MAINGO_FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(maingopy, name)
    for name in ("exp", "log", "sin", "cos", "tan", "atan", "tanh", "min", "max")
} | {"abs": maingopy.fabs, "power": lambda a, p: maingopy.pow(a, int(p) if p == int(p) else p)}


class Unsolved(Exception):
    """SCIP ran out of time, or gave no usable answer."""


class Clock:
    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.used = 0.0


class Scip:
    """One subproblem."""

    def __init__(
        self, model: Model, clock: Clock, variables: list[Variable], fixed: Values | None = None
    ) -> None:
        self.model, self.clock = model, clock
        self.scip = pyscipopt.Model()
        self.scip.hideOutput()
        self.own = {
            v.number: self.scip.addVar(lb=v.lower, ub=v.upper, vtype="I" if v.integer else "C")
            for v in variables
        }
        self.values = (fixed or {}) | self.own

    def of(self, node: int, scenario: Values | None = None) -> Any:
        return self.model.formula(node, self.values | (scenario or {}), SCIP_FUNCTIONS)

    def at_most_zero(self, formula: Any) -> None:
        if not isinstance(formula, float):
            self.scip.addCons(formula <= 0)
        elif formula > TOLERANCE:
            self.scip.addCons(self.scip.addVar(lb=1, ub=1) <= 0)

    def add_rows(self, rows: list[Row], scenario: Values | None = None) -> None:
        for row in rows:
            body = self.of(row.body, scenario)
            if row.lower == row.upper and not isinstance(body, float):
                self.scip.addCons(body == row.lower)
                continue
            for sign, limit in row.sides():
                self.at_most_zero(sign * (body - limit))

    def add_any_of(self, formulas: list[Any]) -> None:
        if len(formulas) == 1:
            return self.at_most_zero(formulas[0])
        switches = [self.scip.addVar(vtype="B") for _ in formulas]
        self.scip.addCons(pyscipopt.quicksum(switches) == 1)
        for switch, formula in zip(switches, formulas, strict=True):
            self.at_most_zero(switch * formula)

    def minimize(self, formula: Any, gap: float) -> tuple[float, Values]:
        height = self.scip.addVar(lb=None)
        self.scip.addCons(formula - height <= 0)
        self.scip.setObjective(height)
        time_left = max(0.0, self.clock.limit - self.clock.used)
        self.scip.setParams({"limits/time": time_left, "limits/gap": gap, "limits/absgap": gap})
        self.scip.optimize()
        self.clock.used += self.scip.getSolvingTime()
        if self.scip.getStatus() == "infeasible":
            return math.inf, {}
        if self.scip.getStatus() not in ("optimal", "gaplimit"):
            raise Unsolved
        return self.scip.getObjVal(), {
            number: float(self.scip.getVal(own)) for number, own in self.own.items()
        }


def single_level(model: Model, clock: Clock) -> float:
    problem = Scip(model, clock, model.leader.variables)
    problem.add_rows(model.leader.rows)
    return problem.minimize(problem.of(model.leader.objective), GAP)[0]


def semi_infinite(model: Model, clock: Clock) -> float:
    """Blankenship and Falk's loop."""
    leader = model.leader
    if any(
        b.kind != "forall" or any(model.uses(c.body, leader.variables) for c in b.conditions)
        for b in model.lower_levels
    ):
        raise Unsupported("recourse, or a set that depends on the design")
    cuts = [
        (row, {v.number: float(v.lower or 0) for v in block.variables})
        for block in model.lower_levels
        for row in block.rows
        if not block.conditions
    ]
    while True:
        master = Scip(model, clock, leader.variables)
        master.add_rows(leader.rows)
        for row, scenario in cuts:
            master.add_rows([row], scenario)
        objective, design = master.minimize(master.of(leader.objective), 0.1 * GAP)
        known = len(cuts)
        for block in model.lower_levels if design else []:
            for row, (sign, limit) in [(r, side) for r in block.rows for side in r.sides()]:
                search = Scip(model, clock, block.variables, design)
                search.add_rows(block.conditions)
                slack, scenario = search.minimize(sign * (limit - search.of(row.body)), TOLERANCE)
                if slack < -10 * TOLERANCE:  # SCIP's own tolerance allows no less
                    cuts.append((row, scenario))
        if len(cuts) == known:
            return objective


def moving_rows(model: Model, follower: Block) -> list[Row]:
    return [row for row in follower.rows if model.uses(row.body, model.leader.variables)]


def inner_reply(model: Model, clock: Clock, follower: Block, choice: Values, ceiling: float) -> Values:
    """A nearly optimal reply as deep inside the follower's moving constraints as can be."""
    problem = Scip(model, clock, follower.variables, choice)
    problem.add_rows(follower.rows)
    problem.at_most_zero(problem.of(follower.objective) - ceiling)
    depth = problem.scip.addVar(lb=-1e3)
    for row in moving_rows(model, follower):
        for sign, limit in row.sides():
            problem.at_most_zero(sign * (problem.of(row.body) - limit) - depth)
    return problem.minimize(depth, GAP)[1]


def bilevel(model: Model, clock: Clock) -> float:
    """Mitsos, Lemonidis and Barton's loop, without KKT conditions or branching."""
    leader, followers = model.leader, model.lower_levels
    if model.uses_duals or any(row.lower == row.upper for f in followers for row in moving_rows(model, f)):
        raise Unsupported("a dual, or a follower's equality that depends on the leader")
    inner = [variable for follower in followers for variable in follower.variables]
    rows = leader.rows + [row for follower in followers for row in follower.rows]
    cuts: list[tuple[Block, Values]] = []
    best = math.inf
    while True:
        master = Scip(model, clock, leader.variables + inner)
        master.add_rows(rows)
        for follower, reply in cuts:
            escapes = [
                sign * (limit - master.of(row.body, reply)) + ESCAPE
                for row in moving_rows(model, follower)
                for sign, limit in row.sides()
            ]
            master.add_any_of(
                [master.of(follower.objective) - master.of(follower.objective, reply), *escapes]
            )
        bound, point = master.minimize(master.of(leader.objective), 0.1 * GAP)
        if bound == math.inf or best - bound <= GAP * max(1, abs(bound)):
            return best
        choice = {
            v.number: float(round(point[v.number])) if v.integer else point[v.number]
            for v in leader.variables
        }
        upper = Scip(model, clock, inner, choice)
        upper.add_rows(rows)
        for follower in followers:
            lower = Scip(model, clock, follower.variables, choice)
            lower.add_rows(follower.rows)
            value, reply = lower.minimize(lower.of(follower.objective), TOLERANCE)
            if value == math.inf:
                raise Unsolved
            upper.at_most_zero(upper.of(follower.objective) - value - TOLERANCE)
            if moving_rows(model, follower):
                halfway = 0.5 * (value + model.formula(follower.objective, point, {}))
                reply = inner_reply(model, clock, follower, choice, max(halfway, value + TOLERANCE)) or reply
            cuts.append((follower, reply))
        best = min(best, upper.minimize(upper.of(leader.objective), 0.1 * GAP)[0])
        if best - bound <= GAP * max(1, abs(bound)):
            return best


def run_scip(model: Model, time_limit: float) -> Answer:
    kinds = {block.kind for block in model.lower_levels}
    method = single_level if not kinds else bilevel if kinds == {"follower"} else semi_infinite
    clock = Clock(time_limit)
    try:
        return method(model, clock), clock.used
    except (Unsolved, ArithmeticError, ValueError):
        return None, clock.used


def run_maingo(model: Model, time_limit: float) -> Answer:
    leader = model.leader
    if model.lower_levels or any(v.lower is None or v.upper is None for v in leader.variables):
        raise Unsupported("several levels, or a variable without bounds")

    class Adapter(maingopy.MAiNGOmodel):  # type: ignore[misc]
        def get_variables(self) -> list[Any]:
            kinds = {False: maingopy.VT_CONTINUOUS, True: maingopy.VT_INTEGER}
            return [
                maingopy.OptimizationVariable(maingopy.Bounds(v.lower, v.upper), kinds[v.integer])
                for v in leader.variables
            ]

        def evaluate(self, variables: list[Any]) -> Any:
            def of(node: int) -> Any:
                return maingopy.FFVar(0) + model.formula(node, dict(enumerate(variables)), MAINGO_FUNCTIONS)

            result = maingopy.EvaluationContainer()
            result.objective = of(leader.objective)
            result.eq = [of(row.body) - row.lower for row in leader.rows if row.lower == row.upper]
            inequalities = [row for row in leader.rows if row.lower != row.upper]
            result.ineq = [
                sign * (of(row.body) - limit) for row in inequalities for sign, limit in row.sides()
            ]
            return result

    adapter = Adapter()
    try:
        solver = maingopy.MAiNGO(adapter)
        quiet = {"loggingDestination": 0, "writeResultFile": 0}
        for name, value in ({"epsilonA": GAP, "epsilonR": GAP, "maxTime": time_limit} | quiet).items():
            solver.set_option(name, value)
        status = solver.solve()
    except (maingopy.MAiNGOException, RuntimeError) as refusal:
        raise Unsupported(str(refusal)) from refusal
    seconds = solver.get_cpu_solution_time()
    if status == maingopy.INFEASIBLE:
        return math.inf, seconds
    return (solver.get_objective_value() if status == maingopy.GLOBALLY_OPTIMAL else None), seconds
