#include "single_level/milp/greedy_point.h"

#include <cmath>
#include <random>

#include "single_level/milp/sharp_solve.h"

namespace stackel {
namespace {

constexpr std::size_t kExchangesOfAColumn = 30;
constexpr double kVisitsOfAnEntry = 500;

class GreedyPoint {
 public:
  explicit GreedyPoint(const Milp& milp) : milp_(milp), entries_(milp.column_count()) {
    for (int row = 0; row < milp.rows.size(); ++row) {
      for (std::size_t k = 0; k < milp.rows.columns(row).size(); ++k)
        entries_[milp.rows.columns(row)[k]].push_back({row, milp.rows.values(row)[k]});
    }
  }

  std::vector<double> from(std::span<const double> guide, double tolerance) {
    point_.assign(guide.begin(), guide.end());
    std::vector<int> order;
    for (int j = 0; j < milp_.column_count(); ++j) {
      if (milp_.integer[j] == 0) continue;
      point_[j] = rounded(j, guide[j]) + 0.0;
      if (!is_within_bounds(j, point_[j])) return {};
      if (milp_.cost[j] != 0) order.push_back(j);
    }
    if (!meets_rows(milp_, point_, tolerance)) return {};
    // What rounding has cost most is undone first.
    std::ranges::stable_sort(order, {}, [&](int j) { return milp_.cost[j] * (guide[j] - point_[j]); });
    for (int row = 0; row < milp_.rows.size(); ++row) activities_.push_back(milp_.rows.activity(row, point_));
    for (const int j : order) shift(j, downhill(j));
    std::minstd_rand random;  // NOLINT: the same course in every run
    for (std::size_t k = 0;
         k < kExchangesOfAColumn * order.size() && visits_ < kVisitsOfAnEntry * milp_.rows.entries(); ++k)
      exchange(order[random() % order.size()]);
    return meets_rows(milp_, point_, tolerance) ? point_ : std::vector<double>();
  }

 private:
  struct Entry {
    int row;
    double value;
  };

  bool is_within_bounds(int j, double value) const {
    return value >= milp_.lower[j] && value <= milp_.upper[j];
  }

  double rounded(int j, double value) const {
    const auto is_resisted = [&](double step) {
      return std::ranges::any_of(entries_[j], [&](const Entry& entry) {
        return std::isfinite(step * entry.value > 0 ? milp_.rows.upper[entry.row]
                                                    : milp_.rows.lower[entry.row]);
      });
    };
    if (!is_resisted(1)) return std::ceil(value - 1e-9);
    return is_resisted(-1) ? std::rint(value) : std::floor(value + 1e-9);
  }

  double downhill(int j) const { return milp_.cost[j] > 0 ? -1 : 1; }

  void move(int j, double step) {
    point_[j] += step;
    for (const Entry& entry : entries_[j]) activities_[entry.row] += step * entry.value;
  }

  /// Moves a column if its bounds and rows allow.
  bool shift(int j, double step) {
    const auto fits = [&](const Entry& entry) {
      ++visits_;
      const double activity = activities_[entry.row] + step * entry.value;
      return activity >= milp_.rows.lower[entry.row] && activity <= milp_.rows.upper[entry.row];
    };
    ++visits_;
    if (!is_within_bounds(j, point_[j] + step) || !std::ranges::all_of(entries_[j], fits)) return false;
    move(j, step);
    return true;
  }

  /// Moves a column uphill and those in its rows downhill. Ties are kept, so that the point crosses plateaus.
  void exchange(int j) {
    if (!shift(j, -downhill(j))) return;
    std::vector<int> moved;
    double gain = -std::abs(milp_.cost[j]);
    for (const Entry& entry : entries_[j]) {
      for (const int other : milp_.rows.columns(entry.row)) {
        if (other == j || milp_.integer[other] == 0 || milp_.cost[other] == 0 ||
            !shift(other, downhill(other)))
          continue;
        moved.push_back(other);
        gain += std::abs(milp_.cost[other]);
      }
    }
    if (gain >= 0) return;
    for (const int other : moved) move(other, -downhill(other));
    move(j, downhill(j));
  }

  const Milp& milp_;
  std::vector<std::vector<Entry>> entries_;  // by column
  std::vector<double> point_;
  std::vector<double> activities_;
  double visits_ = 0;
};

}  // namespace

std::vector<double> greedy_point(const Milp& milp, std::span<const double> guide, double tolerance) {
  return GreedyPoint(milp).from(guide, tolerance);
}

}  // namespace stackel
