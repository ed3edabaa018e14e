"""A model as stackel_dump prints it, and its formulas in another solver's terms."""

import json
import math
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple


class Unsupported(Exception):
    """The peer cannot be given this model."""


class Variable(NamedTuple):
    number: int
    lower: float | None
    upper: float | None
    integer: bool


class Row(NamedTuple):
    body: int
    lower: float | None
    upper: float | None

    def sides(self) -> list[tuple[int, float]]:
        """Each (sign, limit) with sign * (body - limit) <= 0."""
        return [(sign, limit) for sign, limit in ((1, self.upper), (-1, self.lower)) if limit is not None]


@dataclass
class Block:
    kind: str
    objective: int
    sign: int
    variables: list[Variable]
    rows: list[Row]
    conditions: list[Row]


class Model:
    def __init__(self, dumper: Path, path: Path) -> None:
        data = json.loads(subprocess.run([dumper, path], capture_output=True, check=True).stdout)
        self.uses_duals: bool = data["uses_duals"]
        self.nodes: list[Any] = data["nodes"]
        self.leader, *self.lower_levels = (
            Block(
                block["kind"],
                block["objective"],
                block["sign"],
                [Variable(*entry) for entry in block["variables"]],
                [Row(*entry) for entry in block["rows"]],
                [Row(*entry) for entry in block["conditions"]],
            )
            for block in data["blocks"]
        )

    def operands(self, node: int) -> list[int]:
        op, a, b, _, terms = self.nodes[node]
        if op in ("constant", "variable", "sum"):
            return [term for term, _ in terms]
        return [a] if b < 0 else [a, b]

    def uses(self, node: int, variables: list[Variable]) -> bool:
        op, number = self.nodes[node][:2]
        if op == "variable":
            return any(variable.number == number for variable in variables)
        return any(self.uses(operand, variables) for operand in self.operands(node))

    def formula(
        self, node: int, values: Mapping[int, Any], functions: Mapping[str, Callable[..., Any]]
    ) -> Any:
        """Each variable is a number or one of the peer's own; `functions` are the peer's."""
        op, a, _, value, terms = self.nodes[node]
        if op in ("constant", "variable"):
            return float(value) if op == "constant" else values[a]
        parts = [self.formula(operand, values, functions) for operand in self.operands(node)]
        if op == "sum":
            return sum((factor * part for (_, factor), part in zip(terms, parts, strict=True)), float(value))
        if op in ("product", "quotient"):
            return parts[0] * parts[1] if op == "product" else parts[0] / parts[1]
        if all(isinstance(part, float) for part in parts):
            plain: dict[str, Callable[..., Any]] = {"abs": abs, "min": min, "max": max}
            return (
                math.pow(parts[0], value) if op == "power" else (plain.get(op) or getattr(math, op))(*parts)
            )
        if op not in functions:
            raise Unsupported(op)
        return functions[op](parts[0], value) if op == "power" else functions[op](*parts)
