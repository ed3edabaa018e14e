"""Pyomo models with followers and uncertainty. Importing this registers `SolverFactory("stackel")`."""

import operator
from collections.abc import Callable
from math import inf
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as nodes
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition

import stackel

__all__ = ["StackelSolver", "dual", "exists", "follower", "forall", "where"]


def _marked(role: str, block: Any) -> Any:
    block = pyo.Block(concrete=True) if block is None else block
    if getattr(block, "ctype", None) is not pyo.Block:
        raise TypeError(f"only a Pyomo Block can be marked as {role}, not {type(block).__name__}")
    block._stackel_role = role
    return block


def follower(block: Any = None) -> Any:
    """Marks a block, or a new one, as a follower. An indexed block gives one for each member."""
    return _marked("follower", block)


def forall(block: Any = None) -> Any:
    """Marks a block, or a new one, whose constraints must hold for every value of its variables."""
    return _marked("forall", block)


def exists(block: Any = None) -> Any:
    """Marks a block, or a new one, as the recourse of the forall block that holds it."""
    return _marked("exists", block)


def where(constraint: Any) -> Any:
    """Marks a whole Constraint of a forall block as one that restricts the scenarios."""
    if constraint.parent_component() is not constraint:
        raise TypeError("mark the whole Constraint with where(), not one of its members")
    constraint._stackel_where = True
    return constraint


def dual(variable: Any, constraint: Any) -> None:
    """Makes a leader's variable the dual of a follower's constraint."""
    block = constraint.parent_block()
    block._stackel_duals = [*vars(block).get("_stackel_duals", []), (variable, constraint)]


def _role(block: Any) -> str | None:
    return getattr(block, "_stackel_role", None) or getattr(block.parent_component(), "_stackel_role", None)


_OPERATORS: dict[type, Callable[..., Any]] = {
    nodes.SumExpression: lambda *terms: sum(terms),
    nodes.ProductExpression: operator.mul,
    nodes.DivisionExpression: operator.truediv,
    nodes.PowExpression: operator.pow,
    nodes.NegationExpression: operator.neg,
    nodes.AbsExpression: operator.abs,
    nodes.numeric_expr.MinExpression: stackel.minimum,
    nodes.numeric_expr.MaxExpression: stackel.maximum,
}
_FUNCTIONS = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "atan", "tanh")


class _Translation:
    """A Pyomo model as a stackel.Model. A variable belongs to the nearest marked block that holds it."""

    def __init__(self, source: Any) -> None:
        if not source.is_constructed():
            raise stackel.InputError("the model is abstract; solve the result of its create_instance()")
        self.model = stackel.Model()
        self.variables: Any = ComponentMap()
        self._source = source
        self._levels: dict[int, stackel.Block] = {id(source): self.model}
        self._walker = nodes.StreamBasedExpressionVisitor(
            initializeWalker=lambda node: self._leaf(None, node, 0),
            beforeChild=self._leaf,
            exitNode=self._combine,
        )
        constraints = ComponentMap()
        for component in source.component_objects(active=True):
            if component.ctype.__name__ in (
                "SOSConstraint",
                "LogicalConstraint",
                "Disjunction",
                "Complementarity",
            ):
                raise stackel.InputError(
                    f"'{component.name}' is a {component.ctype.__name__}; transform it into constraints first"
                )
        for constraint in source.component_data_objects(pyo.Constraint, active=True):
            constraints[constraint] = self._add_constraint(constraint)
        self._add_objectives()
        for block in source.block_data_objects(active=True):
            for variable, constraint in vars(block).get("_stackel_duals", []):
                self.model.subject_to(self._formula(variable) == constraints[constraint].dual)

    def _level(self, block: Any) -> stackel.Block:
        if block is None:
            return self.model
        if id(block) not in self._levels:
            level, role = self._level(block.parent_block()), _role(block)
            if role == "exists":
                level = level.exists(block.name)
            elif role is not None and level is not self.model:
                raise stackel.InputError(f"the {role} block '{block.name}' cannot stand in '{level.name}'")
            elif role is not None:
                level = (
                    self.model.follower(block.name) if role == "follower" else self.model.forall(block.name)
                )
            self._levels[id(block)] = level
        return self._levels[id(block)]

    def _variable(self, variable: Any) -> Any:
        if variable not in self.variables:
            if not (variable.is_continuous() or variable.is_integer()):
                raise stackel.InputError(
                    f"the domain of '{variable.name}' is neither an interval nor consecutive integers"
                )
            level = self._level(variable.parent_block())
            self.variables[variable] = level.var(
                variable.name, *variable.bounds, integer=variable.is_integer()
            )
        return self.variables[variable]

    def _leaf(self, _: object, node: Any, __: int) -> tuple[bool, Any]:
        """Whether to descend into a node, and if not, its value."""
        if type(node) in native_numeric_types:
            return False, float(node)
        if not node.is_potentially_variable() or (node.is_variable_type() and node.fixed):
            return False, float(pyo.value(node))
        return (False, self._variable(node)) if node.is_variable_type() else (True, None)

    def _combine(self, node: Any, operands: list[Any]) -> Any:
        if node.is_named_expression_type():
            return operands[0]
        for kind, function in _OPERATORS.items():
            if isinstance(node, kind):
                return function(*operands)
        if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in _FUNCTIONS:
            return getattr(stackel, node.getname())(*operands)
        if all(isinstance(operand, float) for operand in operands):
            return float(pyo.value(node))
        raise stackel.InputError(f"the operation '{node.getname()}' is not supported, in {node}")

    def _formula(self, expression: Any) -> Any:
        return stackel.Expr(0) + self._walker.walk_expression(expression)

    def _add_constraint(self, constraint: Any) -> Any:
        level = self._level(constraint.parent_block())
        add = (
            level.where
            if getattr(constraint.parent_component(), "_stackel_where", False)
            else level.subject_to
        )
        written = constraint.expr
        if isinstance(written, nodes.EqualityExpression):  # the sides as written give the dual its sign
            return add(self._formula(written.args[0]) == self._formula(written.args[1]), name=constraint.name)
        lower, upper = constraint.lb, constraint.ub
        relation = stackel.between(
            -inf if lower is None else lower, self._formula(constraint.body), inf if upper is None else upper
        )
        return add(relation, name=constraint.name)

    def _add_objectives(self) -> None:
        objectives: dict[stackel.Block, Any] = {}
        for objective in self._source.component_data_objects(pyo.Objective, active=True):
            level = self._level(objective.parent_block())
            if level in objectives:
                raise stackel.InputError(
                    f"'{objectives[level]}' and '{objective}' are both objectives of '{level.name}'; "
                    "deactivate one, or mark a follower's block with stackel.pyomo.follower"
                )
            objectives[level] = objective
            (level.minimize if objective.is_minimizing() else level.maximize)(
                self._formula(objective.expr), objective.name
            )
        self.maximizing = self.model in objectives and not objectives[self.model].is_minimizing()


_TERMINATIONS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "error": (SolverStatus.error, TerminationCondition.internalSolverError),
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "node_limit": (SolverStatus.aborted, TerminationCondition.maxIterations),
    "memory_limit": (SolverStatus.aborted, TerminationCondition.resourceInterrupt),
    "interrupted": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "stalled": (SolverStatus.warning, TerminationCondition.minStepLength),
}


def _pyomo_results(result: stackel.Result, maximizing: bool) -> Any:
    results = SolverResults()
    results.solver.name = "stackel"
    outcome = result.stop_reason if result.status == "limit" else result.status
    results.solver.status, results.solver.termination_condition = _TERMINATIONS[outcome]
    results.solver.message = result.message or result.status
    results.solver.wallclock_time = result.seconds
    lower, upper = (result.objective, result.bound) if maximizing else (result.bound, result.objective)
    results.problem.sense = pyo.maximize if maximizing else pyo.minimize
    results.problem.lower_bound = -inf if lower is None else lower
    results.problem.upper_bound = inf if upper is None else upper
    return results


class StackelSolver:
    """`options` are those of `stackel.Model.solve`, and `result` is the last stackel.Result."""

    name = "stackel"

    def __init__(self, options: dict[str, Any] | None = None) -> None:
        self.options = Bunch(**(options or {}))
        self.result: stackel.Result | None = None

    def available(self, exception_flag: bool = False) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, stackel.__version__.split(".")))

    def __enter__(self) -> "StackelSolver":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: dict[str, Any] | None = None,
        **keywords: Any,
    ) -> Any:
        """Returns Pyomo's SolverResults. The leader's and the followers' variables take their values."""
        for about_files in ("keepfiles", "symbolic_solver_labels"):
            keywords.pop(about_files, None)
        translation = _Translation(model)
        settings: dict[str, Any] = {**self.options, **(options or {}), **keywords}
        if timelimit is not None:
            settings["time_limit"] = timelimit
        self.result = result = translation.model.solve(verbose=tee, **settings)
        if tee:
            print(result)
        results = _pyomo_results(result, translation.maximizing)
        values = [
            (source, result[own.name]) for source, own in translation.variables.items() if own.name in result
        ]
        if load_solutions:
            for variable, value in values:
                variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
        elif values:
            solution = results.solution.add()
            solution._cuid = False
            solution.status = (
                SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
            )
            for variable, value in values:
                solution.variable[variable.name] = {"Value": value}
        return results


pyo.SolverFactory.register("stackel", doc="Global solver for bilevel and semi-infinite problems")(
    StackelSolver
)
