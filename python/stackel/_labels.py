"""Indices that are labels, such as towns or pairs of a plant and a period."""

import itertools
import re
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any


def _part_text(part: object) -> str:
    if isinstance(part, Real):
        return str(part).removesuffix(".0")
    text = str(part)
    return text if re.fullmatch(r"[^\W\d]\w*", text) else "'" + text.replace("'", "''") + "'"


def _parts(label: object) -> tuple[object, ...]:
    return tuple(part for inner in label for part in _parts(inner)) if isinstance(label, tuple) else (label,)


def labelled_name(name: str, label: object) -> str:
    """As the model language writes it, such as `ship[east,'Old Town']`. An empty name stays empty."""
    return f"{name}[{','.join(map(_part_text, _parts(label)))}]" if name else ""


def labels_of(sets: tuple[Iterable[Hashable], ...]) -> list[Any]:
    """The members of one set, or the flat tuples of the product of several."""
    if not sets or any(isinstance(labels, str) or not isinstance(labels, Iterable) for labels in sets):
        raise TypeError("give one or more collections of labels, as in var_dict('x', ['a', 'b'], lower=0)")
    return list(sets[0]) if len(sets) == 1 else [_parts(label) for label in itertools.product(*sets)]


def value_for(values: Any, label: Hashable) -> Any:
    """The entry of a mapping or a pandas Series. Anything else holds for every label."""
    return values[label] if hasattr(values, "keys") else values
