"""Pyomo models with followers and uncertainty. Importing this registers `SolverFactory("stackel")`."""

import sys
from math import inf
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition

import stackel
from stackel._pyomo_translation import Translation

__all__ = ["StackelSolver", "dual", "equilibrium", "exists", "follower", "forall", "where"]


def _marked(role: str, block: Any) -> Any:
    block = pyo.Block(concrete=True) if block is None else block
    if getattr(block, "ctype", None) is not pyo.Block:
        raise TypeError(f"only a Pyomo Block can be marked as {role}, not {type(block).__name__}")
    block._stackel_role = role
    return block


def follower(block: Any = None, *, pessimistic: bool = False) -> Any:
    """Marks a block, or a new one, as a follower. An indexed block gives one for each member."""
    block = _marked("follower", block)
    block._stackel_pessimistic = pessimistic
    return block


def equilibrium(block: Any = None) -> Any:
    """Marks a block, or a new one, whose followers see each other and settle in a Nash equilibrium."""
    return _marked("equilibrium", block)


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
    """Makes a leader's variable the dual of a follower's constraint, or each member of an indexed one."""
    if variable.is_indexed() != constraint.is_indexed():
        raise TypeError(f"of '{variable.name}' and '{constraint.name}', both or neither must be indexed")
    block = constraint.parent_block()
    block._stackel_duals = [*vars(block).get("_stackel_duals", []), (variable, constraint)]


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


def _load(values: list[tuple[Any, float]]) -> None:
    for variable, value in values:
        variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)


def _deliver(model: Any, translation: Translation, result: stackel.Result, load: bool) -> Any:
    """Puts the values and the duals into the model, or else into Pyomo's results."""
    results = _pyomo_results(result, translation.maximizing)
    values = [
        (source, result[own.name]) for source, own in translation.variables.items() if own.name in result
    ]
    duals = [
        (source, result.duals[source.name])
        for source in translation.constraints
        if source.name in result.duals
    ]
    suffix = model.component("dual")
    wants_duals = isinstance(suffix, pyo.Suffix) and suffix.import_enabled()
    if load:
        _load(values)
        if wants_duals:
            suffix.clear_all_values()
            suffix.update_values(duals)
    elif values:
        solution = results.solution.add()
        solution._cuid = False
        solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
        for variable, value in values:
            solution.variable[variable.name] = {"Value": value}
        for constraint, value in duals if wants_duals else []:
            solution.constraint[constraint.name] = {"Dual": value}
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

    def warm_start_capable(self) -> bool:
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
        *uncertainty: Any,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: dict[str, Any] | None = None,
        **keywords: Any,
    ) -> Any:
        """Returns Pyomo's SolverResults. The leader's and the followers' variables take their values.

        Given PyROS's arguments, it solves that robust problem and returns PyROS's kind of results.
        """
        for about_files in ("keepfiles", "symbolic_solver_labels"):
            keywords.pop(about_files, None)
        settings: dict[str, Any] = {**self.options, **(options or {}), **keywords}
        tee = settings.pop("tee", tee)
        if timelimit is not None:
            settings["time_limit"] = timelimit
        if not uncertainty and "uncertainty_set" not in settings:
            translation = Translation(model)
            return _deliver(
                model, translation, self._run(translation, tee, warmstart, settings), load_solutions
            )

        from stackel._pyros import ARGUMENTS, RobustTranslation, pyros_results  # PyROS is slow to import

        settings.update(zip(ARGUMENTS[: len(uncertainty)], uncertainty, strict=True))
        load_solutions = settings.pop("load_solution", load_solutions)
        robust = RobustTranslation(model, settings)
        result = self._run(robust, tee, warmstart, settings)
        if load_solutions and result.objective is not None:
            _load(robust.values(result))
        return pyros_results(result)

    def _run(self, translation: Any, tee: bool, warmstart: bool, settings: dict[str, Any]) -> stackel.Result:
        if warmstart:
            known = translation.variables.items()
            settings["start"] = {own.name: source.value for source, own in known if source.value is not None}
        result: stackel.Result = translation.model.solve(verbose=tee, **settings)
        self.result = result
        if tee:
            print(result)
        return result


_SUMMARY = "Global solver for bilevel and semi-infinite problems"
pyo.SolverFactory.register("stackel", doc=_SUMMARY)(StackelSolver)

# If PAO is imported later, its Solver finds the name among Pyomo's, and returns Pyomo's kind of results.
if "pao" in sys.modules:
    from stackel._pao import register

    register(StackelSolver, _SUMMARY)
