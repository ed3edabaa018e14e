#include "methods/branch_cut/knapsack_game.h"

#include <cmath>
#include <utility>

#include "single_level/milp/knapsack_solver.h"

namespace stackel {
namespace {

/// The search recurses once for each item, and its table holds sums of profits in 32 bits.
constexpr int kMostColumnsOfAGame = 6000;
constexpr std::int64_t kMostProfitOfAGame = std::int64_t{1} << 29;

/// `counts . x <= limit`, by the relaxation's columns.
struct WholeRow {
  std::vector<std::int64_t> counts;
  std::int64_t limit = 0;
};

/// Nothing if the side is so near a whole number of units that a tolerance would decide what fits.
std::optional<WholeRow> whole_row(const Milp& milp, int row) {
  if (row < 0) return WholeRow{std::vector<std::int64_t>(milp.column_count())};
  if (std::isinf(milp.rows.lower[row]) == std::isinf(milp.rows.upper[row])) return std::nullopt;
  const double sign = std::isinf(milp.rows.lower[row]) ? 1 : -1;
  std::vector<double> values(milp.column_count());
  for (std::size_t k = 0; k < milp.rows.columns(row).size(); ++k)
    values[milp.rows.columns(row)[k]] += sign * milp.rows.values(row)[k];
  std::optional<WholeMultiples> whole = whole_multiples(values);
  if (!whole) return std::nullopt;
  const double limit = (sign > 0 ? milp.rows.upper[row] : -milp.rows.lower[row]) / whole->unit;
  const double miss = std::abs(limit - std::rint(limit));
  const bool is_hit = miss <= 4 * kEpsilon * std::abs(limit);
  if (std::abs(limit) > 1e12 || (!is_hit && miss < 1e-3)) return std::nullopt;
  return WholeRow{std::move(whole->counts), std::llround(is_hit ? limit : std::floor(limit))};
}

class GameReading {
 public:
  GameReading(const Milp& milp, const FollowerShape& shape)
      : milp_(milp),
        shape_(shape),
        is_item_(milp.column_count()),
        blocker_(milp.column_count(), -1),
        blocks_at_(milp.column_count(), -1) {
    for (const int column : shape.columns) is_item_[column] = 1;
  }

  std::optional<KnapsackGame> read() {
    if (!sort_rows()) return std::nullopt;
    const std::optional<WholeRow> weights = whole_row(milp_, capacity_row_);
    const std::optional<WholeRow> prices = whole_row(milp_, allowance_row_);
    const std::optional<WholeMultiples> profits = zero_sum_profits();
    if (!weights || !prices || !profits || !read_leader(*prices) || !read_items(*profits, *weights, *prices))
      return std::nullopt;
    std::ranges::stable_sort(game_.items, [](const KnapsackGame::Item& a, const KnapsackGame::Item& b) {
      return std::pair(a.profit * b.weight, a.profit) > std::pair(b.profit * a.weight, b.profit);
    });
    return std::move(game_);
  }

 private:
  /// Each row must be a block, the follower's one row on items, or the leader's one row on its own columns.
  bool sort_rows() {
    std::vector<char> is_followers(milp_.rows.size());
    for (const int row : shape_.rows) is_followers[row] = 1;
    for (int row = 0; row < milp_.rows.size(); ++row) {
      const auto columns = milp_.rows.columns(row);
      const auto items = std::ranges::count_if(columns, [&](int j) { return is_item_[j] != 0; });
      if (items == 0) {
        if (std::exchange(allowance_row_, row) >= 0) return false;
      } else if (is_followers[row] != 0 && items == std::ssize(columns)) {
        if (std::exchange(capacity_row_, row) >= 0) return false;
      } else if (is_followers[row] == 0 || columns.size() != 2 || !read_block(row)) {
        return false;
      }
    }
    return true;
  }

  /// The row must clearly forbid the item at one value of the binary, and allow all else.
  bool read_block(int row) {
    const int first = is_item_[milp_.rows.columns(row)[0]] != 0 ? 0 : 1;
    const int item = milp_.rows.columns(row)[first];
    const int binary = milp_.rows.columns(row)[1 - first];
    const double own = milp_.rows.values(row)[first];
    const auto excess = [&](int taken, int value) {
      const double activity = taken * own + value * milp_.rows.values(row)[1 - first];
      return std::max(milp_.rows.lower[row] - activity, activity - milp_.rows.upper[row]) / std::abs(own);
    };
    const int value = excess(1, 1) > excess(1, 0) ? 1 : 0;
    const bool allows = std::max({excess(0, 0), excess(0, 1), excess(1, 1 - value)}) <= 4 * kEpsilon;
    return allows && excess(1, value) > 1e-3 && std::exchange(blocker_[item], binary) < 0 &&
           std::exchange(blocks_at_[binary], value) < 0;
  }

  /// The leader's costs, if they are a positive multiple of the follower's profits.
  std::optional<WholeMultiples> zero_sum_profits() const {
    std::vector<double> profits(milp_.column_count());
    for (std::size_t k = 0; k < shape_.columns.size(); ++k) profits[shape_.columns[k]] = -shape_.costs[k];
    const std::optional<WholeMultiples> followers = whole_multiples(profits);
    std::optional<WholeMultiples> leaders = whole_multiples(milp_.cost);
    return followers && leaders && followers->counts == leaders->counts ? leaders : std::nullopt;
  }

  /// A binary that blocks nothing rests where it uses least. Blocking must not earn anything.
  bool read_leader(const WholeRow& prices) {
    game_.idle_point.assign(milp_.column_count(), 0);
    game_.allowance = prices.limit;
    for (int j = 0; j < milp_.column_count(); ++j) {
      const bool rests_at_one = blocks_at_[j] < 0 ? prices.counts[j] < 0 : blocks_at_[j] == 0;
      if (rests_at_one ? prices.counts[j] > 0 : prices.counts[j] < 0) return false;
      if (!rests_at_one) continue;
      game_.idle_point[j] = 1;
      game_.allowance -= prices.counts[j];
    }
    return game_.allowance >= 0;
  }

  /// An item that earns nothing or never fits is left out.
  bool read_items(const WholeMultiples& profits, const WholeRow& weights, const WholeRow& prices) {
    game_.capacity = weights.limit;
    game_.profit_unit = profits.unit;
    std::int64_t total = 0;
    for (const int j : shape_.columns) {
      if (weights.counts[j] < 0) return false;
      if (profits.counts[j] <= 0 || weights.counts[j] > game_.capacity) continue;
      const std::int64_t price = blocker_[j] < 0 ? game_.allowance + 1 : std::abs(prices.counts[blocker_[j]]);
      game_.items.push_back({profits.counts[j], weights.counts[j], price, j, blocker_[j]});
      total += profits.counts[j];
    }
    return total > 0 && total <= kMostProfitOfAGame;
  }

  const Milp& milp_;
  const FollowerShape& shape_;
  std::vector<char> is_item_;  // by column, as are the next two
  std::vector<int> blocker_;
  std::vector<int> blocks_at_;  // the value at which a binary blocks its item, or -1
  int capacity_row_ = -1;
  int allowance_row_ = -1;
  KnapsackGame game_;
};

}  // namespace

std::vector<double> KnapsackGame::point(std::span<const char> is_blocked,
                                        std::span<const char> is_taken) const {
  std::vector<double> values = idle_point;
  for (std::size_t k = 0; k < items.size(); ++k) {
    if (is_blocked[k] != 0) values[items[k].blocker] = 1 - values[items[k].blocker];
    values[items[k].column] = is_taken[k] != 0 ? 1 : 0;
  }
  return values;
}

std::optional<KnapsackGame> as_knapsack_game(const Milp& relaxation, const FollowerShape& shape) {
  if (!relaxation.quadratic.empty() || relaxation.column_count() > kMostColumnsOfAGame) return std::nullopt;
  for (int j = 0; j < relaxation.column_count(); ++j) {
    if (relaxation.integer[j] == 0 || relaxation.lower[j] != 0 || relaxation.upper[j] != 1)
      return std::nullopt;
  }
  return GameReading(relaxation, shape).read();
}

}  // namespace stackel
