"""Functions of formulas, and the manners of the compiled types."""

from collections.abc import Callable
from functools import reduce
from math import inf
from typing import Any, NoReturn, Protocol, overload

from numpy.typing import ArrayLike

from stackel import _core
from stackel._arrays import Array, apply_ufunc, as_formula, elementwise, refuse_comparison
from stackel._core import Constraint, Expr, Relation, Var

_LONGEST_REPR = 300


class _Function(Protocol):
    @overload
    def __call__(self, a: Expr | float, /) -> Expr: ...
    @overload
    def __call__(self, a: Array, /) -> Array: ...


def _function(compiled: Callable[[Expr], Expr]) -> _Function:
    def function(a: Any, /) -> Any:
        return elementwise(lambda item: compiled(as_formula(item)), a)

    function.__name__ = function.__qualname__ = compiled.__name__
    function.__doc__ = f"{compiled.__name__} of a formula, or of each in an array."
    return function


exp = _function(_core.exp)
log = _function(_core.log)
log10 = _function(_core.log10)
sqrt = _function(_core.sqrt)
sin = _function(_core.sin)
cos = _function(_core.cos)
tan = _function(_core.tan)
atan = _function(_core.atan)
tanh = _function(_core.tanh)


def minimum(first: Expr | Array | float, *others: Expr | Array | float) -> Any:
    """The least of the arguments, element by element for arrays."""
    return elementwise(lambda *items: reduce(_core.minimum, map(as_formula, items)), first, *others)


def maximum(first: Expr | Array | float, *others: Expr | Array | float) -> Any:
    """The greatest of the arguments, element by element for arrays."""
    return elementwise(lambda *items: reduce(_core.maximum, map(as_formula, items)), first, *others)


def between(lower: ArrayLike, body: Expr | Array, upper: ArrayLike) -> Any:
    """The relation lower <= body <= upper, whose ends are numbers."""
    return elementwise(lambda a, b, c: _core.between(float(a), as_formula(b), float(c)), lower, body, upper)


def _relation_text(relation: Relation) -> str:
    if relation.lower == relation.upper:
        return f"{relation.body} == {relation.upper:g}"
    if relation.upper == inf:
        return f"{relation.body} >= {relation.lower:g}"
    return (
        "" if relation.lower == -inf else f"{relation.lower:g} <= "
    ) + f"{relation.body} <= {relation.upper:g}"


def _short_repr(item: object) -> str:
    text = str(item)
    kind = "Expr" if isinstance(item, Expr) else type(item).__name__
    return f"<stackel.{kind} {text[:_LONGEST_REPR]}{' ...' * (len(text) > _LONGEST_REPR)}>"


def _variable_repr(variable: Var) -> str:
    bounds = f"[{variable.lower:g}, {variable.upper:g}]"
    return f"<stackel.Var {variable.name}{', integer' * variable.integer} in {bounds}>"


def _refuse_truth(_: object) -> NoReturn:
    raise TypeError(
        "a formula or relation is neither true nor false until the model is solved; "
        "for a <= x <= b use stackel.between(a, x, b)"
    )


def _refuse_number(_: object) -> NoReturn:
    raise TypeError(
        "a formula has no value: use stackel.exp and the like rather than math's, and result[formula]"
    )


def _refuse_caret(*_: object) -> NoReturn:
    raise TypeError("in Python a power is written x**2, not x^2")


def _refuse_order(*_: object) -> NoReturn:
    raise TypeError("a constraint uses <=, >= or ==; for min and max use stackel.minimum and stackel.maximum")


def _refuse_pickling(*_: object) -> NoReturn:
    raise TypeError("pickle the whole Model, and find its variables again with model.variable(name)")


_METHODS: dict[type, dict[str, object]] = {
    Expr: {
        "__array_ufunc__": apply_ufunc,
        "__bool__": _refuse_truth,
        "__float__": _refuse_number,
        "__gt__": _refuse_order,
        "__hash__": object.__hash__,
        "__lt__": _refuse_order,
        "__ne__": refuse_comparison,
        "__reduce__": _refuse_pickling,
        "__repr__": _short_repr,
        "__xor__": _refuse_caret,
    },
    Var: {"__repr__": _variable_repr},
    Relation: {"__bool__": _refuse_truth, "__repr__": _short_repr, "__str__": _relation_text},
    Constraint: {"__repr__": lambda constraint: f"<stackel.Constraint {constraint.name}>"},
}
for _type, _methods in _METHODS.items():
    for _name, _method in _methods.items():
        setattr(_type, _name, _method)
