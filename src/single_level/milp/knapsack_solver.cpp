// Dynamic programming over the undominated pairs of weight and profit (Nemhauser and Ullmann), without those
// whose LP bound is below a known profit.
#include "single_level/milp/knapsack_solver.h"

#include <cmath>
#include <utility>

#include "single_level/milp/sharp_solve.h"

namespace stackel {
namespace {

constexpr double kMostUnits = 4e6;
constexpr std::size_t kMostPackingStates = 2'000'000;
constexpr double kWorkOfAPackingState = 30;
constexpr double kMostRoundingOfAPacking = 1e-10;

class Packer {
 public:
  Packer(std::span<const PackingItem> items, std::int64_t capacity) : items_(items), capacity_(capacity) {
    for (int k = 0; k < std::ssize(items); ++k) {
      if (items[k].weight <= capacity) order_.push_back(k);
    }
    std::ranges::stable_sort(order_, {}, [&](int k) { return items[k].weight / items[k].profit; });
    for (const int k : order_) {
      weights_.push_back(weights_.back() + items[k].weight);
      profits_.push_back(profits_.back() + items[k].profit);
    }
    rounding_ = 4 * kEpsilon * static_cast<double>(profits_.size()) * profits_.back();
  }

  std::optional<Packing> run() {
    for (std::size_t rank = 0; rank < order_.size(); ++rank) {
      if (visited_ > kMostPackingStates) return std::nullopt;
      add_item(rank);
    }
    Packing best{std::vector<char>(items_.size()), states_.back().profit,
                 kWorkOfAPackingState * static_cast<double>(visited_ + 10 * items_.size())};
    for (int link = states_.back().link; link >= 0; link = links_[link].before)
      best.is_taken[links_[link].item] = 1;
    return best;
  }

 private:
  struct State {
    std::int64_t weight;
    double profit;
    int link;  // to the last item taken
  };
  struct Link {
    int item;
    int before;
  };

  /// Merges the states that leave the item with those that take it, by ascending weight.
  void add_item(std::size_t rank) {
    const PackingItem& item = items_[order_[rank]];
    next_.clear();
    auto leaving = states_.begin();
    for (const State& before : states_) {
      const State taking{before.weight + item.weight, before.profit + item.profit,
                         static_cast<int>(links_.size())};
      if (taking.weight > capacity_) break;
      for (; leaving != states_.end() && leaving->weight <= taking.weight; ++leaving)
        keep(*leaving, rank + 1);
      if (keep(taking, rank + 1)) links_.push_back({order_[rank], before.link});
    }
    for (; leaving != states_.end(); ++leaving) keep(*leaving, rank + 1);
    states_.swap(next_);
  }

  /// A state that ties with the known profit stays, so a best one lasts to the end.
  bool keep(const State& state, std::size_t first) {
    ++visited_;
    if (!next_.empty() && state.profit <= next_.back().profit) return false;
    const std::int64_t reach = weights_[first] + capacity_ - state.weight;
    const std::size_t last =
        std::upper_bound(weights_.begin() + first, weights_.end(), reach) - weights_.begin() - 1;
    double most = state.profit + (profits_[last] - profits_[first]);
    known_ = std::max(known_, most);
    if (last < order_.size()) {
      const PackingItem& split = items_[order_[last]];
      most += split.profit * static_cast<double>(reach - weights_[last]) / static_cast<double>(split.weight);
    }
    if (most < known_ - rounding_) return false;
    if (!next_.empty() && next_.back().weight == state.weight) next_.pop_back();
    next_.push_back(state);
    return true;
  }

  std::span<const PackingItem> items_;
  std::int64_t capacity_;
  std::vector<int> order_;                // the most profit for a weight first
  std::vector<std::int64_t> weights_{0};  // sums along that order
  std::vector<double> profits_{0};
  double rounding_ = 0;
  double known_ = 0;
  std::size_t visited_ = 0;
  std::vector<State> states_{{0, 0, -1}};
  std::vector<State> next_;
  std::vector<Link> links_;
};

/// A MILP as a knapsack. Each step can only relax it, so the knapsack's optimum is a bound, and it is the
/// MILP's optimum if it meets the rows.
class KnapsackReading {
 public:
  explicit KnapsackReading(const Milp& milp) : milp_(milp), lower_(milp.lower), upper_(milp.upper) {}

  std::optional<KnapsackOptimum> solve(double tolerance) {
    if (!find_row() || !read_weights()) return std::nullopt;
    read_items();
    const std::optional<Packing> packing = room_ >= 0 ? pack_knapsack(items_, room_) : std::nullopt;
    if (!packing) return std::nullopt;
    for (std::size_t k = 0; k < items_.size(); ++k) {
      const int j = columns_[k];
      if (packing->is_taken[k] != 0) point_[j] = lower_[j] + upper_[j] - point_[j];
    }
    if (!meets_rows(milp_, point_, tolerance)) return std::nullopt;
    const double value = milp_.objective_at(point_);
    const double rounding = rounding_of_costs();
    if (rounding > kMostRoundingOfAPacking * (1 + std::abs(value))) return std::nullopt;
    return KnapsackOptimum{point_, value + milp_.constant, value + milp_.constant - rounding, packing->work};
  }

 private:
  double rounding_of_costs() const {
    double terms = 0;
    for (const PackingItem& item : items_) terms += item.profit;
    const bool is_exact = terms < 0x1p53 && std::ranges::all_of(items_, is_whole, &PackingItem::profit);
    return is_exact ? 0 : 2 * kEpsilon * static_cast<double>(items_.size()) * terms;
  }

  bool is_free(int column) const { return lower_[column] < upper_[column]; }

  /// Rows with one free column become its bounds. Returns whether one row is left, with one side.
  bool find_row() {
    const auto was_free = [&](int j) { return milp_.lower[j] < milp_.upper[j]; };
    for (int row = 0; row < milp_.rows.size(); ++row) {
      if (std::isinf(milp_.rows.lower[row]) && std::isinf(milp_.rows.upper[row])) continue;
      const auto columns = milp_.rows.columns(row);
      const auto free = std::ranges::count_if(columns, was_free);
      if (free > 1 && std::exchange(row_, row) >= 0) return false;
      if (free == 1) narrow(row, std::ranges::find_if(columns, was_free) - columns.begin());
    }
    return row_ >= 0 && (std::isinf(milp_.rows.lower[row_]) || std::isinf(milp_.rows.upper[row_]));
  }

  void narrow(int row, std::ptrdiff_t entry) {
    const int j = milp_.rows.columns(row)[entry];
    const double low = milp_.rows.activity(row, milp_.lower);
    const double step = milp_.rows.values(row)[entry];
    const double slack = 1e-3 * std::abs(step) + rounding_in(row);
    const auto breaks = [&](double activity) {
      return activity < milp_.rows.lower[row] - slack || activity > milp_.rows.upper[row] + slack;
    };
    if (is_free(j) && breaks(low)) lower_[j] = upper_[j];
    if (is_free(j) && breaks(low + step)) upper_[j] = lower_[j];
  }

  double rounding_in(int row) const {
    double terms = 0;
    for (std::size_t k = 0; k < milp_.rows.columns(row).size(); ++k)
      terms += std::abs(milp_.rows.values(row)[k]) * (1 + std::abs(milp_.lower[milp_.rows.columns(row)[k]]));
    return 1e-11 * terms;
  }

  /// Starts from the lightest point. A column that costs less at its other end is an item.
  bool read_weights() {
    const double sign = std::isinf(milp_.rows.lower[row_]) ? 1 : -1;
    std::vector<double> slopes(milp_.column_count());
    for (std::size_t k = 0; k < milp_.rows.columns(row_).size(); ++k)
      slopes[milp_.rows.columns(row_)[k]] += sign * milp_.rows.values(row_)[k];
    std::vector<double> weights;
    for (int j = 0; j < milp_.column_count(); ++j) {
      const bool starts_low = slopes[j] == 0 ? milp_.cost[j] >= 0 : slopes[j] > 0;
      point_.push_back(starts_low ? lower_[j] : upper_[j]);
      if (!is_free(j) || (starts_low ? milp_.cost[j] >= 0 : milp_.cost[j] <= 0)) continue;
      columns_.push_back(j);
      weights.push_back(std::abs(slopes[j]));
    }
    weights_ = whole_multiples(weights);
    if (!weights_) return false;
    const double side = sign > 0 ? milp_.rows.upper[row_] : -milp_.rows.lower[row_];
    const double room = side - sign * milp_.rows.activity(row_, point_) + rounding_in(row_);
    room_ = std::llround(std::clamp(std::floor(room / weights_->unit + 1e-9), -1.0, 1e15));
    return true;
  }

  void read_items() {
    for (std::size_t k = 0; k < columns_.size(); ++k)
      items_.push_back({std::abs(milp_.cost[columns_[k]]), weights_->counts[k]});
  }

  const Milp& milp_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  int row_ = -1;
  std::vector<double> point_;
  std::vector<int> columns_;  // of the items
  std::optional<WholeMultiples> weights_;
  std::vector<PackingItem> items_;
  std::int64_t room_ = 0;
};

}  // namespace

// Euclid's algorithm proposes the unit, and the last loop alone decides.
std::optional<WholeMultiples> whole_multiples(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  if (largest == 0) return WholeMultiples{1, std::vector<std::int64_t>(values.size())};
  double unit = largest;
  for (const double value : values) {
    for (double rest = std::abs(std::remainder(value, unit)); rest > largest / kMostUnits;)
      rest = std::abs(std::remainder(std::exchange(unit, rest), rest));
    unit = largest / std::rint(largest / unit);
  }
  WholeMultiples result{unit, {}};
  for (const double value : values) {
    const double count = std::rint(value / unit);
    if (!(std::abs(value - count * unit) <= 4 * kEpsilon * std::abs(value))) return std::nullopt;
    result.counts.push_back(std::llround(count));
  }
  return result;
}

std::optional<Packing> pack_knapsack(std::span<const PackingItem> items, std::int64_t capacity) {
  return Packer(items, capacity).run();
}

std::optional<KnapsackOptimum> solve_as_knapsack(const Milp& milp, double tolerance) {
  if (!milp.quadratic.empty() || !milp.pairs.empty()) return std::nullopt;
  for (int j = 0; j < milp.column_count(); ++j) {
    const double width = milp.upper[j] - milp.lower[j];
    const bool is_whole_value = milp.integer[j] != 0 && is_whole(milp.lower[j]);
    if (is_whole_value ? width != 0 && width != 1 : width != 0 || milp.integer[j] != 0) return std::nullopt;
  }
  return KnapsackReading(milp).solve(tolerance);
}

}  // namespace stackel
