"""A Pyomo model, with marked blocks or PAO's SubModels, as a stackel.Model."""

from collections.abc import Iterator
from math import inf
from typing import Any

from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core import expr as nodes

import stackel
from stackel._pyomo_formulas import Formulas, is_integer

_CONTAINERS = ("Block", "SubModel", "Piecewise")


def _is_submodel(block: Any) -> bool:
    return bool(block.ctype.__name__ == "SubModel")


def mark_of(block: Any, mark: str) -> Any:
    return getattr(block, mark, None) or getattr(block.parent_component(), mark, None)


def role_of(block: Any) -> str | None:
    return "follower" if _is_submodel(block) else mark_of(block, "_stackel_role")


def _walk(block: Any, kinds: tuple[str, ...]) -> Iterator[Any]:
    for component in block.component_objects(active=True, descend_into=False):
        kind = component.ctype.__name__
        for member in component.values() if kind in kinds or kind in _CONTAINERS else ():
            if member.active and kind in kinds:
                yield member
            if member.active and kind in _CONTAINERS:
                yield from _walk(member, kinds)


def active_data(block: Any, *kinds: str) -> list[Any]:
    """The active members of these kinds of component, also in SubModels. A Reference repeats none."""
    return list(ComponentSet(_walk(block, kinds)))


def refuse_components(source: Any, *kinds: str) -> None:
    if not source.is_constructed():
        raise stackel.InputError("the model is abstract; solve the result of its create_instance()")
    for member in active_data(source, "LogicalConstraint", "Disjunction", *kinds):
        raise stackel.InputError(
            f"'{member.parent_component().name}' is a {member.ctype.__name__}; "
            "transform it into constraints first"
        )


def members_of(items: Any) -> list[Any]:
    """The scalar members of a component, or of nested lists of components."""
    if not hasattr(items, "is_indexed"):
        return [member for item in items for member in members_of(item)]
    return list(items.values()) if items.is_indexed() else [items]


def _submodel_owners(submodels: list[Any]) -> tuple[Any, bool]:
    """In PAO a SubModel chooses each variable that it uses, unless `fixed=` lists it.

    Returns the owners by variable, and whether some SubModel sees another's choice.
    """
    owners, seen = ComponentMap(), ComponentSet()
    for submodel in submodels:
        for inner in active_data(submodel, "SubModel"):
            raise stackel.InputError(
                f"the SubModel '{inner.name}' cannot stand in '{submodel.name}'; "
                "three levels that are zero-sum can be written with forall and exists"
            )
        given = ComponentSet(members_of(submodel._fixed or []))
        for member in active_data(submodel, "Constraint", "Objective"):
            for variable in nodes.identify_variables(member.expr, include_fixed=False):
                if variable in given:
                    seen.add(variable)
                elif owners.setdefault(variable, submodel) is not submodel:
                    raise stackel.InputError(
                        f"both '{owners[variable].name}' and '{submodel.name}' choose '{variable.name}'; "
                        "list it in the fixed= of one"
                    )
    return owners, any(variable in owners for variable in seen)


class Translation:
    """A variable belongs to the SubModel that chooses it, or to the nearest marked block that holds it."""

    def __init__(self, source: Any) -> None:
        refuse_components(source)
        self.model = stackel.Model()
        self.variables: Any = ComponentMap()
        self.constraints: Any = ComponentMap()
        self._source = source
        self._levels: dict[int, stackel.Block] = {id(source): self.model}
        self._equilibria: dict[int, stackel.Equilibrium] = {}
        self._formula = Formulas(self._variable)
        self._owners, self._submodels_meet = _submodel_owners(active_data(source, "SubModel"))
        for constraint in active_data(source, "Constraint"):
            self.constraints[constraint] = self._add_constraint(constraint)
        for pair in active_data(source, "Complementarity"):
            self._add_pair(pair)
        for ordered_set in active_data(source, "SOSConstraint"):
            self._add_ordered_set(ordered_set)
        self._add_objectives()
        for block in [source, *active_data(source, "Block", "SubModel")]:
            for variable, constraint in vars(block).get("_stackel_duals", []):
                self._add_dual(variable, constraint)

    def _level(self, block: Any) -> stackel.Block:
        if block is None:
            return self.model
        if id(block) not in self._levels:
            level, role = self._level(block.parent_block()), role_of(block)
            if role == "exists":
                level = level.exists(block.name)
            elif role is not None and level is not self.model:
                raise stackel.InputError(f"the {role} block '{block.name}' cannot stand in '{level.name}'")
            elif role == "follower":
                level = self._follower(block)
            elif role == "forall":
                level = self.model.forall(block.name)
            self._levels[id(block)] = level
        return self._levels[id(block)]

    def _follower(self, block: Any) -> stackel.Block:
        pessimistic = bool(mark_of(block, "_stackel_pessimistic"))
        group = block.parent_block()
        while group is not None and role_of(group) != "equilibrium":
            group = group.parent_block()
        if group is None and not (_is_submodel(block) and self._submodels_meet):
            return self.model.follower(block.name, pessimistic=pessimistic)
        if pessimistic:
            raise stackel.InputError(f"'{block.name}' stands in an equilibrium, so it cannot be pessimistic")
        if id(group) not in self._equilibria:
            self._equilibria[id(group)] = self.model.equilibrium()
        return self._equilibria[id(group)].follower(block.name)

    def _owner(self, variable: Any) -> stackel.Block:
        if variable in self._owners:
            return self._level(self._owners[variable])
        block = variable.parent_block()
        while block is not None and role_of(block) is None:
            block = block.parent_block()
        return self.model if block is None or _is_submodel(block) else self._level(block)

    def _variable(self, variable: Any) -> Any:
        if variable not in self.variables:
            bounds = (variable.value, variable.value) if variable.fixed else variable.bounds
            self.variables[variable] = self._owner(variable).var(
                variable.name, *bounds, integer=is_integer(variable)
            )
        return self.variables[variable]

    def _add_constraint(self, constraint: Any) -> Any:
        if hasattr(constraint, "_complementarity"):
            raise stackel.InputError(
                f"'{constraint.name}' comes from 'mpec.nl'; solve the model without that transformation"
            )
        block = constraint.parent_block()
        if role_of(block) == "equilibrium":
            raise stackel.InputError(
                f"'{constraint.name}' stands in an equilibrium itself; "
                "write a shared constraint in each follower"
            )
        level = self._level(block)
        add = (
            level.where
            if getattr(constraint.parent_component(), "_stackel_where", False)
            else level.subject_to
        )
        written = constraint.expr
        if isinstance(written, nodes.EqualityExpression):  # the sides as written give the dual its sign
            return add(*self._formula.relations(written), name=constraint.name)
        lower, upper = constraint.lb, constraint.ub
        relation = stackel.between(
            -inf if lower is None else lower, self._formula(constraint.body), inf if upper is None else upper
        )
        return add(relation, name=constraint.name)

    def _expect_in_leader(self, member: Any) -> None:
        level = self._level(member.parent_block())
        if level is not self.model:
            raise stackel.InputError(
                f"the {member.ctype.__name__} '{member.name}' stands in '{level.name}', "
                "but only the leader may have one; state it with binary variables"
            )

    def _add_pair(self, pair: Any) -> None:
        self._expect_in_leader(pair)
        relations = [relation for part in pair._args for relation in self._formula.relations(part)]
        if len(relations) != 2:
            raise stackel.InputError(f"the double inequality in '{pair.name}' needs constant ends")
        if any(relation.lower == relation.upper for relation in relations):  # Pyomo ignores the other part
            self.model.subject_to(next(r for r in relations if r.lower == r.upper), name=pair.name)
        else:
            self.model.complements(relations[0], relations[1], pair.name)

    def _add_ordered_set(self, ordered_set: Any) -> None:
        self._expect_in_leader(ordered_set)
        members = sorted(ordered_set.get_items(), key=lambda item: item[1])
        self.model.sos(
            ordered_set.level, [self._variable(variable) for variable, _ in members], ordered_set.name
        )

    def _add_dual(self, variable: Any, constraint: Any) -> None:
        if not constraint.is_indexed():
            pairs = [(variable, constraint)]
        elif all(index in variable for index in constraint):
            pairs = [(variable[index], member) for index, member in constraint.items()]
        else:
            raise stackel.InputError(f"'{variable.name}' lacks an index that '{constraint.name}' has")
        for price, member in pairs:
            if member not in self.constraints:
                raise stackel.InputError(f"'{member.name}' is not active, so it has no dual")
            self.model.subject_to(self._formula(price) == self.constraints[member].dual)

    def _add_objectives(self) -> None:
        objectives: dict[stackel.Block, Any] = {}
        for objective in active_data(self._source, "Objective"):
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
