"""What a solve, a check and a verification return."""

import json
from dataclasses import dataclass, field
from typing import overload

import numpy as np
from numpy.typing import NDArray

from stackel import _core
from stackel._arrays import Array, as_formula
from stackel._core import Expr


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


def _optional_float(value: float | None) -> float | None:
    return None if value is None else float(value)


class Result:
    """The outcome of `Model.solve`. `result[x]` is the value of a variable, formula, array or name."""

    def __init__(self, run: _core.Run, text: str) -> None:
        self._run, self._json = run, text
        fields = json.loads(text)
        self.status: str = fields["status"]
        self.stop_reason: str = fields["stop_reason"]
        self.problem_class: str = fields["problem_class"]
        self.method: str = fields["method"]
        self.objective: float | None = _optional_float(fields["objective"])
        self.bound: float | None = _optional_float(fields["bound"])
        self.proof: str = fields["proof"]
        self.variables: dict[str, float] = {name: float(value) for name, value in fields["variables"].items()}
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
    def __getitem__(self, key: Expr | str | Array | list[Expr]) -> float | NDArray[np.float64]:
        if isinstance(key, str):
            if key in self.variables:
                return self.variables[key]
            if self.objective is None:
                raise KeyError(f"the result holds no point: its status is {self.status}")
            raise KeyError(f"the result has no variable '{key}'{_core.suggestion(key, list(self.variables))}")
        if isinstance(key, Array | list | tuple | np.ndarray):
            items = Array(key).to_numpy()
            return np.array([self._run.value(as_formula(item)) for item in items.flat]).reshape(items.shape)
        return self._run.value(as_formula(key))

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def to_json(self) -> str:
        """The result as `stackel solve --json` prints it."""
        return self._json

    def __str__(self) -> str:
        return self._run.text().rstrip()

    def __repr__(self) -> str:
        return f"<stackel.Result {self.status}: objective {self.objective}, bound {self.bound}>"
