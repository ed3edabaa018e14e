"""A production LP whose use of five resources is uncertain, within a budget set or an ellipsoid."""

import math
from dataclasses import dataclass
from random import Random
from string import Template

from . import mod_data
from .solvers import Expression, Model, Outcome, Variable, new_model, run_highs, run_scip, total

RESOURCES = 5
RADIUS = 2

DECLARATIONS = Template("""\
param resources;  param products;  param $parameter;
set RESOURCES := 1..resources;  set PRODUCTS := 1..products;
param margin {PRODUCTS};  param stock {RESOURCES};
param usage {RESOURCES, PRODUCTS};  param deviation {RESOURCES, PRODUCTS};

var make {PRODUCTS} >= 0, <= 1;
maximize profit: sum {j in PRODUCTS} margin[j] * make[j];

forall {
$uncertainty
  subject to enough {i in RESOURCES}:
    sum {j in PRODUCTS} (usage[i, j] + deviation[i, j] * shift[j]) * make[j] <= stock[i];
}
""")
BUDGET_SET = """\
  var shift {PRODUCTS} >= 0, <= 1;
  where few: sum {j in PRODUCTS} shift[j] <= budget;"""
ELLIPSOID = """\
  var shift {PRODUCTS} >= -radius, <= radius;
  where near: sum {j in PRODUCTS} shift[j]^2 <= radius^2;"""


@dataclass(frozen=True)
class Resource:
    usage: list[int]  # by product, as is the deviation
    deviation: list[float]
    stock: int

    def nominal_use(self, make: list[Variable]) -> Expression:
        return total(usage * amount for usage, amount in zip(self.usage, make, strict=True))

    def exposures(self, make: list[Variable]) -> list[Expression]:
        return [deviation * amount for deviation, amount in zip(self.deviation, make, strict=True)]


@dataclass(frozen=True)
class Plant:
    margins: list[int]
    resources: list[Resource]

    def with_uncertainty(self, uncertainty: str, parameter: str, value: float) -> str:
        return mod_data.with_data(
            DECLARATIONS.substitute(uncertainty=uncertainty, parameter=parameter),
            mod_data.scalar("resources", len(self.resources)),
            mod_data.scalar("products", len(self.margins)),
            mod_data.scalar(parameter, value),
            mod_data.vector("margin", self.margins),
            mod_data.vector("stock", (resource.stock for resource in self.resources)),
            mod_data.matrix("usage", [resource.usage for resource in self.resources]),
            mod_data.matrix("deviation", [resource.deviation for resource in self.resources]),
        )

    def add_production(self, model: Model) -> list[Variable]:
        """Adds the amounts to make, and the objective."""
        make = [model.addVar(ub=1) for _ in self.margins]
        profit = total(margin * amount for margin, amount in zip(self.margins, make, strict=True))
        model.setObjective(profit, "maximize")
        return make


@dataclass(frozen=True)
class BudgetSet:
    plant: Plant
    budget: int

    def mod_text(self) -> str:
        return self.plant.with_uncertainty(BUDGET_SET, "budget", self.budget)

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """The robust counterpart, an LP: the dual of each row's worst case stands in for it. No big-M."""
        model = new_model()
        make = self.plant.add_production(model)
        for resource in self.plant.resources:
            threshold = model.addVar()
            excesses = [model.addVar() for _ in make]
            for excess, exposure in zip(excesses, resource.exposures(make), strict=True):
                model.addCons(threshold + excess >= exposure)
            reserve = self.budget * threshold + total(excesses)
            model.addCons(resource.nominal_use(make) + reserve <= resource.stock)
        return run_highs(model, time_limit)


@dataclass(frozen=True)
class Ellipsoid:
    plant: Plant
    radius: float

    def mod_text(self) -> str:
        return self.plant.with_uncertainty(ELLIPSOID, "radius", self.radius)

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """The robust counterpart, with a second-order cone for each row. No big-M."""
        model = new_model()
        make = self.plant.add_production(model)
        for resource in self.plant.resources:
            norm = model.addVar()
            model.addCons(total(exposure * exposure for exposure in resource.exposures(make)) <= norm * norm)
            model.addCons(resource.nominal_use(make) + self.radius * norm <= resource.stock)
        return run_scip(model, time_limit)


def random_plant(products: int, random: Random) -> Plant:
    """Each stock covers two fifths of full production at the nominal usage."""
    usages = [[random.randint(10, 50) for _ in range(products)] for _ in range(RESOURCES)]
    resources = [
        Resource(row, [round(usage * random.uniform(0.1, 0.4), 1) for usage in row], round(0.4 * sum(row)))
        for row in usages
    ]
    return Plant([random.randint(20, 60) for _ in range(products)], resources)


def generate_budget_set(products: int, *, seed: int) -> BudgetSet:
    return BudgetSet(random_plant(products, Random(seed)), round(math.sqrt(products)))


def generate_ellipsoid(products: int, *, seed: int) -> Ellipsoid:
    return Ellipsoid(random_plant(products, Random(seed)), RADIUS)
