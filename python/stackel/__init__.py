"""Global optima of bilevel, semi-infinite and mixed-integer nonlinear problems.

Build a `Model`, or `read` one from a file, and call its `solve`.
"""

from stackel._arrays import Array
from stackel._core import Constraint, Expr, InputError, Relation, Var, version
from stackel._formulas import atan, between, cos, exp, log, log10, maximum, minimum, sin, sqrt, tan, tanh
from stackel._model import Block, Equilibrium, Model, parse, read
from stackel._results import (
    Description,
    FollowerResult,
    Level,
    Progress,
    Reply,
    Result,
    Scenario,
    Verification,
)

__version__ = version

__all__ = [
    "Array", "Block", "Constraint", "Description", "Equilibrium", "Expr", "FollowerResult", "InputError",
    "Level", "Model", "Progress", "Relation", "Reply", "Result", "Scenario", "Var", "Verification", "atan",
    "between", "cos", "exp", "log", "log10", "maximum", "minimum", "parse", "read", "sin", "sqrt", "tan",
    "tanh",
]  # fmt: skip

for _name in __all__:
    globals()[_name].__module__ = __name__
