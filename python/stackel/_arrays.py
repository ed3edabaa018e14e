"""Arrays of formulas that follow NumPy's rules."""

import operator
from collections.abc import Callable, Iterator
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from stackel import _core
from stackel._core import Expr


def as_formula(value: object) -> Expr:
    if isinstance(value, Expr):
        return value
    if isinstance(value, Real):
        return Expr(float(value))
    advice = "; sum it, or pick one element" if isinstance(value, Array | np.ndarray | list) else ""
    raise TypeError(f"expected a formula or a number, not {type(value).__name__}{advice}")


def _on_formulas(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: function(*map(as_formula, operands))


_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": operator.abs,
    "square": lambda a: a**2,
    "less_equal": _on_formulas(operator.le),
    "greater_equal": _on_formulas(operator.ge),
    "equal": _on_formulas(operator.eq),
    "arctan": _on_formulas(_core.atan),
}
_ELEMENTWISE |= {
    name: _on_formulas(getattr(_core, name))
    for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh", "minimum", "maximum")
}


def unwrap(value: Any) -> Any:
    """Arrays become NumPy's, also inside lists and tuples."""
    if isinstance(value, Array):
        return value.to_numpy()
    return type(value)(map(unwrap, value)) if type(value) in (list, tuple) else value


def wrap(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.item() if value.ndim == 0 else Array(value)
    return type(value)(map(wrap, value)) if type(value) in (list, tuple) else value


def elementwise(function: Callable[..., Any], *operands: Any) -> Any:
    """Applies a function of formulas with broadcasting."""
    plain = [operand.item() if isinstance(operand, np.generic) else operand for operand in operands]
    if all(isinstance(operand, Expr | int | float) for operand in plain):
        return function(*plain)
    arrays = [np.asarray(unwrap(operand), dtype=object) for operand in plain]
    with np.errstate(all="ignore"):
        return wrap(np.frompyfunc(function, len(arrays), 1)(*arrays))


def _matrix_product(matrix: Any, formulas: NDArray[Any]) -> Any:
    """A dense or sparse matrix of numbers times formulas, at a cost that follows the nonzeros."""
    if matrix.shape[-1] != formulas.shape[0]:
        raise ValueError(f"the shapes {matrix.shape} and {formulas.shape} do not fit in a matrix product")
    rows = matrix.reshape((1, matrix.shape[0])) if matrix.ndim == 1 else matrix
    if hasattr(rows, "tocsr"):
        rows = rows.tocsr()
        starts, columns, values = rows.indptr, rows.indices, rows.data
    else:
        at_rows, columns = np.nonzero(rows)
        starts, values = np.searchsorted(at_rows, np.arange(len(rows) + 1)), rows[at_rows, columns]
    parts = (starts.astype(np.int64), columns.astype(np.int64), values.astype(np.float64))
    product = np.empty((rows.shape[0], *formulas.shape[1:]), dtype=object)
    for index in np.ndindex(formulas.shape[1:]):
        column = (slice(None), *index)
        product[column] = _core.sparse_product(*parts, [as_formula(item) for item in formulas[column]])
    return product[0] if matrix.ndim == 1 else product


def _matmul(left: Any, right: Any) -> Any:
    left, right = (side if hasattr(side, "tocsr") else np.asarray(unwrap(side)) for side in (left, right))
    if {left.ndim, right.ndim} <= {1, 2}:
        if left.dtype != object:
            return wrap(_matrix_product(left, right))
        if right.dtype != object:
            product = _matrix_product(right.T, left.T)
            return wrap(product.T if isinstance(product, np.ndarray) else product)
    return wrap(left @ right)


def refuse_comparison(*_: object) -> NoReturn:
    raise TypeError("a constraint uses <=, >= or ==; strict inequalities and != cannot be optimised over")


def apply_ufunc(_: object, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
    """NumPy's hook for its functions on formulas and on arrays of them."""
    if ufunc.__name__ in ("less", "greater", "not_equal"):
        refuse_comparison()
    if ufunc is np.matmul:
        return _matmul(*operands)
    function = _ELEMENTWISE.get(ufunc.__name__)
    if function is None or "out" in options:
        return NotImplemented
    if method == "__call__":
        return elementwise(function, *operands)
    return wrap(getattr(np.frompyfunc(function, ufunc.nin, 1), method)(*unwrap(operands), **options))


class Array(np.lib.mixins.NDArrayOperatorsMixin):
    """An array of variables, formulas, relations or constraints.

    Arithmetic, comparisons, `@`, indexing and NumPy's functions work as on any array.
    """

    __array_ufunc__ = apply_ufunc

    def __init__(self, items: Any) -> None:
        self._items: NDArray[Any] = np.asarray(unwrap(items), dtype=object)

    def to_numpy(self) -> NDArray[Any]:
        """The elements, as an array of objects."""
        return self._items

    @property
    def shape(self) -> tuple[int, ...]:
        return self._items.shape

    @property
    def ndim(self) -> int:
        return self._items.ndim

    @property
    def size(self) -> int:
        return self._items.size

    @property
    def T(self) -> "Array":
        return Array(self._items.T)

    @property
    def dual(self) -> "Array":
        """The duals of an array of a follower's constraints."""
        return Array(elementwise(operator.attrgetter("dual"), self))

    def sum(self, axis: int | None = None) -> Any:
        return wrap(self._items.sum(axis))

    def reshape(self, *shape: Any) -> "Array":
        return Array(self._items.reshape(*shape))

    def ravel(self) -> "Array":
        return Array(self._items.ravel())

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return map(wrap, self._items)

    def __getitem__(self, index: Any) -> Any:
        return wrap(self._items[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._items[index] = unwrap(value)

    def __bool__(self) -> NoReturn:
        raise TypeError("an array of formulas is neither true nor false; for a <= x <= b use stackel.between")

    def __repr__(self) -> str:
        return f"stackel.Array({np.array2string(self._items, separator=', ', formatter={'object': str})})"

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[Any]:
        # Only to an operand that converts to a single object does SciPy leave `sparse @ operand`.
        single = np.empty((), dtype=object)
        single[()] = _Opaque()
        return single

    def __array_function__(self, function: Callable[..., Any], _: object, args: Any, options: Any) -> Any:
        if function in (np.max, np.min):
            ufunc = np.maximum if function is np.max else np.minimum
            return ufunc.reduce(args[0], axis=args[1] if len(args) > 1 else options.get("axis"))
        return wrap(function(*unwrap(args), **{name: unwrap(value) for name, value in options.items()}))

    # `x += 1` makes a new array: formulas are values.
    def _rebind(self, _: object) -> Any:
        return NotImplemented

    __iadd__ = __isub__ = __imul__ = __itruediv__ = __ipow__ = _rebind


class _Opaque:
    def __repr__(self) -> str:
        return "<a stackel.Array: use its to_numpy()>"
