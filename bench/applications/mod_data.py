"""Writes the data section of a .mod file. Whatever is indexed by position counts from 1."""

from collections.abc import Iterable, Sequence


def words(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def scalar(name: str, value: float) -> str:
    return f"param {name} := {value};"


def members(name: str, items: Iterable[object]) -> str:
    return f"set {name} := {words(items)};"


def vector(name: str, values: Iterable[float]) -> str:
    return f"param {name} := {words(f'{index} {value}' for index, value in enumerate(values, 1))};"


def numbered(rows: Iterable[Sequence[object]]) -> list[Sequence[object]]:
    return [(number, *row) for number, row in enumerate(rows, 1)]


def table(heading: str, rows: Iterable[Sequence[object]]) -> str:
    """A set and its parameters, under a heading such as `ARCS: cost capacity`."""
    return f"param: {heading} :=" + _lines(rows)


def matrix(name: str, rows: Sequence[Sequence[float]]) -> str:
    return f"param {name}: {words(range(1, len(rows[0]) + 1))} :=" + _lines(numbered(rows))


def with_data(declarations: str, *statements: str) -> str:
    return "\n".join([declarations, "data;", *statements, ""])


def _lines(rows: Iterable[Sequence[object]]) -> str:
    return "".join(f"\n  {words(row)}" for row in rows) + ";"
