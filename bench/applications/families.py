"""The families of the comparison, with their sizes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from . import bidding, interdiction, knockouts, location, robust_lp, tariffs, tolls
from .solvers import Outcome

SEED = 1


class Instance(Protocol):
    def mod_text(self) -> str:
        """The model and its data, as a user writes them for stackel."""

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """Builds the hand reformulation, and gives it to the family's peer."""


@dataclass(frozen=True)
class Family:
    problem_class: str
    name: str
    peer: str
    generate: Callable[..., Instance]  # takes the numbers of a size, and `seed`
    size_format: str
    sizes: list[tuple[int, ...]]


@dataclass(frozen=True)
class Case:
    family: Family
    size: tuple[int, ...]

    @property
    def size_label(self) -> str:
        return self.family.size_format.format(*self.size)

    @property
    def title(self) -> str:
        return f"{self.family.problem_class} {self.family.name} {self.size_label}"

    def instance(self) -> Instance:
        return self.family.generate(*self.size, seed=SEED)


FAMILIES = [
    Family(
        "bilevel", "market bidding", "SCIP", bidding.generate,
        "{0} buses", [(14, 1), (24, 1), (57, 1)],
    ),
    Family(
        "bilevel", "bidding with ramping", "SCIP", bidding.generate,
        "{0} buses, {1} hours", [(6, 6), (6, 12), (6, 24)],
    ),
    Family(
        "bilevel", "tariffs (linear)", "SCIP", partial(tariffs.generate, quadratic=False),
        "{0} homes, {1} hours", [(3, 12), (6, 12), (10, 12)],
    ),
    Family(
        "bilevel", "tariffs (quadratic utility)", "SCIP", partial(tariffs.generate, quadratic=True),
        "{0} homes, {1} hours", [(2, 12), (3, 12), (5, 12)],
    ),
    Family(
        "bilevel", "tolls", "HiGHS", tolls.generate,
        "{0}x{0} grid, {1} trips", [(4, 3), (6, 10), (7, 10)],
    ),
    Family(
        "bilevel", "maximum-flow interdiction", "HiGHS", interdiction.generate_flow,
        "{0}x{0} grid, budget {1}", [(10, 5), (20, 10), (30, 15)],
    ),
    Family(
        "bilevel", "shortest-path interdiction", "HiGHS", interdiction.generate_path,
        "{0}x{0} grid, budget {1}", [(4, 3), (7, 5), (10, 5)],
    ),
    Family(
        "bilevel", "knockouts", "SCIP", knockouts.generate,
        "{0} reactions, {1} removed", [(60, 1), (100, 1), (100, 2)],
    ),
    Family(
        "robust", "budget-set LP", "HiGHS", robust_lp.generate_budget_set,
        "{0} products", [(100,), (1000,), (10000,)],
    ),
    Family(
        "robust", "ellipsoid LP", "SCIP", robust_lp.generate_ellipsoid,
        "{0} products", [(50,), (200,), (500,)],
    ),
    Family(
        "robust", "two-stage location", "HiGHS", location.generate,
        "{0} sites, {1} customers", [(5, 5), (10, 10), (20, 20)],
    ),
]  # fmt: skip

CASES = [Case(family, size) for family in FAMILIES for size in family.sizes]
