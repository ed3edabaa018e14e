"""Toll setting: an operator prices a fifth of a square grid's roads, and each trip takes a cheapest path."""

import heapq
from collections import defaultdict
from dataclasses import astuple, dataclass
from random import Random
from string import Template

from . import mod_data
from .solvers import Expression, Model, Outcome, Variable, new_model, run_highs, total

OPERATOR = Template("""\
param nodes;  set NODES := 1..nodes;  set ARCS dimen 2;  set TOLLED within ARCS;  set TRIPS;
param cost {ARCS};  param origin {TRIPS};  param destination {TRIPS};  param travellers {TRIPS};

var toll {TOLLED} >= 0;
maximize revenue: sum {(i, j) in TOLLED} toll[i, j] * ($traffic);
""")
TRIP = Template("""
follower trip$k {
  var flow$k {ARCS} >= 0;
  minimize expense$k:
    sum {(i, j) in ARCS} cost[i, j] * flow$k[i, j] + sum {(i, j) in TOLLED} toll[i, j] * flow$k[i, j];
  subject to path$k {n in NODES}: sum {(n, j) in ARCS} flow$k[n, j] - sum {(i, n) in ARCS} flow$k[i, n]
    = if n = origin[$k] then 1 else if n = destination[$k] then -1 else 0;
}
""")


@dataclass(frozen=True)
class Arc:
    tail: int
    head: int
    cost: int
    tolled: bool


@dataclass(frozen=True)
class Trip:
    origin: int
    destination: int
    travellers: int


@dataclass(frozen=True)
class Roads:
    nodes: int
    arcs: list[Arc]
    trips: list[Trip]

    def mod_text(self) -> str:
        numbers = range(1, len(self.trips) + 1)
        traffic = " + ".join(f"travellers[{k}] * flow{k}[i, j]" for k in numbers)
        return mod_data.with_data(
            OPERATOR.substitute(traffic=traffic) + "".join(TRIP.substitute(k=k) for k in numbers),
            mod_data.scalar("nodes", self.nodes),
            mod_data.table("ARCS: cost", ((arc.tail, arc.head, arc.cost) for arc in self.arcs)),
            mod_data.members("TOLLED", ((arc.tail, arc.head) for arc in self.arcs if arc.tolled)),
            mod_data.table(
                "TRIPS: origin destination travellers", mod_data.numbered(map(astuple, self.trips))
            ),
        )

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """Strong duality for each trip, with binary flows on the tolled arcs to make toll times flow linear.

        The big-Ms are proved: no trip pays more than its margin, and no toll need exceed the widest margin.
        """
        model = new_model()
        highest_toll = max(map(self.margin, self.trips))
        tolls = {arc: model.addVar(ub=highest_toll) for arc in self.arcs if arc.tolled}
        revenue = total(
            trip.travellers * self.add_trip(model, trip, tolls, highest_toll) for trip in self.trips
        )
        model.setObjective(revenue, "maximize")
        return run_highs(model, time_limit)

    def margin(self, trip: Trip) -> int:
        """The length of the trip without tolled arcs, less its length at zero tolls."""
        free = distances(toll_free(self.arcs), trip.origin)
        return free[trip.destination] - distances(self.arcs, trip.origin)[trip.destination]

    def add_trip(self, model: Model, trip: Trip, tolls: dict[Arc, Variable], highest_toll: int) -> Expression:
        """Adds a path and the node potentials that prove it cheapest, and returns the tolls paid on it."""
        margin = self.margin(trip)
        potential = {node: model.addVar(lb=None) for node in range(1, self.nodes + 1)}
        outflow: dict[int, Expression] = defaultdict(float)
        length: Expression = 0
        payments = []
        for arc in self.arcs:
            flow = model.addVar(vtype="B" if arc.tolled else "C")
            outflow[arc.tail] += flow
            outflow[arc.head] -= flow
            length += arc.cost * flow
            model.addCons(potential[arc.head] - potential[arc.tail] <= arc.cost + tolls.get(arc, 0))
            if arc.tolled:
                payments.append(add_payment(model, tolls[arc], flow, margin, highest_toll))
        for node in potential:
            model.addCons(outflow[node] == (node == trip.origin) - (node == trip.destination))
        model.addCons(potential[trip.origin] == 0)
        model.addCons(length + total(payments) == potential[trip.destination])
        return total(payments)


def add_payment(model: Model, toll: Variable, used: Variable, margin: int, highest_toll: int) -> Variable:
    """A variable equal to the toll times the binary `used`."""
    payment = model.addVar()
    model.addCons(payment <= margin * used)
    model.addCons(payment <= toll)
    model.addCons(toll - payment <= highest_toll * (1 - used))
    return payment


def toll_free(arcs: list[Arc]) -> list[Arc]:
    return [arc for arc in arcs if not arc.tolled]


def distances(arcs: list[Arc], origin: int) -> dict[int, int]:
    """Dijkstra's algorithm, at zero tolls. Nodes that cannot be reached are left out."""
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[arc.tail].append(arc)
    settled: dict[int, int] = {}
    queue = [(0, origin)]
    while queue:
        distance, node = heapq.heappop(queue)
        if node not in settled:
            settled[node] = distance
            for arc in leaving[node]:
                heapq.heappush(queue, (distance + arc.cost, arc.head))
    return settled


def random_arcs(side: int, random: Random) -> list[Arc]:
    """Two-way roads, of which the tolled ones are the faster."""
    across = [(node, node + 1) for node in range(1, side * side + 1) if node % side]
    down = [(node, node + side) for node in range(1, side * (side - 1) + 1)]
    arcs = []
    for one, other in across + down:
        tolled = random.random() < 0.2
        cost = random.randint(2, 10) if tolled else random.randint(5, 35)
        arcs += [Arc(one, other, cost, tolled), Arc(other, one, cost, tolled)]
    return arcs


def generate(side: int, trips: int, *, seed: int) -> Roads:
    """Draws roads until every node can be reached without tolls, which keeps the revenue finite."""
    random = Random(seed)
    nodes = side * side
    arcs = random_arcs(side, random)
    while len(distances(toll_free(arcs), 1)) < nodes:
        arcs = random_arcs(side, random)
    demand = []
    for _ in range(trips):
        origin, destination = random.sample(range(1, nodes + 1), 2)
        demand.append(Trip(origin, destination, random.randint(1, 100)))
    return Roads(nodes, arcs, demand)
