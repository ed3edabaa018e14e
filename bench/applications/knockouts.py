"""OptKnock: remove a few reactions of a metabolic network, so that a cell that grows also makes a product."""

from collections import defaultdict
from dataclasses import dataclass
from random import Random

from . import mod_data
from .solvers import Expression, Model, Outcome, Variable, new_model, run_scip, total

LARGEST_FLUX = 1000
LEAST_GROWTH = 0.05

DECLARATIONS = """\
param metabolites;  param knockouts;  param biomass;  param product;  param least_growth;
set METABOLITES := 0..metabolites - 1;  set REACTIONS;  set REMOVABLE within REACTIONS;  set TERMS dimen 2;
param stoichiometry {TERMS};  param lower {REACTIONS};  param upper {REACTIONS};

var off {REMOVABLE} binary;
maximize production: flux[product];
subject to few: sum {j in REMOVABLE} off[j] <= knockouts;

follower cell {
  var flux {j in REACTIONS} >= lower[j], <= upper[j];
  maximize growth: flux[biomass];
  subject to steady {i in METABOLITES}: sum {(i, j) in TERMS} stoichiometry[i, j] * flux[j] = 0;
  subject to alive: flux[biomass] >= least_growth;
  subject to backward {j in REMOVABLE: lower[j] < 0}: flux[j] >= lower[j] * (1 - off[j]);
  subject to forward {j in REMOVABLE}: flux[j] <= upper[j] * (1 - off[j]);
}
"""


@dataclass(frozen=True)
class Reaction:
    stoichiometry: dict[int, float]  # by metabolite
    lower: float = 0
    upper: float = LARGEST_FLUX
    removable: bool = False


@dataclass(frozen=True)
class Cell:
    metabolites: int
    reactions: list[Reaction]
    biomass: int  # an index into the reactions, as is the product
    product: int
    knockouts: int

    def mod_text(self) -> str:
        reactions = list(enumerate(self.reactions))
        terms = [(i, j, amount) for j, reaction in reactions for i, amount in reaction.stoichiometry.items()]
        return mod_data.with_data(
            DECLARATIONS,
            mod_data.scalar("metabolites", self.metabolites),
            mod_data.scalar("knockouts", self.knockouts),
            mod_data.scalar("biomass", self.biomass),
            mod_data.scalar("product", self.product),
            mod_data.scalar("least_growth", LEAST_GROWTH),
            mod_data.members("REMOVABLE", (j for j, reaction in reactions if reaction.removable)),
            mod_data.table("REACTIONS: lower upper", ((j, each.lower, each.upper) for j, each in reactions)),
            mod_data.table("TERMS: stoichiometry", terms),
        )

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """The cell's LP, its dual and strong duality.

        An SOS1 constraint frees the dual row of a removed reaction, so the dual has no big-M. The primal
        switches use the fluxes' own bounds.
        """
        model = new_model()
        lowers = [LEAST_GROWTH if j == self.biomass else each.lower for j, each in enumerate(self.reactions)]
        fluxes = [
            model.addVar(lb=lower, ub=each.upper) for lower, each in zip(lowers, self.reactions, strict=True)
        ]
        prices = [model.addVar(lb=None) for _ in range(self.metabolites)]
        dual_objective: Expression = 0
        switches = []
        for j, reaction in enumerate(self.reactions):
            at_lower, at_upper = model.addVar(), model.addVar()
            dual_objective += reaction.upper * at_upper - lowers[j] * at_lower
            dual_row = total(amount * prices[i] for i, amount in reaction.stoichiometry.items())
            if reaction.removable:
                kept, release = add_switch(model, reaction, fluxes[j])
                switches.append(kept)
                dual_row += release
            model.addCons(dual_row + at_upper - at_lower == int(j == self.biomass))
        self.add_steady_state(model, fluxes)
        model.addCons(total(1 - kept for kept in switches) <= self.knockouts)
        model.addCons(fluxes[self.biomass] == dual_objective)
        model.setObjective(fluxes[self.product], "maximize")
        return run_scip(model, time_limit)

    def add_steady_state(self, model: Model, fluxes: list[Variable]) -> None:
        made: dict[int, Expression] = defaultdict(float)
        for reaction, flux in zip(self.reactions, fluxes, strict=True):
            for metabolite, amount in reaction.stoichiometry.items():
                made[metabolite] += amount * flux
        for metabolite in sorted(made):
            model.addCons(made[metabolite] == 0)


def add_switch(model: Model, reaction: Reaction, flux: Variable) -> tuple[Variable, Variable]:
    """A binary that keeps the reaction, and a term for its dual row that is free once it is removed."""
    kept, release = model.addVar(vtype="B"), model.addVar(lb=None)
    model.addCons(flux <= reaction.upper * kept)
    model.addCons(flux >= reaction.lower * kept)
    model.addConsSOS1([kept, release])
    return kept, release


class Chemistry:
    """Draws reactions among some compounds and two cofactors, ATP and NADH.

    Each compound has a level of energy and of reduction, so that no cycle makes a cofactor from nothing.
    """

    def __init__(self, compounds: int, random: Random) -> None:
        self.compounds = compounds
        self.random = random
        self.atp, self.nadh = compounds, compounds + 1
        self.energy = [0] * compounds
        self.reduction = [0] * compounds

    def conversion(self, source: int, target: int) -> Reaction:
        wasteful = self.random.random() < 0.3
        reversible = not wasteful and self.random.random() < 0.4
        amounts = {
            source: -1,
            target: 1,
            self.atp: self.energy[source] - self.energy[target] - wasteful,
            self.nadh: self.reduction[source] - self.reduction[target],
        }
        lower = -LARGEST_FLUX if reversible else 0
        return Reaction({i: amount for i, amount in amounts.items() if amount}, lower, removable=True)

    def synthesis(self, compound: int) -> Reaction:
        """Makes the compound from an earlier one, and fixes its levels."""
        source = self.random.randrange(max(0, compound - 12), compound)
        self.energy[compound] = min(0, max(-4, self.energy[source] + self.random.choice([-1, -1, 0, 0, 1])))
        self.reduction[compound] = self.reduction[source] + self.random.choice([-1, 0, 0, 0, 1])
        return self.conversion(source, compound)

    def shortcut(self) -> Reaction:
        while True:
            source = self.random.randrange(self.compounds)
            target = min(self.compounds - 1, max(0, source + self.random.randint(-15, 15)))
            if source != target:
                return self.conversion(source, target)

    def housekeeping(self) -> list[Reaction]:
        """Respiration, its costly reverse, and the ATP that staying alive takes."""
        return [
            Reaction({self.nadh: -1, self.atp: 1}, upper=5, removable=True),
            Reaction({self.nadh: 1, self.atp: -2}, upper=5, removable=True),
            Reaction({self.atp: -1}, lower=1),
        ]

    def growth(self) -> Reaction:
        precursors = self.random.sample(range(1, self.compounds), 6)
        return Reaction({i: -round(self.random.uniform(0.1, 1), 3) for i in precursors} | {self.atp: -20})


def generate(reactions: int, knockouts: int, *, seed: int) -> Cell:
    """The cell feeds on compound 0, and the product is the first of the compounds that it can excrete."""
    random = Random(seed)
    compounds = round(0.6 * reactions)
    chemistry = Chemistry(compounds, random)
    network = [Reaction({0: 1}, upper=10), *map(chemistry.synthesis, range(1, compounds))]
    network += chemistry.housekeeping()
    biomass = len(network)
    network.append(chemistry.growth())
    excreted = random.sample(range(compounds // 2, compounds), max(4, reactions // 25))
    network += [Reaction({compound: -1}) for compound in excreted]
    network += [chemistry.shortcut() for _ in range(reactions - len(network))]
    return Cell(compounds + 2, network, biomass, biomass + 1, knockouts)
