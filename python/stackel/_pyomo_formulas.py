"""Pyomo's expressions as stackel's formulas and relations."""

import operator
from collections.abc import Callable
from math import inf, isinf
from typing import Any

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as nodes

import stackel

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


def is_integer(variable: Any) -> bool:
    if not (variable.is_continuous() or variable.is_integer()):
        raise stackel.InputError(
            f"the domain of '{variable.name}' is neither an interval nor consecutive integers"
        )
    return bool(variable.is_integer())


class Formulas:
    """`variable_of` translates a free variable. `uncertain` maps the ids of Params to formulas."""

    def __init__(self, variable_of: Callable[[Any], Any], uncertain: dict[int, Any] | None = None) -> None:
        self._variable_of = variable_of
        self._uncertain = uncertain or {}
        self._walker = nodes.StreamBasedExpressionVisitor(
            initializeWalker=lambda node: self._leaf(None, node, 0),
            beforeChild=self._leaf,
            exitNode=self._combine,
        )

    def _leaf(self, _: object, node: Any, __: int) -> tuple[bool, Any]:
        """Whether to descend into a node, and if not, its value."""
        if type(node) in native_numeric_types:
            return False, float(node)
        if id(node) in self._uncertain:
            return False, self._uncertain[id(node)]
        if node.is_expression_type() and (self._uncertain or node.is_potentially_variable()):
            return True, None
        if node.is_variable_type() and not node.fixed:
            return False, self._variable_of(node)
        return False, float(pyo.value(node))

    def _combine(self, node: Any, operands: list[Any]) -> Any:
        if node.is_named_expression_type():
            return operands[0]
        is_constant = all(isinstance(operand, float) for operand in operands)
        for kind, function in _OPERATORS.items():
            if isinstance(node, kind) and not is_constant:
                return function(*operands)
        if (
            isinstance(node, nodes.UnaryFunctionExpression)
            and node.getname() in _FUNCTIONS
            and not is_constant
        ):
            return getattr(stackel, node.getname())(*operands)
        if is_constant:
            return float(node._apply_operation(operands))
        raise stackel.InputError(f"the operation '{node.getname()}' is not supported, in {node}")

    def value(self, expression: Any) -> Any:
        """A formula, or a float where there is no variable."""
        return self._walker.walk_expression(expression)

    def __call__(self, expression: Any) -> Any:
        return stackel.Expr(0) + self.value(expression)

    def relations(self, written: Any) -> list[stackel.Relation]:
        """One, or two for a range whose ends vary. A plain formula gives a relation without sides."""
        if isinstance(written, nodes.EqualityExpression):
            return [self(written.args[0]) == self(written.args[1])]
        if isinstance(written, nodes.RangedExpression):
            sides = list(written.args)
        elif isinstance(written, nodes.InequalityExpression):
            is_lower_bound = isinstance(self.value(written.args[0]), float)
            sides = [*written.args, None] if is_lower_bound else [None, *written.args]
        else:
            sides = [None, written, None]
        lower = -inf if sides[0] is None else self.value(sides[0])
        upper = inf if sides[2] is None else self.value(sides[2])
        body = self(sides[1])
        if isinstance(lower, float) and isinstance(upper, float):
            return [stackel.between(lower, body, upper)]
        ends = [(lower, operator.ge), (upper, operator.le)]
        return [compare(body, end) for end, compare in ends if not (isinstance(end, float) and isinf(end))]
