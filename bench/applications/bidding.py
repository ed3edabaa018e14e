"""Strategic bidding: a producer prices its offers to a market on a DC network, and is paid nodal prices."""

import math
from collections import defaultdict
from dataclasses import astuple, dataclass
from random import Random

from . import mod_data
from .solvers import Expression, Model, Outcome, Variable, multiplier, new_model, run_scip, total

PRICE_CAP = 100

DECLARATIONS = """\
param buses;  param hours;  param owned;  param price_cap;
set BUSES := 1..buses;  set HOURS := 1..hours;  set UNITS;  set OWN := 1..owned;  set LOADS;  set LINES;
param site {UNITS};  param capacity {UNITS};  param cost {UNITS};  param ramp {UNITS};
param bus {LOADS};  param peak {LOADS};  param value {LOADS};  param shape {HOURS};
param tail {LINES};  param head {LINES};  param susceptance {LINES};  param limit {LINES};

var offer {OWN, HOURS} >= 0, <= price_cap;
maximize profit: sum {g in OWN, t in HOURS} (balance[site[g], t].dual - cost[g]) * output[g, t];

follower market {
  var output {g in UNITS, HOURS} >= 0, <= capacity[g];
  var served {d in LOADS, t in HOURS} >= 0, <= peak[d] * shape[t];
  var flow {l in LINES, HOURS} >= -limit[l], <= limit[l];
  var angle {BUSES, HOURS};
  minimize net_cost: sum {t in HOURS} (
    sum {g in OWN} offer[g, t] * output[g, t] + sum {g in UNITS diff OWN} cost[g] * output[g, t]
    - sum {d in LOADS} value[d] * served[d, t]);
  subject to balance {n in BUSES, t in HOURS}:
    sum {g in UNITS: site[g] = n} output[g, t] - sum {d in LOADS: bus[d] = n} served[d, t]
    + sum {l in LINES: head[l] = n} flow[l, t] - sum {l in LINES: tail[l] = n} flow[l, t] = 0;
  subject to ohm {l in LINES, t in HOURS}:
    flow[l, t] = susceptance[l] * (angle[tail[l], t] - angle[head[l], t]);
  subject to reference {t in HOURS}: angle[1, t] = 0;
"""
RAMPING = """\
  subject to ramping {g in UNITS, t in HOURS: t > 1}: -ramp[g] <= output[g, t] - output[g, t - 1] <= ramp[g];
"""


@dataclass
class Unit:
    bus: int
    capacity: int
    cost: float
    ramp: int = 0


@dataclass(frozen=True)
class Load:
    bus: int
    peak: float
    value: float


@dataclass(frozen=True)
class Line:
    tail: int
    head: int
    susceptance: int
    limit: int


@dataclass(frozen=True)
class Market:
    buses: int
    units: list[Unit]
    owned: int  # the producer owns this many units, the first ones
    loads: list[Load]
    lines: list[Line]
    shape: list[float]  # each hour's demand, as a share of the peak

    def mod_text(self) -> str:
        return mod_data.with_data(
            DECLARATIONS + (RAMPING if len(self.shape) > 1 else "") + "}\n",
            mod_data.scalar("buses", self.buses),
            mod_data.scalar("hours", len(self.shape)),
            mod_data.scalar("owned", self.owned),
            mod_data.scalar("price_cap", PRICE_CAP),
            mod_data.vector("shape", self.shape),
            mod_data.table("UNITS: site capacity cost ramp", mod_data.numbered(map(astuple, self.units))),
            mod_data.table("LOADS: bus peak value", mod_data.numbered(map(astuple, self.loads))),
            mod_data.table("LINES: tail head susceptance limit", mod_data.numbered(map(astuple, self.lines))),
        )

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """The market's KKT conditions, with complementarity as SOS1 constraints and so no big-M.

        Strong duality makes the producer's revenue linear: it is what the loads pay, less the rivals'
        revenue and the congestion rent.
        """
        model = new_model()
        hours = [Hour(model, self, share) for share in self.shape]
        for earlier, later in zip(hours, hours[1:], strict=False):
            later.limit_ramps(earlier)
        for hour in hours:
            hour.close()
        model.setObjective(total(hour.profit for hour in hours), "maximize")
        return run_scip(model, time_limit)


class Hour:
    """One hour's part of the KKT conditions and of the producer's profit."""

    def __init__(self, model: Model, market: Market, share: float) -> None:
        self.model = model
        self.market = market
        self.price = {bus: model.addVar(lb=None) for bus in range(1, market.buses + 1)}
        self.angle = {bus: model.addVar(lb=None) for bus in self.price}
        self.injection: dict[int, Expression] = defaultdict(float)
        self.angle_gradient: dict[int, Expression] = defaultdict(float)
        self.outputs: list[Variable] = []
        self.output_gradients: list[Expression] = []
        self.profit: Expression = 0
        for index, unit in enumerate(market.units):
            self.add_unit(unit, own=index < market.owned)
        for load in market.loads:
            self.add_load(load, load.peak * share)
        for line in market.lines:
            self.add_line(line)

    def bound(self, quantity: Expression, lower: float, upper: float) -> tuple[Variable, Variable]:
        """The multipliers of `quantity >= lower` and `quantity <= upper`."""
        width = upper - lower
        return (
            multiplier(self.model, quantity - lower, width),
            multiplier(self.model, upper - quantity, width),
        )

    def add_unit(self, unit: Unit, own: bool) -> None:
        output = self.model.addVar(ub=unit.capacity)
        offer = self.model.addVar(ub=PRICE_CAP) if own else unit.cost
        at_zero, at_capacity = self.bound(output, 0, unit.capacity)
        self.outputs.append(output)
        self.output_gradients.append(offer - self.price[unit.bus] + at_capacity - at_zero)
        self.injection[unit.bus] += output
        self.profit -= unit.cost * output
        if not own:
            self.profit -= unit.capacity * at_capacity

    def add_load(self, load: Load, demand: float) -> None:
        served = self.model.addVar(ub=demand)
        at_zero, at_demand = self.bound(served, 0, demand)
        self.model.addCons(self.price[load.bus] - load.value + at_demand - at_zero == 0)
        self.injection[load.bus] -= served
        self.profit += load.value * served - demand * at_demand

    def add_line(self, line: Line) -> None:
        flow = self.model.addVar(lb=-line.limit, ub=line.limit)
        ohm_dual = self.model.addVar(lb=None)
        backward, forward = self.bound(flow, -line.limit, line.limit)
        self.model.addCons(flow == line.susceptance * (self.angle[line.tail] - self.angle[line.head]))
        self.model.addCons(self.price[line.tail] - self.price[line.head] + ohm_dual + forward - backward == 0)
        self.injection[line.tail] -= flow
        self.injection[line.head] += flow
        self.angle_gradient[line.tail] += line.susceptance * ohm_dual
        self.angle_gradient[line.head] -= line.susceptance * ohm_dual
        self.profit -= line.limit * (backward + forward)

    def limit_ramps(self, earlier: "Hour") -> None:
        for index, unit in enumerate(self.market.units):
            down, up = self.bound(self.outputs[index] - earlier.outputs[index], -unit.ramp, unit.ramp)
            self.output_gradients[index] += up - down
            earlier.output_gradients[index] -= up - down
            if index >= self.market.owned:
                self.profit -= unit.ramp * (up + down)

    def close(self) -> None:
        """Adds the equations whose terms have been gathered from units, loads, lines and ramps."""
        self.model.addCons(self.angle[1] == 0)
        for bus in self.price:
            self.model.addCons(self.injection[bus] == 0)
            if bus != 1:
                self.model.addCons(self.angle_gradient[bus] == 0)
        for gradient in self.output_gradients:
            self.model.addCons(gradient == 0)


def random_links(buses: int, random: Random) -> list[tuple[int, int]]:
    """A ring, with half as many short chords."""
    links = {(bus, bus % buses + 1) for bus in range(1, buses + 1)}
    while len(links) < round(1.5 * buses):
        tail = random.randint(1, buses)
        head = (tail + random.randint(1, min(8, buses - 3))) % buses + 1
        if (head, tail) not in links:
            links.add((tail, head))
    return sorted(links)


def random_units(count: int, owned: int, buses: int, random: Random) -> list[Unit]:
    """The producer's own units are among the cheap ones."""
    units = [
        Unit(random.randint(1, buses), random.randint(60, 200), round(random.uniform(10, 60), 1))
        for _ in range(count)
    ]
    for unit in units[:owned]:
        unit.cost = round(random.uniform(10, 25), 1)
    for unit in units:
        unit.ramp = round(unit.capacity * random.uniform(0.15, 0.35))
    return units


def random_loads(buses: int, peak: float, random: Random) -> list[Load]:
    """Spreads the peak over three quarters of the buses."""
    places = sorted(random.sample(range(1, buses + 1), round(0.75 * buses)))
    weights = [random.uniform(0.5, 1.5) for _ in places]
    return [
        Load(bus, round(peak * weight / sum(weights), 1), round(random.uniform(70, 100), 1))
        for bus, weight in zip(places, weights, strict=True)
    ]


def generate(buses: int, hours: int, *, seed: int) -> Market:
    """Needs four buses or more. Ramp limits tie each hour to the next."""
    random = Random(seed)
    links = random_links(buses, random)
    unit_count = max(4, round(0.46 * buses))
    owned = round(unit_count / 5)
    units = random_units(unit_count, owned, buses, random)
    loads = random_loads(buses, 0.8 * sum(unit.capacity for unit in units), random)
    lines = [Line(*link, random.randint(5, 20), random.choice([60, 100, 150, 250])) for link in links]
    shape = [
        round(0.78 + 0.22 * math.cos(2 * math.pi * hour / 24) * random.uniform(0.9, 1), 3)
        for hour in range(hours)
    ]
    return Market(buses, units, owned, loads, lines, shape)
