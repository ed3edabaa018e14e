"""Network interdiction: an attacker hits a few arcs of a grid that an operator crosses from left to right."""

from dataclasses import astuple, dataclass
from itertools import product
from random import Random

from . import mod_data
from .solvers import Model, Outcome, Variable, new_model, run_highs, total

SOURCE = 0
STEPS = ((0, 1), (1, 1), (-1, 1), (1, 0), (-1, 0))  # in rows and columns

ATTACKER = """\
param sink;  param budget;  set ARCS dimen 2;
set ACCESS dimen 2;  # from the source, node 0, and to the sink; these cannot be hit
set ALL := ARCS union ACCESS;
param length {ARCS};  param delay {ARCS};  param capacity {ARCS};

var hit {ARCS} binary;
subject to effort: sum {(i, j) in ARCS} hit[i, j] <= budget;
"""
MAXIMUM_FLOW = """\
minimize remaining: sum {(0, j) in ACCESS} flow[0, j];

follower operator {
  var flow {ALL} >= 0;
  maximize throughput: sum {(0, j) in ACCESS} flow[0, j];
  subject to conserve {n in 1..sink - 1}: sum {(n, j) in ALL} flow[n, j] - sum {(i, n) in ALL} flow[i, n] = 0;
  subject to intact {(i, j) in ARCS}: flow[i, j] <= capacity[i, j] * (1 - hit[i, j]);
}
"""
SHORTEST_PATH = """\
maximize damage: sum {(i, j) in ARCS} (length[i, j] + delay[i, j] * hit[i, j]) * flow[i, j];

follower operator {
  var flow {ALL} >= 0, <= 1;
  minimize travel: sum {(i, j) in ARCS} (length[i, j] + delay[i, j] * hit[i, j]) * flow[i, j];
  subject to conserve {n in 0..sink}: sum {(n, j) in ALL} flow[n, j] - sum {(i, n) in ALL} flow[i, n]
    = if n = 0 then 1 else if n = sink then -1 else 0;
}
"""


@dataclass(frozen=True)
class Arc:
    tail: int
    head: int
    length: int
    delay: int
    capacity: int


@dataclass(frozen=True)
class Grid:
    sink: int
    arcs: list[Arc]
    access: list[tuple[int, int]]  # from the source and to the sink: no length, no capacity limit, never hit
    budget: int

    def with_data(self, operator: str) -> str:
        return mod_data.with_data(
            ATTACKER + operator,
            mod_data.scalar("sink", self.sink),
            mod_data.scalar("budget", self.budget),
            mod_data.members("ACCESS", self.access),
            mod_data.table("ARCS: length delay capacity", map(astuple, self.arcs)),
        )

    def add_attack(self, model: Model, highest: float | None) -> tuple[dict[Arc, Variable], list[Variable]]:
        """What both duals share: the hits within the budget, and node potentials from 0 up to `highest`."""
        hits = {arc: model.addVar(vtype="B") for arc in self.arcs}
        model.addCons(total(hits.values()) <= self.budget)
        potential = [model.addVar(ub=highest) for _ in range(self.sink + 1)]
        model.addCons(potential[SOURCE] == 0)
        for tail, head in self.access:
            model.addCons(potential[head] <= potential[tail])
        return hits, potential


@dataclass(frozen=True)
class MaximumFlow:
    grid: Grid

    def mod_text(self) -> str:
        return self.grid.with_data(MAXIMUM_FLOW)

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """The operator's dual merged with the attack: a minimum cut in which hit arcs are free. No big-M."""
        model = new_model()
        hits, side = self.grid.add_attack(model, highest=1)
        cut = {arc: model.addVar() for arc in hits}
        for arc, hit in hits.items():
            model.addCons(side[arc.head] - side[arc.tail] <= cut[arc] + hit)
        model.addCons(side[self.grid.sink] == 1)
        model.setObjective(total(arc.capacity * cut[arc] for arc in cut), "minimize")
        return run_highs(model, time_limit)


@dataclass(frozen=True)
class ShortestPath:
    grid: Grid

    def mod_text(self) -> str:
        return self.grid.with_data(SHORTEST_PATH)

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """The operator's dual merged with the attack: the greatest distance label of the sink. No big-M."""
        model = new_model()
        hits, distance = self.grid.add_attack(model, highest=None)
        for arc, hit in hits.items():
            model.addCons(distance[arc.head] - distance[arc.tail] <= arc.length + arc.delay * hit)
        model.setObjective(distance[self.grid.sink], "maximize")
        return run_highs(model, time_limit)


def random_grid(side: int, budget: int, random: Random) -> Grid:
    """Arcs lead right, straight or diagonally, and in the inner columns also up and down."""
    cells = list(product(range(side), repeat=2))
    node = {cell: number for number, cell in enumerate(cells, 1)}
    sink = len(cells) + 1
    arcs = []
    for (row, column), (down, right) in product(cells, STEPS):
        target = (row + down, column + right)
        if target in node and (right or 0 < column < side - 1):
            length, delay, capacity = random.randint(1, 10), random.randint(1, 10), random.randint(10, 50)
            arcs.append(Arc(node[row, column], node[target], length, delay, capacity))
    entries = [(SOURCE, node[row, 0]) for row in range(side)]
    exits = [(node[row, side - 1], sink) for row in range(side)]
    return Grid(sink, arcs, entries + exits, budget)


def generate_flow(side: int, budget: int, *, seed: int) -> MaximumFlow:
    return MaximumFlow(random_grid(side, budget, Random(seed)))


def generate_path(side: int, budget: int, *, seed: int) -> ShortestPath:
    return ShortestPath(random_grid(side, budget, Random(seed)))
