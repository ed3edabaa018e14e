"""Seeded mixed-integer linear problems of 30 to 60 integers, with small whole numbers as data."""

from dataclasses import dataclass

import numpy as np

INF = float("inf")


@dataclass
class Milp:
    """Minimise cost . x with row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    matrix: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray

    def violation(self, x):
        activity = self.matrix @ x
        misses = [self.lower - x, x - self.upper, self.row_lower - activity, activity - self.row_upper]
        return max(np.concatenate([*misses, abs(x - np.rint(x))[self.integer]]))

    def to_mod(self, units):
        """The model's text, with each row multiplied by its unit."""
        lines = []
        for j, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True)):
            parts = ["integer"] * int(self.integer[j])
            parts += [f">= {lower}"] * int(lower > -INF) + [f"<= {upper}"] * int(upper < INF)
            lines.append(f"var x{j} {', '.join(parts)};")
        lines.append(f"minimize F: {formula(self.cost)};")
        for i, unit in enumerate(units):
            body, lower, upper = formula(unit * self.matrix[i]), self.row_lower[i], self.row_upper[i]
            if lower == upper:
                lines.append(f"s.t. r{i}: {body} = {unit * upper};")
            elif upper == INF:
                lines.append(f"s.t. r{i}: {body} >= {unit * lower};")
            else:
                lines.append(
                    f"s.t. r{i}: {f'{unit * lower} <= ' * int(lower > -INF)}{body} <= {unit * upper};"
                )
        return "\n".join(lines) + "\n"


def formula(coefficients):
    return " ".join(f"{value:+}*x{j}" for j, value in enumerate(coefficients) if value) or "0"


class Builder:
    """Most rows are made to hold at a hidden point, so most problems are feasible."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.columns = []  # (cost, lower, upper, integer, hidden value)
        self.rows = []  # (coefficients by column, lower, upper)
        general = self.random.choice([0, 0.15, 0.6])
        for _ in range(self.whole(30, 60)):
            lower = self.whole(-3, 1) if self.random.random() < general else 0
            width = self.whole(0, 5) if self.random.random() < general else 1
            hidden = lower + self.whole(0, width) * (self.random.random() < 0.6)
            self.columns.append((self.whole(-25, 8), lower, lower + width, True, hidden))
        self.integers = len(self.columns)

    def whole(self, least, most):
        return int(self.random.integers(least, most + 1))

    def some(self, least, most):
        return [int(j) for j in self.random.choice(self.integers, self.whole(least, most), replace=False)]

    def continuous(self, cost, lower, upper, hidden):
        self.columns.append((cost, lower, upper, False, hidden))
        return len(self.columns) - 1

    def row(self, terms, below=INF, above=INF):
        """Its sides lie this far from the hidden point."""
        activity = sum(value * self.columns[j][4] for j, value in terms.items())
        self.rows.append((terms, activity - below, activity + above))

    def packing(self):
        soft = self.random.random() < 0.3
        for _ in range(self.whole(15, 60)):
            terms = dict.fromkeys(self.some(2, 3), 1)
            if soft:
                terms[self.continuous(-self.whole(4, 15), -1, 0, 0)] = 1
            self.row(terms, above=int(all(self.columns[j][4] == 0 for j in terms)))

    def covering(self):
        for _ in range(self.whole(10, 30)):
            terms = {j: -1 if self.columns[j][0] < 0 else 1 for j in self.some(3, 6)}
            self.row(terms, below=self.whole(0, 1))

    def knapsacks(self):
        least = self.random.choice([-20, 1, 10])
        for _ in range(self.whole(1, 5)):
            self.row({j: self.whole(least, 60) for j in self.some(4, 16)}, above=self.whole(0, 60) / 2)

    def crowded_knapsacks(self):
        """Weights that follow the gains make for a long search."""
        weights = self.random.integers(10, 100, (3, 24))
        for j, weight in enumerate(weights.sum(axis=0)):
            self.columns[j] = (-weight - self.whole(0, 30), *self.columns[j][1:])
        for row in weights:
            self.row(dict(enumerate(row)), above=self.whole(0, 9))

    def fixed_charges(self):
        flows = []
        for switch in self.some(4, 10):
            _, lower, _, _, hidden = self.columns[switch]
            self.columns[switch] = (self.whole(5, 60), *self.columns[switch][1:])
            big = self.random.choice([self.whole(10, 30), 1000])
            upper = self.random.choice([self.whole(10, 40), INF])
            flow = self.continuous(self.whole(-5, 2), 0, upper, self.whole(0, 10) * (hidden > lower))
            self.rows.append(({flow: 1, switch: -big}, -INF, -big * lower))
            flows.append(flow)
        self.row(dict.fromkeys(flows, 1), below=self.whole(0, 5), above=self.whole(0, 30))
        self.row({flow: self.whole(-3, 3) for flow in flows}, above=self.whole(0, 9))

    def equalities(self):
        for _ in range(self.whole(1, 4)):
            terms = {j: self.whole(-4, 6) for j in self.some(3, 7)}
            if self.random.random() < 0.4:
                reach = self.random.choice([0, 2, INF])
                terms[self.continuous(self.whole(-2, 2), -reach, reach, 0)] = self.whole(1, 3)
            shift = self.whole(1, 3) * (self.random.random() < 0.1)  # may leave no point
            self.row(terms, below=-shift, above=shift)

    def finish(self):
        cost, lower, upper, integer, _ = np.array(self.columns, dtype=float).T
        matrix = np.zeros((len(self.rows), len(cost)))
        for i, (terms, _, _) in enumerate(self.rows):
            matrix[i, list(terms)] = list(terms.values())
        row_lower, row_upper = np.array([row[1:] for row in self.rows], dtype=float).T
        return Milp(cost, lower, upper, integer > 0, matrix, row_lower, row_upper)


def random_milp(seed):
    builder = Builder(seed)
    kinds = [builder.packing, builder.covering, builder.knapsacks, builder.fixed_charges, builder.equalities]
    crowded = seed % 8 == 7
    for kind in builder.random.choice(len(kinds), 1 if crowded else builder.whole(2, 4)):
        kinds[kind]()
    if crowded:
        builder.crowded_knapsacks()
    return builder.finish()
