"""Runs SCIP and HiGHS on one thread.

The hand reformulations are all built with PySCIPOpt, and reach HiGHS as MPS files. Both libraries are
imported on first use, so that the data and the .mod texts need neither.
"""

import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

RELATIVE_GAP = 1e-4

# PySCIPOpt's types.
Model: TypeAlias = Any
Variable: TypeAlias = Any
Expression: TypeAlias = Any


@dataclass(frozen=True)
class Outcome:
    """A peer's wall-clock time in its solver, and the optimum that it proved: None at the time limit."""

    seconds: float
    optimum: float | None = None


@dataclass(frozen=True)
class Solution(Outcome):
    """An outcome with the proved bound and the optimal point, by the variables' names."""

    bound: float = 0.0
    values: dict[str, float] = field(default_factory=dict)


def new_model() -> Model:
    """An empty, silent model. Its variables are nonnegative unless they are given `lb`."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    return model


def total(terms: Iterable[Expression]) -> Expression:
    import pyscipopt

    return pyscipopt.quicksum(terms)


def multiplier(model: Model, slack: Expression, largest_slack: float) -> Variable:
    """Requires `slack >= 0`, and returns a multiplier that an SOS1 constraint makes complementary to it."""
    dual = model.addVar()
    slack_variable = model.addVar(ub=largest_slack)
    model.addCons(slack_variable == slack)
    model.addConsSOS1([slack_variable, dual])
    return dual


def run_scip(model: Model, time_limit: float) -> Outcome:
    model.setParam("limits/time", time_limit)
    model.setParam("limits/gap", RELATIVE_GAP)
    model.setParam("lp/threads", 1)
    start = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - start
    status = model.getStatus()
    if status == "timelimit":
        return Outcome(seconds)
    if status not in ("optimal", "gaplimit"):
        raise RuntimeError(f"SCIP ended with the status '{status}'")
    return Outcome(seconds, model.getObjVal())


def load_into_highs(model: Model) -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "model.mps")
        model.writeProblem(path, verbose=False)
        highs.readModel(path)
    return highs


def run_highs(model: Model, time_limit: float, gap: float = RELATIVE_GAP) -> Solution:
    highs = load_into_highs(model)
    highs.setOptionValue("time_limit", max(0.0, float(time_limit)))
    highs.setOptionValue("mip_rel_gap", gap)
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    status = highs.modelStatusToString(highs.getModelStatus())
    if status == "Time limit reached":
        return Solution(seconds)
    if status != "Optimal":
        raise RuntimeError(f"HiGHS ended with the status '{status}'")
    info = highs.getInfo()
    optimum = info.objective_function_value
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return Solution(seconds, optimum, info.mip_dual_bound if model.getNBinVars() else optimum, values)
