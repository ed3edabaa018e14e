// Equilibria, pessimistic followers and complementarity, in random units, against a brute force that shares
// no code with the solver. Whatever is best in these models lies where some of their planes meet, so it tries
// every such corner against the definitions.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "random/series.h"
#include "stackel/stackel.h"

namespace stackel::sample {
namespace {

using Point = std::vector<double>;
constexpr double kTie = 1e-11;

/// rates . y + per_x * x + constant
struct Plane {
  Point rates;
  double per_x = 0;
  double constant = 0;

  double at(double x, const Point& y) const {
    return std::inner_product(rates.begin(), rates.end(), y.begin(), per_x * x + constant);
  }
  Expr of(const Expr& x, const std::vector<Expr>& y) const {
    Expr sum = per_x * x + constant;
    for (std::size_t k = 0; k < rates.size(); ++k) sum += rates[k] * y[k];
    return sum;
  }
};

Plane axis(int size, int k, double at) {
  Plane plane{Point(size), 0, -at};
  plane.rates[k] = 1;
  return plane;
}

/// Empty unless the planes meet in one point.
Point meeting(std::vector<Plane> planes, double x) {
  const int size = static_cast<int>(planes.size());
  for (Plane& plane : planes) plane.rates.push_back(-plane.per_x * x - plane.constant);
  for (int k = 0; k < size; ++k) {
    const auto weight = [&](const Plane& plane) { return std::abs(plane.rates[k]); };
    std::swap(planes[k], *std::ranges::max_element(planes.begin() + k, planes.end(), {}, weight));
    if (weight(planes[k]) < 1e-9) return {};
    for (int row = 0; row < size; ++row) {
      const double factor = row == k ? 0 : planes[row].rates[k] / planes[k].rates[k];
      for (int column = k; column <= size; ++column)
        planes[row].rates[column] -= factor * planes[k].rates[column];
    }
  }
  Point point(size);
  for (int k = 0; k < size; ++k) point[k] = planes[k].rates[size] / planes[k].rates[k];
  return point;
}

std::vector<Point> corners(const std::vector<Plane>& planes, double x) {
  std::vector<char> is_chosen(planes.size());
  std::fill_n(is_chosen.begin(), planes[0].rates.size(), 1);
  std::vector<Point> points;
  do {
    std::vector<Plane> chosen;
    for (std::size_t k = 0; k < planes.size(); ++k) {
      if (is_chosen[k] != 0) chosen.push_back(planes[k]);
    }
    if (Point point = meeting(chosen, x); !point.empty()) points.push_back(point);
  } while (std::prev_permutation(is_chosen.begin(), is_chosen.end()));
  return points;
}

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed), has_units_(seed % 3 == 0) {}

  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }
  double unit() { return has_units_ ? std::pow(10.0, between(-4, 4)) : 1; }
  Plane plane(int size, int reach, double constant = 0) {
    Plane plane{Point(size), static_cast<double>(between(-reach, reach)), constant};
    for (double& rate : plane.rates) rate = between(-reach, reach);
    return plane;
  }
  /// A variable in [0, most], perhaps in other units.
  Expr variable(Block& block, const std::string& name, double most, bool integer = false) {
    const double size = integer ? 1 : unit();
    return block.var(name, 0, most * size, integer ? Domain::integer : Domain::continuous) / size;
  }
  void objective(Block& block, const Expr& cost) {
    const double size = unit();
    one_in(2) ? block.minimize(size * cost) : block.maximize(-size * cost);
  }

 private:
  std::mt19937 engine_;
  bool has_units_;
};

/// What a series has met.
struct Tally {
  std::set<std::string> steps;
  int solved = 0;
  int open = 0;

  bool has(const std::string& words) const {
    return std::ranges::any_of(
        steps, [&](const std::string& step) { return step.find(words) != std::string::npos; });
  }
};

/// `best` is attained, and is the optimum if `is_exhaustive`. Every other model goes through the writer.
Result expect_optimum(const Model& model, double best, bool is_exhaustive, unsigned seed, Tally& tally) {
  const Options options{.node_limit = 2000, .threads = 1, .reformulate = seed % 5 != 0};
  Result result = (seed % 2 == 0 ? model : parse(to_mod(model))).solve(options);
  SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + to_mod(model) + to_text(result));
  const double tolerance = 3e-4 * (1 + std::abs(std::isinf(best) ? 0 : best));
  EXPECT_TRUE(result.status != Status::error && result.status != Status::unbounded);
  EXPECT_TRUE(result.status != Status::infeasible || best == infinity);
  EXPECT_LE(result.bound.value_or(-infinity), best + tolerance);
  EXPECT_TRUE(!is_exhaustive || result.objective.value_or(infinity) >= best - tolerance);
  EXPECT_TRUE(result.objective || best == infinity) << "no point";
  tally.steps.insert(result.reformulations.begin(), result.reformulations.end());
  ++(result.status == Status::limit ? tally.open : tally.solved);
  return result;
}

/// Two variables in [0, 3], with rows that are at most zero.
struct Replier {
  enum class Cost { linear, priced, convex, concave };

  Replier(Dice& dice, bool integer)
      : integer(integer), kind(static_cast<Cost>(dice.between(0, 3))), aim(dice.plane(2, 1)) {
    for (int count = dice.between(0, 2); count > 0; --count)
      rows.push_back(dice.plane(2, 2, -dice.between(0, 4)));
  }

  template <class Number>
  Number cost(const Number& level, const Number& x, const Number& first) const {
    if (kind == Cost::linear) return level;
    if (kind == Cost::priced) return level + (x - 1) * first;
    return (kind == Cost::convex ? 1 : -1) * (level * level);
  }

  std::vector<Point> optimal_replies(double x) const {
    std::vector<Plane> planes = integer ? std::vector<Plane>() : rows;
    if (!integer) planes.push_back(aim);
    for (int at = 0; at <= 3; at += integer ? 1 : 3)
      planes.insert(planes.end(), {axis(2, 0, at), axis(2, 1, at)});
    std::vector<Point> replies = corners(planes, x);
    std::erase_if(replies, [&](const Point& y) {
      return std::ranges::any_of(y, [](double value) { return value < -kTie || value > 3 + kTie; }) ||
             std::ranges::any_of(rows, [&](const Plane& row) { return row.at(x, y) > kTie; });
    });
    double least = infinity;
    for (const Point& y : replies) least = std::min(least, cost(aim.at(x, y), x, y[0]));
    std::erase_if(replies, [&](const Point& y) { return cost(aim.at(x, y), x, y[0]) > least + kTie; });
    return replies;
  }

  std::vector<Expr> add_to(Model& model, const std::string& name, bool pessimistic, const Expr& x,
                           Dice& dice) const {
    Block block = model.follower(name, {pessimistic});
    std::vector<Expr> y = {dice.variable(block, name + "1", 3, integer),
                           dice.variable(block, name + "2", 3, integer)};
    const Expr level = aim.of(x, y);
    dice.objective(
        block, kind < Cost::convex ? cost(level, x, y[0]) : (kind == Cost::convex ? 1 : -1) * pow(level, 2));
    for (const Plane& row : rows) block.subject_to(dice.unit() * row.of(x, y) <= 0);
    return y;
  }

  bool integer;
  Cost kind;
  Plane aim;
  std::vector<Plane> rows;
};

/// A pessimistic follower, perhaps a second one of either kind, and perhaps a row of the leader.
struct WaryLeader {
  explicit WaryLeader(Dice& dice)
      : first(dice, dice.one_in(2)),
        second(dice, true),
        has_second(dice.one_in(4)),
        fears_second(dice.one_in(2)),
        whole_choice(has_second || !dice.one_in(4)),
        cost(dice.plane(has_second ? 4 : 2, 3)),
        row(dice.plane(has_second ? 4 : 2, 1)),
        most(dice.one_in(2) ? infinity : dice.between(0, 3)),
        least(most == infinity || dice.one_in(2) ? -infinity : most - dice.between(2, 5)) {}

  double value_at(double x, double tolerance = kTie) const {
    const std::vector<Point> replies = first.optimal_replies(x);
    const std::vector<Point> others = has_second ? second.optimal_replies(x) : std::vector<Point>{{}};
    if (replies.empty() || others.empty()) return infinity;
    Point values;
    for (const Point& other : others) {
      double& worst = values.emplace_back(-infinity);
      for (Point y : replies) {
        y.insert(y.end(), other.begin(), other.end());
        const bool holds = row.at(x, y) <= most + tolerance && row.at(x, y) >= least - tolerance;
        worst = std::max(worst, holds ? cost.at(x, y) : infinity);
      }
    }
    return fears_second ? std::ranges::max(values) : std::ranges::min(values);
  }

  Model model(Dice& dice) const {
    Model model;
    const Var x = model.var("x", 0, 3, whole_choice ? Domain::integer : Domain::continuous);
    std::vector<Expr> y = first.add_to(model, "y", true, x, dice);
    for (const Expr& z : has_second ? second.add_to(model, "z", fears_second, x, dice) : std::vector<Expr>())
      y.push_back(z);
    model.minimize(cost.of(x, y));
    const double size = dice.unit();
    if (most < infinity) model.subject_to(between(size * least, size * row.of(x, y), size * most));
    return model;
  }

  Replier first;
  Replier second;
  bool has_second;
  bool fears_second;
  bool whole_choice;
  Plane cost;
  Plane row;
  double most;
  double least;
};

TEST(SaidModels, PessimisticFollowersAgreeWithBruteForce) {
  Tally tally;
  for (unsigned seed = first_seed(); seed < first_seed() + case_count(60); ++seed) {
    Dice dice(seed);
    const WaryLeader game(dice);
    double best = infinity;
    for (int step = 0; step <= 24; step += game.whole_choice ? 8 : 1)
      best = std::min(best, game.value_at(step / 8.0));
    const Model model = game.model(dice);
    const Result result = expect_optimum(model, best, game.whole_choice, seed, tally);
    if (!result.objective) continue;
    const double truth = game.value_at(result["x"], 3e-5);
    EXPECT_LE(truth, *result.objective + 1e-3) << "seed " << seed << "\n" << to_mod(model) << to_json(result);
  }
  EXPECT_LE(tally.open, 1 + tally.solved / 10);
  if (case_count(60) < 60) return;
  EXPECT_TRUE(tally.has("Added adversaries"));
  EXPECT_TRUE(tally.has("cannot tell apart"));
}

/// Player k minimises curvature * y^2 / 2 + pull * y over [0, 4], where the pull is a plane in the others.
struct Market {
  Market(Dice& dice, int size)
      : has_cap(dice.one_in(3)), cap{Point(size, 1), -1, -2}, cost(dice.plane(size, 3)) {
    const bool is_even = dice.one_in(2);
    for (int k = 0; k < size; ++k) {
      Plane& slope = slopes.emplace_back(dice.plane(size, 2, dice.between(-6, 2)));
      if (is_even) std::ranges::fill(slope.rates, dice.between(1, 2));
      slope.rates[k] = dice.between(0, 3);
    }
  }

  bool is_equilibrium(double x, const Point& y) const {
    const double room = has_cap ? -cap.at(x, y) : infinity;
    for (std::size_t k = 0; k < y.size(); ++k) {
      const double slope = slopes[k].at(x, y);
      const double headroom = std::min(room, 4 - y[k]);
      if (y[k] < -1e-9 || headroom < -1e-9 || (slope > 1e-9 && y[k] > 1e-9) ||
          (slope < -1e-9 && headroom > 1e-9))
        return false;
    }
    return true;
  }

  double best() const {
    const int size = static_cast<int>(slopes.size());
    std::vector<Plane> planes = slopes;
    if (has_cap) planes.push_back(cap);
    for (int k = 0; k < size; ++k) planes.insert(planes.end(), {axis(size, k, 0), axis(size, k, 4)});
    double best = infinity;
    for (int x = 0; x <= 2; ++x) {
      for (const Point& y : corners(planes, x))
        best = std::min(best, is_equilibrium(x, y) ? cost.at(x, y) : infinity);
    }
    return best;
  }

  Model model(Dice& dice) const {
    Model model;
    const Var x = model.var("x", 0, 2, Domain::integer);
    Equilibrium equilibrium = model.equilibrium();
    std::vector<Block> players;
    std::vector<Expr> y;
    for (std::size_t k = 0; k < slopes.size(); ++k)
      y.push_back(dice.variable(players.emplace_back(equilibrium.follower()), "y" + std::to_string(k), 4));
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      dice.objective(players[k], (slopes[k].of(x, y) - slopes[k].rates[k] / 2 * y[k]) * y[k]);
      if (has_cap) players[k].subject_to(dice.unit() * cap.of(x, y) <= 0);
    }
    model.minimize(cost.of(x, y));
    return model;
  }

  bool has_cap;
  Plane cap;  // a row that all share
  Plane cost;
  std::vector<Plane> slopes;
};

TEST(SaidModels, EquilibriaAgreeWithBruteForce) {
  Tally tally;
  for (unsigned seed = first_seed(); seed < first_seed() + case_count(90); ++seed) {
    Dice dice(seed);
    const Market market(dice, dice.between(2, 4));
    expect_optimum(market.model(dice), market.best(), true, seed, tally);
  }
  EXPECT_LE(tally.open, tally.solved / 20);
  EXPECT_TRUE(tally.has("stand-ins"));
}

/// Firm k sells clamp((margin - Q - rivalry * total) / slope), so bisection finds the total.
struct Crowd {
  explicit Crowd(Dice& dice) : rivalry(dice.between(0, 1)) {
    for (int count = dice.between(16, 24); count > 0; --count)
      firms.push_back({dice.between(10, 100) / 10.0, dice.between(1, 3) + 0.0, dice.between(1, 6) / 2.0});
  }

  double total_at(double choice) const {
    double low = 0;
    double high = 100;
    for (int step = 0; step < 60; ++step) {
      const double total = (low + high) / 2;
      double sold = 0;
      for (const Firm& firm : firms)
        sold += std::clamp((firm.margin - choice - rivalry * total) / firm.slope, 0.0, firm.capacity);
      (sold > total ? low : high) = total;
    }
    return low;
  }

  Model model(Dice& dice) const {
    Model model;
    const Expr choice = dice.variable(model, "Q", 10);
    Equilibrium equilibrium = model.equilibrium();
    std::vector<Block> blocks;
    std::vector<Expr> sales;
    Expr total;
    for (const Firm& firm : firms) {
      Block& block = blocks.emplace_back(rivalry == 0 ? model.follower() : equilibrium.follower());
      const bool is_row = dice.one_in(3);
      total += sales.emplace_back(
          dice.variable(block, "q" + std::to_string(sales.size()), is_row ? infinity : firm.capacity));
      if (is_row) block.subject_to(2 * sales.back() <= 2 * firm.capacity);
    }
    for (std::size_t k = 0; k < firms.size(); ++k) {
      const Expr pull = choice + rivalry * total - firms[k].margin;
      dice.objective(blocks[k], pull * sales[k] + (firms[k].slope - rivalry) / 2 * pow(sales[k], 2));
    }
    model.minimize(-choice * total);
    return model;
  }

  struct Firm {
    double margin;
    double slope;
    double capacity;
  };

  double rivalry;
  std::vector<Firm> firms;
};

TEST(SaidModels, CrowdsAgreeWithAGrid) {
  Tally tally;
  for (unsigned seed = first_seed(); seed < first_seed() + case_count(12); ++seed) {
    if (seed % 5 == 0) continue;  // without reformulations they take seconds
    Dice dice(seed);
    const Crowd crowd(dice);
    double best = infinity;
    for (int step = 0; step <= 200; ++step) best = std::min(best, -step / 20.0 * crowd.total_at(step / 20.0));
    const Result result = expect_optimum(crowd.model(dice), best, false, seed, tally);
    EXPECT_NEAR(result.objective.value_or(0), best, 0.01 * (1 - best)) << "seed " << seed;
  }
  EXPECT_EQ(tally.open, 0);
  EXPECT_TRUE(tally.solved == 0 || tally.has("formulas of their replies"));
}

/// Four variables at positive costs, of which the first two complement planes, and perhaps an ordered set.
struct EitherOr {
  explicit EitherOr(Dice& dice)
      : most(dice.one_in(2) ? infinity : 5),
        range(dice.one_in(2) ? infinity : 2),
        width(dice.between(0, 2)),
        demand{Point(4), 0, -dice.between(1, 6) + 0.0},
        cost{Point(4)},
        prices{dice.plane(4, 2, dice.between(-3, 3)), dice.plane(4, 2, dice.between(-3, 3))} {
    for (double& rate : demand.rates) rate = dice.between(0, 3);
    for (double& rate : cost.rates) rate = dice.between(1, 4);
  }

  bool holds(const Point& y) const {
    std::vector<int> nonzero;
    for (int k = 0; k < 4; ++k) {
      if (y[k] < -1e-9 || y[k] > most + 1e-9) return false;
      if (y[k] > 1e-9) nonzero.push_back(k);
    }
    for (int k = 0; k < 2; ++k) {
      const double price = prices[k].at(0, y);
      if (y[k] > range + 1e-9 || (price > 1e-9 && y[k] > 1e-9) || (price < -1e-9 && y[k] < range - 1e-9))
        return false;
    }
    return demand.at(0, y) >= -1e-9 &&
           (width == 0 || nonzero.empty() || nonzero.back() - nonzero.front() < width);
  }

  double best() const {
    std::vector<Plane> planes = {demand, prices[0], prices[1], axis(4, 0, 2), axis(4, 1, 2)};
    for (int k = 0; k < 4; ++k) planes.insert(planes.end(), {axis(4, k, 0), axis(4, k, 5)});
    double best = infinity;
    for (const Point& y : corners(planes, 0)) best = std::min(best, holds(y) ? cost.at(0, y) : infinity);
    return best;
  }

  Model model(Dice& dice) const {
    Model model;
    std::vector<Expr> y(4);
    for (int k = 0; k < 4; ++k) y[k] = dice.variable(model, "y" + std::to_string(k), most);
    for (int k = 0; k < 2; ++k) {
      const Expr price = dice.unit() * prices[k].of(0, y);
      range < infinity ? model.complements(between(0, y[k], range), price)
                       : model.complements(-price <= 0, y[k] >= 0);
    }
    if (width > 0) model.sos(width, model.variables());
    model.subject_to(dice.unit() * demand.of(0, y) >= 0);
    model.minimize(cost.of(0, y));
    return model;
  }

  double most;
  double range;
  int width;
  Plane demand;
  Plane cost;
  std::vector<Plane> prices;
};

TEST(SaidModels, PairsAndOrderedSetsAgreeWithBruteForce) {
  Tally tally;
  for (unsigned seed = first_seed(); seed < first_seed() + case_count(90); ++seed) {
    Dice dice(seed);
    const EitherOr problem(dice);
    expect_optimum(problem.model(dice), problem.best(), true, seed, tally);
  }
  EXPECT_LE(tally.open, tally.solved / 20);
  EXPECT_TRUE(tally.has("choices of what is zero"));
}

}  // namespace
}  // namespace stackel::sample
