"""A deterministic Pyomo model and PyROS's description of its uncertainty, as a stackel.Model."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.contrib import pyros
from pyomo.contrib.pyros.solve_data import ROSolveResults
from pyomo.contrib.pyros.uncertainty_sets import Geometry
from pyomo.core import expr as nodes
from pyomo.core.expr.visitor import identify_mutable_parameters

import stackel
from stackel import _core
from stackel._pyomo_formulas import Formulas, is_integer
from stackel._pyomo_translation import active_data, members_of, refuse_components, role_of

ARGUMENTS = (
    "first_stage_variables", "second_stage_variables", "uncertain_params", "uncertainty_set", "local_solver",
    "global_solver",
)  # fmt: skip
# These steer PyROS's own algorithm, its subsolvers and its log.
_STEERING = (
    "local_solver", "global_solver", "backup_local_solvers", "backup_global_solvers", "decision_rule_order",
    "solve_master_globally", "max_iter", "separation_priority_order", "progress_logger", "keepfiles",
    "bypass_local_separation", "bypass_global_separation", "subproblem_file_directory",
    "subproblem_format_options", "symbolic_solver_labels",
)  # fmt: skip


@dataclass
class _Copy:
    """The adjustable variables and the objective in one scenario, or in all of a forall block."""

    variables: Any
    objective: Any


class RobustTranslation:
    """Takes PyROS's arguments out of `settings`. All but the first-stage variables adjust to the scenario."""

    def __init__(self, source: Any, settings: dict[str, Any]) -> None:
        refuse_components(source, "Complementarity", "SOSConstraint")
        if any(role_of(block) for block in active_data(source, "Block", "SubModel")):
            raise stackel.InputError(
                "a model with an uncertainty set cannot have followers or forall blocks too"
            )
        self.model = stackel.Model()
        self.variables: Any = ComponentMap()
        self._read_arguments(settings)
        self._constraints = active_data(source, "Constraint")
        objectives = active_data(source, "Objective")
        if len(objectives) != 1:
            raise stackel.InputError(f"the model needs one active objective, and has {len(objectives)}")
        self._objective = objectives[0]
        self._copies: list[_Copy] = []
        self._worst = (
            self.model.var(f"{self._objective.name}.worst")
            if self._is_worst_case and self._varies(self._objective.expr)
            else None
        )
        self._add_certain_part()
        self._add_scenarios()

    def _read_arguments(self, settings: dict[str, Any]) -> None:
        for name in ARGUMENTS[:4]:
            if name not in settings:
                raise TypeError(f"a model with uncertain parameters needs the argument '{name}'")
        if settings.pop("p_robustness", None):
            raise stackel.InputError("PyROS's p_robustness is not supported")
        self._first = ComponentSet(members_of(settings.pop("first_stage_variables")))
        for variable in members_of(settings.pop("second_stage_variables")):
            if variable in self._first:
                raise stackel.InputError(f"'{variable.name}' is listed in both stages")
        self._params = members_of(settings.pop("uncertain_params"))
        self._set = settings.pop("uncertainty_set")
        self._nominal = list(settings.pop("nominal_uncertain_param_vals", [])) or list(
            map(pyo.value, self._params)
        )
        if any(not hasattr(param, "is_constant") or param.is_constant() for param in self._params):
            raise stackel.InputError("an uncertain Param must be declared with mutable=True")
        if not len(self._params) == len(self._nominal) == self._set.dim:
            raise stackel.InputError(
                f"there are {len(self._params)} uncertain parameters with {len(self._nominal)} nominal "
                f"values, and the set has {self._set.dim} dimensions"
            )
        self._uncertain = ComponentSet(self._params)
        focus = settings.pop("objective_focus", "nominal")
        kind = pyros.ObjectiveType[focus] if isinstance(focus, str) else pyros.ObjectiveType(focus)
        self._is_worst_case = kind is pyros.ObjectiveType.worst_case
        if "robust_feasibility_tolerance" in settings:
            settings["feas_tol"] = settings.pop("robust_feasibility_tolerance")
        for name in _STEERING:
            settings.pop(name, None)

    def _adjusts(self, expression: Any) -> bool:
        used = nodes.identify_variables(expression, include_fixed=False)
        return any(variable not in self._first and variable not in self._uncertain for variable in used)

    def _is_uncertain(self, expression: Any) -> bool:
        used = [*identify_mutable_parameters(expression), *nodes.identify_variables(expression)]
        return any(leaf in self._uncertain for leaf in used)

    def _varies(self, expression: Any) -> bool:
        return self._adjusts(expression) or self._is_uncertain(expression)

    def _declare(self, level: stackel.Block, variable: Any, suffix: str = "") -> stackel.Var:
        """An uncertain bound is left to `_uncertain_bounds`."""
        written = zip(
            (variable.lower, variable.upper), variable.bounds, variable.domain.bounds(), strict=True
        )
        lower, upper = (own if self._is_uncertain(end) else value for end, value, own in written)
        return level.var(variable.name + suffix, lower, upper, integer=is_integer(variable))

    def _uncertain_bounds(self, variable: Any) -> list[Any]:
        lower = [variable.lower <= variable] if self._is_uncertain(variable.lower) else []
        return lower + ([variable <= variable.upper] if self._is_uncertain(variable.upper) else [])

    def _design(self, variable: Any) -> Any:
        if variable not in self.variables:
            self.variables[variable] = self._declare(self.model, variable)
        return self.variables[variable]

    def _add_certain_part(self) -> None:
        formula = Formulas(self._design)
        self._demands: list[tuple[str, Any]] = []
        used = ComponentSet(nodes.identify_variables(self._objective.expr, include_fixed=False))
        for constraint in self._constraints:
            used.update(nodes.identify_variables(constraint.expr, include_fixed=False))
            if self._varies(constraint.expr):
                self._demands.append((constraint.name, constraint.expr))
            else:
                self.model.subject_to(*formula.relations(constraint.expr), name=constraint.name)
        for variable in (variable for variable in used if variable not in self._uncertain):
            self._demands += [(f"{variable.name}.bound", bound) for bound in self._uncertain_bounds(variable)]
        if self._worst is not None:
            self._set_objective(self._worst)
        elif self._is_worst_case:
            self._set_objective(formula(self._objective.expr))
        else:
            self._set_objective(self._add_copy(self.model, lambda: self.model, self._nominal, ".nominal"))

    def _set_objective(self, formula: Any) -> None:
        (self.model.minimize if self._objective.is_minimizing() else self.model.maximize)(
            formula, self._objective.name
        )

    def _add_copy(
        self, level: stackel.Block, recourse: Callable[[], stackel.Block], values: Sequence[Any], suffix: str
    ) -> Any:
        """Adds the demands at these values of the parameters, and returns the objective there."""
        own = ComponentMap()

        def variable_of(variable: Any) -> Any:
            if variable in self._first:
                return self._design(variable)
            if variable not in own:
                own[variable] = self._declare(recourse(), variable, suffix)
            return own[variable]

        images = [value if isinstance(value, stackel.Expr) else float(value) for value in values]
        formula = Formulas(variable_of, dict(zip(map(id, self._params), images, strict=True)))
        for name, written in self._demands:
            (recourse() if self._adjusts(written) else level).subject_to(
                *formula.relations(written), name=name + suffix
            )
        objective = formula(self._objective.expr)
        if self._worst is not None:
            bound = objective <= self._worst if self._objective.is_minimizing() else objective >= self._worst
            (recourse() if self._adjusts(self._objective.expr) else level).subject_to(
                bound, name=self._objective.name + suffix
            )
        self._copies.append(_Copy(own, objective))
        return objective

    def _add_scenarios(self) -> None:
        if self._set.geometry is Geometry.DISCRETE_SCENARIOS:
            for number, scenario in enumerate(self._set.scenarios):
                self._add_copy(self.model, lambda: self.model, scenario, f".scenario[{number}]")
            return
        forall = self.model.forall("uncertainty")
        quantified = self._set.set_as_constraint()
        bounds = list(self._set.parameter_bounds) or [(None, None)] * len(self._params)
        own = ComponentMap()
        for param, variable, (lower, upper) in zip(
            self._params, quantified.uncertain_param_vars, bounds, strict=True
        ):
            own[variable] = forall.var(param.name, lower, upper)
        values = list(own.values())
        for number, variable in enumerate(quantified.auxiliary_vars):
            own[variable] = forall.var(
                f"uncertainty.share[{number}]", *variable.bounds, integer=is_integer(variable)
            )
        for number, constraint in enumerate(quantified.uncertainty_cons):
            forall.where(*Formulas(own.__getitem__).relations(constraint.expr), name=f"uncertainty[{number}]")
        self._add_copy(forall, functools.cache(lambda: forall.exists("recourse")), values, "")

    def values(self, result: stackel.Result) -> list[tuple[Any, float]]:
        """The design, with the adjustable variables of the nominal scenario, or else of the worst."""
        points = [result.variables] + [result.variables | s.values | s.recourse for s in result.scenarios]
        candidates = []
        for copy in self._copies if self._is_worst_case else self._copies[:1]:
            for point in points:
                try:
                    (value,) = _core.values_by_name([copy.objective], list(point), list(point.values()))
                except stackel.InputError:  # the point is of another scenario
                    continue
                adjusted = [
                    (source, point[own.name]) for source, own in copy.variables.items() if own.name in point
                ]
                candidates.append(
                    (len(adjusted), value if self._objective.is_minimizing() else -value, adjusted)
                )
        design = [(source, result[own.name]) for source, own in self.variables.items() if own.name in result]
        return design + (max(candidates, key=lambda found: found[:2])[2] if candidates else [])


def pyros_results(result: stackel.Result) -> Any:
    conditions = pyros.pyrosTerminationCondition
    outcomes = {
        "optimal": conditions.robust_optimal,
        "infeasible": conditions.robust_infeasible,
        "time_limit": conditions.time_out,
        "node_limit": conditions.max_iter,
    }
    otherwise = conditions.subsolver_error if result.objective is None else conditions.robust_feasible
    return ROSolveResults(
        iterations=result.counts["iterations"],
        time=result.seconds,
        final_objective_value=result.objective,
        pyros_termination_condition=outcomes.get(
            result.stop_reason if result.status == "limit" else result.status, otherwise
        ),
    )
