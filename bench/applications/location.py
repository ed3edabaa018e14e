"""Two-stage robust location: build and size sites, then ship to customers whose demand is in a budget set."""

import math
from dataclasses import astuple, dataclass
from itertools import product
from random import Random

from . import mod_data
from .solvers import RELATIVE_GAP, Expression, Model, Outcome, Variable, new_model, run_highs, total

SUBPROBLEM_GAP = RELATIVE_GAP / 10

DECLARATIONS = """\
set SITES;  set CUSTOMERS;  param budget;
param largest {SITES};  param fixed_cost {SITES};  param unit_cost {SITES};
param base {CUSTOMERS};  param deviation {CUSTOMERS};  param freight {SITES, CUSTOMERS};

var build {SITES} binary;
var size {i in SITES} >= 0, <= largest[i];
var worst_freight >= 0;
minimize cost: sum {i in SITES} (fixed_cost[i] * build[i] + unit_cost[i] * size[i]) + worst_freight;
subject to built {i in SITES}: size[i] <= largest[i] * build[i];

forall demand {
  var surge {CUSTOMERS} >= 0, <= 1;
  where few: sum {j in CUSTOMERS} surge[j] <= budget;
  exists shipping {
    var ship {i in SITES, CUSTOMERS} >= 0, <= largest[i];
    subject to supply {i in SITES}: sum {j in CUSTOMERS} ship[i, j] <= size[i];
    subject to meet {j in CUSTOMERS}: sum {i in SITES} ship[i, j] >= base[j] + deviation[j] * surge[j];
    subject to paid: sum {i in SITES, j in CUSTOMERS} freight[i, j] * ship[i, j] <= worst_freight;
  }
}
"""


@dataclass(frozen=True)
class Site:
    largest: int
    fixed_cost: int
    unit_cost: int


@dataclass(frozen=True)
class Customer:
    base: int
    deviation: int


@dataclass(frozen=True)
class Region:
    sites: list[Site]
    customers: list[Customer]
    freight: list[list[int]]  # by site, then customer
    budget: int

    def mod_text(self) -> str:
        return mod_data.with_data(
            DECLARATIONS,
            mod_data.scalar("budget", self.budget),
            mod_data.table(
                "SITES: largest fixed_cost unit_cost", mod_data.numbered(map(astuple, self.sites))
            ),
            mod_data.table("CUSTOMERS: base deviation", mod_data.numbered(map(astuple, self.customers))),
            mod_data.matrix("freight", self.freight),
        )

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """Column-and-constraint generation, whose only big-M, in `worst_case`, is proved.

        The time is the sum of the solves, without the building of the models between them.
        """
        scenarios = [[0] * len(self.customers)]
        seconds, best = 0.0, math.inf
        while True:
            plan = run_highs(self.master(scenarios), time_limit - seconds, SUBPROBLEM_GAP)
            seconds += plan.seconds
            if plan.optimum is None:
                return Outcome(seconds)
            sizes = [plan.values[f"size{i}"] for i in range(len(self.sites))]
            worst = run_highs(self.worst_case(sizes), time_limit - seconds, SUBPROBLEM_GAP)
            seconds += worst.seconds
            if worst.optimum is None:
                return Outcome(seconds)
            best = min(best, plan.optimum - plan.values["worst_freight"] + worst.optimum)
            if best - plan.bound <= RELATIVE_GAP * best:
                return Outcome(seconds, best)
            scenarios.append([round(worst.values[f"surge{j}"]) for j in range(len(self.customers))])

    def master(self, scenarios: list[list[int]]) -> Model:
        """The best plan against these surges, with enough capacity in all to make every surge feasible."""
        model = new_model()
        builds = [model.addVar(vtype="B") for _ in self.sites]
        sizes = [model.addVar(f"size{i}") for i in range(len(self.sites))]
        worst_freight = model.addVar("worst_freight")
        investment: Expression = 0
        for site, build, size in zip(self.sites, builds, sizes, strict=True):
            model.addCons(size <= site.largest * build)
            investment += site.fixed_cost * build + site.unit_cost * size
        largest_surge = sum(sorted(customer.deviation for customer in self.customers)[-self.budget :])
        model.addCons(total(sizes) >= sum(customer.base for customer in self.customers) + largest_surge)
        for surges in scenarios:
            model.addCons(worst_freight >= self.add_shipping(model, sizes, surges))
        model.setObjective(investment + worst_freight, "minimize")
        return model

    def add_shipping(self, model: Model, sizes: list[Variable], surges: list[int]) -> Expression:
        """Adds one scenario's shipments, and returns their freight."""
        ship = [[model.addVar() for _ in self.customers] for _ in self.sites]
        for row, size in zip(ship, sizes, strict=True):
            model.addCons(total(row) <= size)
        for j, customer in enumerate(self.customers):
            model.addCons(total(row[j] for row in ship) >= customer.base + customer.deviation * surges[j])
        routes = product(range(len(self.sites)), range(len(self.customers)))
        return total(self.freight[i][j] * ship[i][j] for i, j in routes)

    def worst_case(self, sizes: list[float]) -> Model:
        """The dual of the shipping LP, maximised over the vertices of the budget set, which are binary.

        The big-M is proved. Capacity covers demand, so some optimal dual gives one site no rent. No price
        then exceeds the freight from that site, and no rent need exceed the highest price.
        """
        model = new_model()
        highest = max(map(max, self.freight))
        rents = [model.addVar(ub=highest) for _ in self.sites]
        surges = [model.addVar(f"surge{j}", vtype="B") for j in range(len(self.customers))]
        model.addCons(total(surges) <= self.budget)
        value = -total(size * rent for size, rent in zip(sizes, rents, strict=True))
        for j, customer in enumerate(self.customers):
            price, surge_price = model.addVar(ub=highest), model.addVar()
            model.addCons(surge_price <= price)
            model.addCons(surge_price <= highest * surges[j])
            for rent, row in zip(rents, self.freight, strict=True):
                model.addCons(price - rent <= row[j])
            value += customer.base * price + customer.deviation * surge_price
        model.setObjective(value, "maximize")
        return model


def generate(sites: int, customers: int, *, seed: int) -> Region:
    """Three customers in ten may surge at once."""
    random = Random(seed)
    bases = [random.randint(10, 500) for _ in range(customers)]
    demand = [Customer(base, round(base * random.uniform(0.1, 0.5))) for base in bases]
    even_share = sum(customer.base + customer.deviation for customer in demand) / sites
    largest = [round(even_share * random.uniform(1.2, 2.5)) for _ in range(sites)]
    fixed_costs = [random.randint(1000, 10000) for _ in range(sites)]
    unit_costs = [random.randint(10, 100) for _ in range(sites)]
    return Region(
        sites=list(map(Site, largest, fixed_costs, unit_costs)),
        customers=demand,
        freight=[[random.randint(1, 100) for _ in range(customers)] for _ in range(sites)],
        budget=max(1, round(0.3 * customers)),
    )
