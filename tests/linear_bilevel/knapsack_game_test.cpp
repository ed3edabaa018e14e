// Knapsack interdiction against an enumeration of the leader's choices.

#include "methods/branch_cut/knapsack_game.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "methods/branch_cut/game_search.h"
#include "methods/branch_cut/game_table.h"
#include "single_level/milp/sharp_solve.h"
#include "stackel/options.h"

namespace stackel {
namespace {

struct WrittenGame {
  Milp milp;
  FollowerShape shape;
  double optimum = kInfinity;
};

struct PlainItem {
  int profit;
  int weight;
  int price;  // negative if nothing blocks it
};

int value_of_game(const std::vector<PlainItem>& items, int capacity, int allowance) {
  int least = 1 << 30;
  for (unsigned blocked = 0; blocked < 1U << items.size(); ++blocked) {
    int spent = 0;
    for (std::size_t k = 0; k < items.size(); ++k) {
      if ((blocked >> k & 1) != 0) spent += items[k].price < 0 ? allowance + 1 : items[k].price;
    }
    if (spent > allowance) continue;
    std::vector<int> best(capacity + 1);
    for (std::size_t k = 0; k < items.size(); ++k) {
      for (int room = capacity; (blocked >> k & 1) == 0 && room >= items[k].weight; --room)
        best[room] = std::max(best[room], best[room - items[k].weight] + items[k].profit);
    }
    least = std::min(least, best[capacity]);
  }
  return least;
}

// Each row and objective has a unit of its own, and each binary blocks at either value.
WrittenGame random_game(unsigned seed) {
  std::mt19937 engine(seed);
  const auto whole = [&](int least, int most) { return std::uniform_int_distribution(least, most)(engine); };
  const auto any_unit = [&] { return std::array{1.0, 0.1, std::sqrt(2.0), 1e4, 1e-5}[whole(0, 4)]; };
  const double leaders = any_unit(), followers = any_unit(), weight_unit = any_unit(),
               price_unit = any_unit();
  const int capacity = whole(20, 70), allowance = whole(0, 50);
  WrittenGame game;
  Milp& milp = game.milp;
  std::vector<PlainItem> items(whole(3, 9));
  Cut weights;
  Cut prices{.lower = -static_cast<double>(allowance)};
  for (PlainItem& item : items) {
    const int weight = whole(0, 30);
    item = {seed % 3 == 0 ? weight + 5 : whole(-2, 30), weight, whole(-2, 20)};
    const int y = milp.add_column(0, 1, leaders * item.profit, true);
    game.shape.columns.push_back(y);
    game.shape.costs.push_back(-followers * item.profit);
    weights.add(y, weight_unit * weight);
    if (item.price < 0) continue;
    const int x = milp.add_column(0, 1, 0, true);
    const bool blocks_at_one = whole(0, 2) > 0;
    game.shape.rows.push_back(milp.rows.add(std::array{x, y}, std::array{blocks_at_one ? 2.0 : -2.0, 2.0},
                                            -kInfinity, blocks_at_one ? 2 : 0));
    prices.add(x, price_unit * (blocks_at_one ? -item.price : item.price));
    prices.lower += blocks_at_one ? 0 : item.price;
  }
  game.shape.rows.push_back(milp.rows.add(weights.columns, weights.values, -kInfinity,
                                          weight_unit * (capacity + 0.5 * whole(0, 1))));
  milp.rows.add(prices.columns, prices.values, price_unit * prices.lower, kInfinity);
  game.optimum = leaders * value_of_game(items, capacity, allowance);
  return game;
}

unsigned game_count() {
  const char* factor = std::getenv("STACKEL_SEEDS");
  return 300 * (factor != nullptr ? std::atoi(factor) : 1);
}

TEST(KnapsackGame, AgreesWithEnumeration) {
  unsigned recognised = 0;
  for (unsigned seed = 0; seed < game_count(); ++seed) {
    const WrittenGame written = random_game(seed);
    const std::optional<KnapsackGame> game = as_knapsack_game(written.milp, written.shape);
    if (!game) continue;
    ++recognised;
    const Options options{.eager = seed % 2 == 0};
    Budget budget(options);
    const Outcome outcome = solve_knapsack_game(*game, 0, {.abs_gap = 1e-9}, budget);
    ASSERT_EQ(outcome.status, Status::optimal) << seed;
    EXPECT_NEAR(outcome.objective, written.optimum, 1e-8) << seed;
    EXPECT_NEAR(written.milp.objective_at(outcome.point), written.optimum, 1e-8) << seed;
    EXPECT_TRUE(meets_rows(written.milp, outcome.point, 1e-9)) << seed;
  }
  EXPECT_GT(recognised, 0.95 * game_count());
}

TEST(KnapsackGame, TablesOfEveryShapeAndStoppedSearchesGiveBounds) {
  for (unsigned seed = 0; seed < game_count(); ++seed) {
    const WrittenGame written = random_game(seed);
    const std::optional<KnapsackGame> game = as_knapsack_game(written.milp, written.shape);
    if (!game) continue;
    const Options options{.node_limit = 1 + seed % 12};
    Budget budget(options);
    GameTable table(*game, {{0, 0.3, 1.1, 1e9}, 1 + seed % 7 * 9, 30.0 * (1 << seed % 11)});
    ASSERT_TRUE(table.fill(budget));
    const double bound = table.bound(0, game->allowance, std::array{PartialPacking{0, 0}});
    EXPECT_LE(bound * game->profit_unit, written.optimum + 1e-8) << seed;
    EXPECT_LE(solve_knapsack_game(*game, 0, {}, budget).bound, written.optimum + 1e-8) << seed;
  }
}

TEST(KnapsackGame, IsNotSeenInNearMisses) {
  const WrittenGame game = random_game(3);
  ASSERT_TRUE(as_knapsack_game(game.milp, game.shape));
  const int last = game.milp.rows.size() - 1;
  const std::vector<std::function<void(WrittenGame&)>> changes = {
      [](WrittenGame& other) { other.milp.cost[0] *= 1 + 1e-9; },
      [](WrittenGame& other) { other.milp.upper[0] = 2; },
      [](WrittenGame& other) { other.shape.rows.pop_back(); },
      [](WrittenGame& other) { other.shape.rows.erase(other.shape.rows.begin()); },
      [](WrittenGame& other) { other.milp.rows.lower[0] = other.milp.rows.upper[0]; },
      [&](WrittenGame& other) { other.milp.rows.upper[last] = other.milp.rows.lower[last]; },
      [](WrittenGame& other) {
        for (double& cost : other.shape.costs) cost = -cost;
      }};
  for (const auto& change : changes) {
    WrittenGame other = game;
    change(other);
    EXPECT_FALSE(as_knapsack_game(other.milp, other.shape));
  }
}

}  // namespace
}  // namespace stackel
