"""What a solve, a check and a verification return."""

import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from typing import Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from stackel import _core, _display
from stackel._arrays import Array, as_formula
from stackel._core import Expr, Var

Label = TypeVar("Label")


@dataclass(frozen=True)
class Progress:
    """The state of a run, as a callback sees it."""

    seconds: float
    objective: float | None
    bound: float | None
    nodes: int
    open_nodes: int


@dataclass(frozen=True)
class FollowerResult:
    """A follower's objective at the point, and the proven bound on the best it could do there."""

    name: str
    objective: float | None
    bound: float | None


@dataclass(frozen=True)
class Scenario:
    """A worst case of a forall block, with the slack left in its tightest constraint."""

    block: str
    values: dict[str, float]
    recourse: dict[str, float]
    margin: float | None


@dataclass(frozen=True)
class Level:
    kind: str
    name: str
    variables: int
    integer_variables: int
    constraints: int
    nonlinear_constraints: int
    equalities: int
    objective: str


@dataclass(frozen=True)
class Description:
    """What was understood of a model, and how it would be solved."""

    problem_class: str
    method: str
    reason: str
    levels: list[Level]
    reformulations: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Verification:
    """The verdict on a point: "feasible", "infeasible" or "undecided". True only if it is feasible."""

    verdict: str
    objective: float | None
    violation: float | None
    followers: list[FollowerResult]
    faults: list[str]

    def __bool__(self) -> bool:
        return self.verdict == "feasible"


@dataclass(frozen=True)
class Reply(Verification):
    """What happens at one choice of the leader. The faults say why that choice is not open to it."""

    variables: dict[str, float]
    duals: dict[str, float]
    scenarios: list[Scenario]


def floats(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def _optional_float(value: float | None) -> float | None:
    return None if value is None else float(value)


class Result:
    """The outcome of `Model.solve`. `result[x]` is the value of a variable, formula, array or name."""

    def __init__(self, run: _core.Run | None, text: str, printed: str = "") -> None:
        self._run, self._json, self._printed = run, text, printed
        fields = json.loads(text)
        self.status: str = fields["status"]
        self.stop_reason: str = fields["stop_reason"]
        self.problem_class: str = fields["problem_class"]
        self.method: str = fields["method"]
        self.objective: float | None = _optional_float(fields["objective"])
        self.bound: float | None = _optional_float(fields["bound"])
        self.proof: str = fields["proof"]
        self.variables: dict[str, float] = floats(fields["variables"])
        self.duals: dict[str, float] = floats(fields["duals"])
        self.followers = [FollowerResult(**follower) for follower in fields["followers"]]
        self.scenarios = [Scenario(**scenario) for scenario in fields.get("scenarios", [])]
        self.violation: float | None = _optional_float(fields["violation"])
        self.message: str = fields["message"]
        self.seconds: float = fields["seconds"]
        self.counts: dict[str, int] = fields["counts"]
        self.reformulations: list[str] = fields["reformulations"]

    @overload
    def __getitem__(self, key: Expr | str) -> float: ...
    @overload
    def __getitem__(self, key: Array | list[Expr]) -> NDArray[np.float64]: ...
    @overload
    def __getitem__(self, key: Mapping[Label, Expr]) -> dict[Label, float]: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key in self.variables:
                return self.variables[key]
            if self.objective is None:
                raise KeyError(f"the result holds no point: its status is {self.status}")
            raise KeyError(f"the result has no variable '{key}'{_core.suggestion(key, list(self.variables))}")
        if isinstance(key, Array | list | tuple | np.ndarray):
            items = Array(key).to_numpy()
            return np.array(self._values(list(items.flat))).reshape(items.shape)
        if isinstance(key, Mapping):
            return dict(zip(key, self._values(list(key.values())), strict=True))
        return self._values([key])[0]

    def _values(self, items: list[object]) -> list[float]:
        formulas = [as_formula(item) for item in items]
        if self._run is not None:
            return [self._run.value(formula) for formula in formulas]
        if self.objective is None:
            raise _core.InputError(f"the result holds no point: its status is {self.status}")
        names = [formula.name if isinstance(formula, Var) else None for formula in formulas]
        if all(name in self.variables for name in names):
            return [self.variables[str(name)] for name in names]
        return _core.values_by_name(formulas, list(self.variables), list(self.variables.values()))

    def __reduce__(self) -> tuple[Any, ...]:
        """The copy is without its model, and finds a formula's variables by their names."""
        return Result, (None, self._json, str(self))

    def to_frame(self, part: Literal["variables", "duals", "followers", "scenarios"] = "variables") -> Any:
        """A pandas DataFrame with a row for each variable, dual, follower or scenario."""
        import pandas

        if part == "scenarios":
            rows = [{"block": s.block, "margin": s.margin} for s in self.scenarios]
            values = pandas.DataFrame([s.values | s.recourse for s in self.scenarios])
            return pandas.concat([pandas.DataFrame(rows, columns=["block", "margin"]), values], axis=1)
        if part == "followers":
            columns = ["name", "objective", "bound"]
            return pandas.DataFrame(list(map(astuple, self.followers)), columns=columns).set_index("name")
        if part not in ("variables", "duals"):
            raise ValueError(
                f"a result has frames of variables, duals, followers and scenarios, not '{part}'"
            )
        return pandas.DataFrame(list(getattr(self, part).items()), columns=["name", "value"]).set_index(
            "name"
        )

    def _repr_html_(self) -> str:
        summary = [(self.status, self.objective, self.bound, self.method, self.seconds)]
        scenarios = [(s.block, s.values, s.recourse, s.margin) for s in self.scenarios]
        return (
            _display.table(("status", "objective", "bound", "method", "seconds"), summary)
            + _display.paragraph(self.message)
            + _display.table(("variable", "value"), list(self.variables.items()))
            + _display.table(("follower", "objective", "bound"), list(map(astuple, self.followers)))
            + _display.table(("constraint", "dual"), list(self.duals.items()))
            + _display.table(("block", "scenario", "recourse", "margin"), scenarios)
        )

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def to_json(self) -> str:
        """The result as `stackel solve --json` prints it."""
        return self._json

    def __str__(self) -> str:
        return self._printed if self._run is None else self._run.text().rstrip()

    def __repr__(self) -> str:
        return f"<stackel.Result {self.status}: objective {self.objective}, bound {self.bound}>"
