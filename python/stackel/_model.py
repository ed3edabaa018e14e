"""Models, their blocks, and running the solver."""

import json
import os
import sys
import textwrap
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from math import inf
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from stackel import _core, _display
from stackel._arrays import Array, as_formula
from stackel._core import Constraint, Expr, Relation, Var
from stackel._labels import labelled_name, labels_of, value_for
from stackel._results import (
    Description,
    FollowerResult,
    Level,
    Progress,
    Reply,
    Result,
    Scenario,
    Verification,
    floats,
)

Path = str | os.PathLike[str]
Option = str | float | bool | None
Point = Result | Reply | Mapping[str, float] | Mapping[Var, float]
Bounds = float | Mapping[Any, float] | None


def _element_name(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{','.join(map(str, index))}]" if name else ""


def _relations(item: object) -> Iterator[Relation]:
    if isinstance(item, Relation):
        yield item
    elif isinstance(item, Iterable) and not isinstance(item, str):
        for inner in item:
            yield from _relations(inner)
    elif isinstance(item, bool | np.bool_):
        raise TypeError(f"this comparison has no variables, so Python has reduced it to {item}")
    else:
        raise TypeError(f"expected a relation such as x + y <= 1, not {type(item).__name__}")


def _add_relations(add: Callable[[Relation, str], Constraint], items: tuple[Any, ...], name: str) -> Any:
    if len(items) == 1 and isinstance(items[0], Relation):
        return add(items[0], name)
    if len(items) == 1 and isinstance(items[0], Mapping):
        return {
            label: _add_relations(add, (item,), labelled_name(name, label))
            for label, item in items[0].items()
        }
    relations = list(_relations(items))
    shape = items[0].shape if len(items) == 1 and isinstance(items[0], Array) else (len(relations),)
    pairs = zip(relations, np.ndindex(shape), strict=True)
    return Array([add(relation, _element_name(name, index)) for relation, index in pairs]).reshape(shape)


def _names_and_values(point: Point) -> tuple[list[str], list[float]]:
    values = point.variables if isinstance(point, Result | Reply) else point
    return [key if isinstance(key, str) else key.name for key in values], [float(v) for v in values.values()]


def _verdict(fields: dict[str, Any]) -> dict[str, Any]:
    followers = [FollowerResult(**follower) for follower in fields["followers"]]
    return {key: fields[key] for key in ("verdict", "objective", "violation", "faults")} | {
        "followers": followers
    }


def _as_relation(part: Relation | Expr | float) -> Relation:
    if isinstance(part, bool | np.bool_):
        raise TypeError(f"this comparison has no variables, so Python has reduced it to {part}")
    return part if isinstance(part, Relation) else _core.between(-inf, as_formula(part), inf)


class Block:
    """One level of a model: the leader, a follower, a forall or an exists."""

    def __init__(self, core: _core.Block) -> None:
        self._block = core

    @property
    def name(self) -> str:
        return self._block.name

    def var(
        self,
        name: str = "",
        lower: float | None = None,
        upper: float | None = None,
        *,
        integer: bool = False,
        binary: bool = False,
    ) -> Var:
        """A new variable of this level. It is free unless bounds are given."""
        if not isinstance(name, str):
            raise TypeError("a variable's name comes first, as in var('x', 0, 10)")
        if isinstance(lower, Expr) or isinstance(upper, Expr):
            raise TypeError(
                f"the bounds of '{name}' must be numbers; use subject_to for a bound that is a formula"
            )
        low, high = -inf if lower is None else float(lower), inf if upper is None else float(upper)
        if binary:
            low, high = max(low, 0), min(high, 1)
        return self._block.var(name, low, high, bool(integer or binary))

    def vars(
        self,
        name: str,
        shape: int | tuple[int, ...],
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        integer: bool = False,
        binary: bool = False,
    ) -> Array:
        """An array of new variables, named as `x[0,1]`. The bounds may be arrays."""
        items = np.empty(shape, dtype=object)
        lows: Any = np.broadcast_to(np.asarray(-inf if lower is None else lower), items.shape)
        highs: Any = np.broadcast_to(np.asarray(inf if upper is None else upper), items.shape)
        for index in np.ndindex(items.shape):
            items[index] = self.var(
                _element_name(name, index), lows[index], highs[index], integer=integer, binary=binary
            )
        return Array(items)

    def var_dict(
        self,
        name: str,
        *labels: Iterable[Hashable],
        lower: Bounds = None,
        upper: Bounds = None,
        integer: bool = False,
        binary: bool = False,
    ) -> dict[Any, Var]:
        """A new variable for each label, or for each tuple of several sets. The bounds may be mappings."""
        return {
            label: self.var(
                labelled_name(name, label),
                value_for(lower, label),
                value_for(upper, label),
                integer=integer,
                binary=binary,
            )
            for label in labels_of(labels)
        }

    def minimize(self, objective: Expr | float, name: str = "") -> None:
        """Sets this level's objective, in place of any earlier one."""
        self._block.minimize(as_formula(objective), name)

    def maximize(self, objective: Expr | float, name: str = "") -> None:
        """Sets this level's objective, in place of any earlier one."""
        self._block.maximize(as_formula(objective), name)

    @overload
    def subject_to(self, relation: Relation, /, *, name: str = "") -> Constraint: ...
    @overload
    def subject_to(self, *relations: Relation | Iterable[Any], name: str = "") -> Any: ...
    def subject_to(self, *relations: Any, name: str = "") -> Any:
        """Adds relations, or arrays or iterables of them. Returns the constraint, or an array of several.

        A dict of relations gives a dict of constraints, which are named by its labels.
        """
        return _add_relations(self._block.subject_to, relations, name)

    def where(self, *relations: Relation | Iterable[Any], name: str = "") -> Any:
        """In a forall: restricts the scenarios."""
        return _add_relations(self._block.where, relations, name)

    def exists(self, name: str = "") -> "Block":
        """In a forall: a block of recourse, chosen once the scenario is known."""
        return Block(self._block.exists(name))

    def __repr__(self) -> str:
        return f"<stackel.Block {self.name}>"


class Equilibrium:
    """Convex followers that see each other and settle in a Nash equilibrium, which the leader picks."""

    def __init__(self, core: _core.Equilibrium) -> None:
        self._equilibrium = core

    def follower(self, name: str = "") -> Block:
        """A new follower, which also sees the variables of the others in this equilibrium."""
        return Block(self._equilibrium.follower(name))


def _interruptibly(run: _core.Run, work: Callable[[], str]) -> str:
    """Works in another thread, because only the main one sees Ctrl-C, and only while it runs Python."""
    future: Future[str] = Future()

    def perform() -> None:
        try:
            future.set_result(work())
        except BaseException as error:  # raised again in the caller's thread
            future.set_exception(error)

    worker = threading.Thread(target=perform, name="stackel")
    try:
        worker.start()
        future.exception()
    except KeyboardInterrupt:
        run.stop()
    except BaseException:
        run.stop()
        raise
    return future.result()


class _ProgressPrinter:
    def __init__(self) -> None:
        self._last = Progress(0, None, None, 0, 0)

    def __call__(self, now: Progress) -> None:
        if now.objective != self._last.objective or now.seconds >= self._last.seconds + 1:
            print(
                f"{now.seconds:9.3f} s {now.nodes:10} nodes   objective {now.objective}   bound {now.bound}",
                file=sys.stderr,
            )
            self._last = now


class Model(Block):
    """A whole problem, and its leader's block."""

    def __init__(self) -> None:
        self._model = _core.Model()
        super().__init__(self._model)

    @classmethod
    def _around(cls, core: _core.Model) -> "Model":
        model = cls()
        model._block = model._model = core
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        attributes = {key: value for key, value in vars(self).items() if key not in ("_block", "_model")}
        return _unpickled, (type(self), self._model.to_archive()), attributes

    def follower(self, name: str = "", *, pessimistic: bool = False) -> Block:
        """A new follower, which sees the leader's variables and its own.

        Of a pessimistic one's optimal replies the worst for the leader counts, and the leader's constraints
        must hold for every one.
        """
        return Block(self._model.follower(name, bool(pessimistic)))

    def equilibrium(self) -> Equilibrium:
        """A new group of followers that see each other."""
        return Equilibrium(self._model.equilibrium())

    def complements(self, first: Relation | Expr, second: Relation | Expr, name: str = "") -> None:
        """Two inequalities of which one is tight, or a range and a formula that is zero inside it."""
        self._model.complements(_as_relation(first), _as_relation(second), name)

    def sos(self, type: int, variables: Iterable[Var], name: str = "") -> None:
        """A special ordered set of type 1 or 2: all of the variables are zero but for so many neighbours."""
        self._model.sos(type, list(variables), name)

    def param(self, name: str, value: float) -> Var:
        """A number that every level sees, and that `fix` changes for the next solve."""
        return self.var(name, value, value)

    def param_dict(self, name: str, values: Mapping[Any, float]) -> dict[Any, Var]:
        """A parameter for each entry of a mapping or a pandas Series."""
        return {label: self.param(labelled_name(name, label), value) for label, value in values.items()}

    def forall(self, name: str = "") -> Block:
        """A new block whose constraints hold for every value of its variables."""
        return Block(self._model.forall(name))

    @property
    def variables(self) -> list[Var]:
        """The variables of every level."""
        return self._model.variables()

    @property
    def notes(self) -> list[str]:
        """The reader's remarks, such as the commands that it skipped."""
        return self._model.notes()

    def variable(self, name: str) -> Var:
        """The variable of this name, on any level."""
        try:
            return self._model.variable(name)
        except _core.InputError as error:
            hint = _core.suggestion(name, [variable.name for variable in self.variables])
            raise _core.InputError(f"{error}{hint}") from None

    def _run(self, options: Mapping[str, Option]) -> _core.Run:
        run = _core.Run(self._model)
        for name, value in options.items():
            if value is not None:
                run.set_option(name, str(value).lower() if isinstance(value, bool | np.bool_) else str(value))
        return run

    def solve(
        self,
        *,
        callback: Callable[[Progress], object] | None = None,
        verbose: bool = False,
        report: Path | None = None,
        start: Point | None = None,
        checkpoint: Path | None = None,
        resume: Path | None = None,
        **options: Option,
    ) -> Result:
        """Solves the model and verifies the answer.

        `callback` is told of each better point, and of the bound about ten times a second; it stops the run
        by returning True. `verbose` prints the progress, and `report` names an HTML file to write. `start`
        is a result, or the leader's values. `checkpoint` names a file that keeps the state of the search,
        and `resume` one to go on from. Ctrl-C stops the run and returns the best point. The other keywords
        are the command's options:
        """
        run = self._run(options)
        if start is not None:
            run.set_start(*_names_and_values(start))
        run.set_files(os.fspath(checkpoint or ""), os.fspath(resume or ""))
        if report is not None:
            _core.check_writable(os.fspath(report))
        listeners = [listener for listener in (callback, _ProgressPrinter() if verbose else None) if listener]
        failures: list[BaseException] = []

        def notify(
            seconds: float, objective: float | None, bound: float | None, nodes: int, open_nodes: int
        ) -> None:
            try:
                for listener in [] if failures else listeners:
                    answer = listener(Progress(seconds, objective, bound, nodes, open_nodes))
                    if answer is True or answer is np.True_:
                        run.stop()
            except BaseException as error:  # the solver unwinds by itself, and the caller sees this then
                failures.append(error)
                run.stop()

        result = Result(
            run, _interruptibly(run, lambda: run.solve(report is not None, notify if listeners else None))
        )
        if failures:
            raise failures[0]
        if report is not None:
            _core.write_file(os.fspath(report), run.html(os.path.splitext(os.path.basename(report))[0]))
        return result

    def check(self, **options: Option) -> Description:
        """The model's levels and class, and the method that `solve` would run."""
        fields = json.loads(self._run(options).describe())
        levels = [Level(**level) for level in fields["levels"]]
        return Description(
            fields["problem_class"], fields["method"], fields["reason"], levels, fields["reformulations"]
        )

    def verify(self, point: Point, **options: Option) -> Verification:
        """Is this point feasible, would each follower answer so, and does it hold in every scenario?"""
        run, given = self._run(options), _names_and_values(point)
        return Verification(**_verdict(json.loads(_interruptibly(run, lambda: run.verify(*given)))))

    def reply(self, choice: Point, **options: Option) -> Reply:
        """How each follower answers this choice of the leader, or which scenario is worst for it."""
        run, given = self._run(options), _names_and_values(choice)
        fields = json.loads(_interruptibly(run, lambda: run.reply(*given)))
        scenarios = [Scenario(**scenario) for scenario in fields["scenarios"]]
        return Reply(
            **_verdict(fields),
            variables=floats(fields["variables"]),
            duals=floats(fields["duals"]),
            scenarios=scenarios,
        )

    def write(self, path: Path) -> None:
        """Writes the model as a .mod file."""
        if not os.fspath(path).lower().endswith(".mod"):
            raise _core.InputError(
                f"{path}: a model is written in the .mod language, so the name must end in .mod"
            )
        _core.write_file(os.fspath(path), str(self))

    def __str__(self) -> str:
        return self._model.to_mod()

    def __repr__(self) -> str:
        return "<stackel.Model: {}, {} variables, {} constraints>".format(*self._model.sizes())

    def _repr_html_(self) -> str:
        summary = "A {} model with {} variables and {} constraints.".format(*self._model.sizes())
        try:
            return _display.paragraph(summary) + _display.listing(str(self))
        except _core.InputError as error:  # a model that is still being built is shown all the same
            return _display.paragraph(summary) + _display.paragraph(str(error))


def _unpickled(kind: type[Model], archive: bytes) -> Model:
    model = kind.__new__(kind)
    model._block = model._model = _core.from_archive(archive)
    return model


Model.solve.__doc__ = (Model.solve.__doc__ or "") + "".join(
    "\n"
    + textwrap.fill(
        f"{name.replace('-', '_')}: {meaning}; {rule} (default: {default})",
        100,
        initial_indent=" " * 8,
        subsequent_indent=" " * 12,
    )
    for name, default, rule, meaning in _core.options()
)


def read(path: Path, *companions: Path) -> Model:
    """Reads a .mod file with its .dat files, a .nl file, or an .mps and .aux pair."""
    return Model._around(_core.read(os.fspath(path), [os.fspath(companion) for companion in companions]))


def parse(text: str) -> Model:
    """Reads a model from text in the .mod language."""
    return Model._around(_core.parse(text, "<text>"))
