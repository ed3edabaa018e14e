"""Time-of-use tariffs: a retailer sets hourly prices, and each home shifts a fixed amount of energy."""

import math
from dataclasses import dataclass
from random import Random
from string import Template

from . import mod_data
from .solvers import Expression, Model, Outcome, Variable, multiplier, new_model, run_scip, total

LOWEST_PRICE = 5
HIGHEST_PRICE = 25
HIGHEST_MEAN_PRICE = 14

RETAILER = Template("""\
param hours;  param homes;  param lowest;  param highest;  param highest_mean;
set HOURS := 1..hours;  set HOMES := 1..homes;
param spot {HOURS};  param utility {HOMES, HOURS};  param most {HOMES, HOURS};
param need {HOMES};  param satiation {HOMES};

var price {HOURS} >= lowest, <= highest;
maximize profit: sum {t in HOURS} (price[t] - spot[t]) * ($demand);
subject to fair: sum {t in HOURS} price[t] <= highest_mean * hours;
""")
HOME = Template("""
follower home$k {
  var use$k {t in HOURS} >= 0, <= most[$k, t];
  maximize surplus$k: sum {t in HOURS} ((utility[$k, t] - price[t]) * use$k[t]$curvature);
  subject to energy$k: sum {t in HOURS} use$k[t] = need[$k];
}
""")


@dataclass(frozen=True)
class Home:
    utility: list[float]  # of the first unit of energy in each hour
    most: list[float]
    need: float
    satiation: float  # the fall in marginal utility for each unit used


@dataclass(frozen=True)
class Retail:
    spot: list[float]
    homes: list[Home]

    def declarations(self) -> str:
        text = RETAILER.substitute(demand=" + ".join(f"use{k}[t]" for k in range(1, len(self.homes) + 1)))
        for k, home in enumerate(self.homes, 1):
            curvature = f" - satiation[{k}] / 2 * use{k}[t]^2" if home.satiation else ""
            text += HOME.substitute(k=k, curvature=curvature)
        return text

    def mod_text(self) -> str:
        return mod_data.with_data(
            self.declarations(),
            mod_data.scalar("hours", len(self.spot)),
            mod_data.scalar("homes", len(self.homes)),
            mod_data.scalar("lowest", LOWEST_PRICE),
            mod_data.scalar("highest", HIGHEST_PRICE),
            mod_data.scalar("highest_mean", HIGHEST_MEAN_PRICE),
            mod_data.vector("spot", self.spot),
            mod_data.vector("need", (home.need for home in self.homes)),
            mod_data.vector("satiation", (home.satiation for home in self.homes)),
            mod_data.matrix("utility", [home.utility for home in self.homes]),
            mod_data.matrix("most", [home.most for home in self.homes]),
        )

    def solve_by_hand(self, time_limit: float) -> Outcome:
        """The homes' KKT conditions, with complementarity as SOS1 constraints and so no big-M.

        Strong duality makes the profit linear, or concave where utility is quadratic. The bounds on the
        multiplier of a home's energy row are proved: it lies between the extreme marginal surpluses.
        """
        model = new_model()
        prices = [model.addVar(lb=LOWEST_PRICE, ub=HIGHEST_PRICE) for _ in self.spot]
        model.addCons(total(prices) <= HIGHEST_MEAN_PRICE * len(prices))
        model.setObjective(total(self.add_home(model, home, prices) for home in self.homes), "maximize")
        return run_scip(model, time_limit)

    def add_home(self, model: Model, home: Home, prices: list[Variable]) -> Expression:
        """Adds the home's KKT conditions, and returns the profit made on it."""
        energy_dual = model.addVar(
            lb=min(home.utility) - HIGHEST_PRICE - home.satiation * max(home.most),
            ub=max(home.utility) - LOWEST_PRICE,
        )
        uses = [model.addVar(ub=most) for most in home.most]
        model.addCons(total(uses) == home.need)
        profit = -home.need * energy_dual
        for use, most, utility, price, spot in zip(
            uses, home.most, home.utility, prices, self.spot, strict=True
        ):
            at_zero, at_most = multiplier(model, use, most), multiplier(model, most - use, most)
            model.addCons(utility - price - home.satiation * use - energy_dual - at_most + at_zero == 0)
            profit += (utility - spot) * use - most * at_most
            if home.satiation:
                square = model.addVar()
                model.addCons(square >= use * use)
                profit -= home.satiation * square
        return profit


def random_home(hours: int, quadratic: bool, random: Random) -> Home:
    """Utility falls with the distance, around the clock, from a favourite hour."""
    favourite = random.randrange(hours)
    most = [round(random.uniform(1, 3), 1) for _ in range(hours)]
    distances = [min((hour - favourite) % hours, (favourite - hour) % hours) for hour in range(hours)]
    return Home(
        utility=[round(30 - 16 * distance / hours + random.uniform(-1, 1), 2) for distance in distances],
        most=most,
        need=round(sum(most) * random.uniform(0.25, 0.5), 1),
        satiation=round(random.uniform(1, 3), 1) if quadratic else 0,
    )


def generate(homes: int, hours: int, *, quadratic: bool, seed: int) -> Retail:
    random = Random(seed)
    spot = [
        round(8 + 4 * math.sin(2 * math.pi * hour / hours) + random.uniform(-1, 1), 2)
        for hour in range(hours)
    ]
    return Retail(spot, [random_home(hours, quadratic, random) for _ in range(homes)])
