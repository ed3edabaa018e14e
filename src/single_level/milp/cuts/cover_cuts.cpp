// Lifted cover inequalities, in the order of Z. Gu, G. Nemhauser and M. Savelsbergh, "Lifted cover
// inequalities for 0-1 integer programs: computation" (1998). The lifting only chooses the coefficients. The
// cut is valid because its side is the most that they can add up to in the knapsack, found exactly.

#include <algorithm>

#include "single_level/milp/cuts/knapsack.h"

namespace stackel {
namespace {

using Item = Knapsack::Item;

constexpr double kAtABound = 1e-6;
constexpr int kLargestTotalProfit = 3000;

/// Items with whole profits, and the least weight at which they give each total profit or more.
class ProfitTable {
 public:
  void add(const Item& item, int profit) {
    if (profit <= 0 || std::ssize(least_weight_) + profit > kLargestTotalProfit) return;
    chosen_.emplace_back(item, profit);
    const int known = static_cast<int>(least_weight_.size());
    least_weight_.resize(known + profit, std::numeric_limits<std::int64_t>::max());
    for (int total = known + profit - 1; total > 0; --total)
      least_weight_[total] =
          std::min(least_weight_[total], least_weight_[std::max(0, total - profit)] + item.weight);
  }

  int most_profit(std::int64_t capacity) const {
    const auto beyond = std::ranges::upper_bound(least_weight_, capacity);
    return std::max(0, static_cast<int>(beyond - least_weight_.begin()) - 1);
  }

  /// Offers "the profit is at most what fits", if the point violates that.
  void offer(std::int64_t capacity, const Separation& separation, LinearSum& sum) const {
    double violation = -most_profit(capacity);
    sum.clear();
    sum.add_constant(Interval::point(violation));
    for (const auto& [item, profit] : chosen_) {
      item.literal.add_to(sum, profit, separation.milp);
      violation += profit * item.value;
    }
    if (violation > kAtABound) separation.offer(sum);
  }

 private:
  std::vector<std::pair<Item, int>> chosen_;
  std::vector<std::int64_t> least_weight_{0};
};

/// Takes a minimal cover out of `items`, preferring those that come first. Empty if all of them fit.
std::vector<Item> take_cover(std::vector<Item>& items, std::int64_t capacity) {
  std::int64_t weight = 0;
  auto end = items.begin();
  while (end != items.end() && weight <= capacity) weight += (end++)->weight;
  if (weight <= capacity) return {};
  std::vector<Item> candidates(items.begin(), end);
  items.erase(items.begin(), end);
  std::ranges::stable_sort(candidates, {}, &Item::value);
  std::vector<Item> cover;
  for (const Item& item : candidates) {
    const bool is_needless = weight - item.weight > capacity;
    (is_needless ? items : cover).push_back(item);
    if (is_needless) weight -= item.weight;
  }
  return cover;
}

/// The cover's items at 1 are held there at first, unless `hold` is off. Then come the other items above 0,
/// the held ones, and the rest.
ProfitTable lift(const std::vector<Item>& cover, std::vector<Item> others, std::int64_t capacity, bool hold) {
  ProfitTable table;
  std::vector<Item> held;
  for (const Item& item : cover) {
    const bool is_held = hold && item.value > 1 - kAtABound;
    table.add(item, is_held ? 0 : 1);
    if (is_held) held.push_back(item);
    capacity -= is_held ? item.weight : 0;
  }
  const auto lift_up = [&](const Item& item) {
    table.add(item, table.most_profit(capacity) - table.most_profit(capacity - item.weight));
  };
  std::ranges::stable_sort(others, std::greater(),
                           [](const Item& item) { return std::pair(item.value, item.weight); });
  const auto later = std::stable_partition(others.begin(), others.end(), [&](const Item& item) {
    return item.value > kAtABound && item.weight <= capacity;
  });
  std::for_each(others.begin(), later, lift_up);
  for (const Item& item : held) {
    table.add(item, table.most_profit(capacity + item.weight) - table.most_profit(capacity));
    capacity += item.weight;
  }
  std::for_each(later, others.end(), lift_up);
  return table;
}

}  // namespace

void separate_covers(const Separation& separation) {
  LinearSum sum(separation.milp.column_count());
  for (const Knapsack& knapsack : knapsacks_of(separation)) {
    for (const bool by_weight : {false, true}) {
      std::vector<Item> items = knapsack.items;
      std::ranges::stable_sort(items, {}, [&](const Item& item) {
        return std::pair((1 - item.value) / (by_weight ? item.weight : 1), -item.weight);
      });
      const std::vector<Item> cover = take_cover(items, knapsack.capacity);
      if (cover.empty()) break;
      for (const bool hold : {true, false})
        lift(cover, items, knapsack.capacity, hold).offer(knapsack.capacity, separation, sum);
    }
  }
}

}  // namespace stackel
