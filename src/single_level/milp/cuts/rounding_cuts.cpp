// Chooses the sums of rows that are rounded. No choice can make a cut invalid: see rounder.h.

#include <cmath>

#include "single_level/milp/cuts/rounder.h"

namespace stackel {
namespace {

constexpr int kMostRowsSummed = 5;
constexpr size_t kMostTableauRows = 100;

/// Adds up rows so that the continuous columns between their bounds cancel.
class Aggregator {
 public:
  explicit Aggregator(const Separation& separation)
      : milp_(separation.milp), rounder_(separation), entries_(milp_.column_count()) {
    for (int row = 0; row < separation.first_cut; ++row) {
      const auto columns = milp_.rows.columns(row);
      for (size_t k = 0; k < columns.size(); ++k) {
        if (milp_.integer[columns[k]]) continue;
        const double value = milp_.rows.values(row)[k];
        const double room = rounder_.room(milp_.column_count() + row) / std::abs(value);
        entries_[columns[k]].push_back(
            {row, value, room, columns.size() == 2 && milp_.integer[columns[1 - k]]});
      }
    }
    for (std::vector<Entry>& entries : entries_) std::ranges::stable_sort(entries, {}, &Entry::room);
  }

  void start_from(int row) {
    rounder_.clear();
    rounder_.add_row(row, 1);
    used_ = {row};
    for (int rows = 1; rows <= kMostRowsSummed; ++rows) {
      substitute_variable_bounds();
      const bool from_above = rounder_.round(1);
      if (rounder_.round(-1) || from_above || !cancel_innermost_column()) return;
    }
  }

 private:
  struct Entry {
    int row;
    double value;
    double room;  // how far the column can move before the row binds
    bool is_variable_bound;
  };

  bool remains(int variable) const {
    return variable < milp_.column_count() && rounder_.sum()[variable].magnitude() > 1e-9;
  }

  /// The tightest unused row with this column, or null.
  const Entry* tightest_row(int column, bool variable_bound) const {
    for (const Entry& entry : entries_[column]) {
      if (entry.is_variable_bound == variable_bound && std::ranges::find(used_, entry.row) == used_.end())
        return &entry;
    }
    return nullptr;
  }

  void cancel(int column, const Entry& entry) {
    rounder_.add_row(entry.row, -rounder_.sum()[column].lo / entry.value);
    used_.push_back(entry.row);
  }

  /// Measures a column from a bound such as `x <= 5 y` where that is as near as its own.
  void substitute_variable_bounds() {
    for (size_t k = 0, count = rounder_.sum().variables().size(); k < count; ++k) {
      const int column = rounder_.sum().variables()[k];
      const Entry* bound = remains(column) ? tightest_row(column, true) : nullptr;
      if (bound != nullptr && bound->room <= rounder_.room(column) + 1e-9) cancel(column, *bound);
    }
  }

  bool cancel_innermost_column() {
    double most_gain = 1e-6;
    int innermost = -1;
    for (const int column : rounder_.sum().variables()) {
      const Entry* entry = remains(column) ? tightest_row(column, false) : nullptr;
      if (entry == nullptr) continue;
      const double gain = (rounder_.room(column) - entry->room) * rounder_.sum()[column].magnitude();
      if (gain <= most_gain) continue;
      most_gain = gain;
      innermost = column;
    }
    if (innermost >= 0) cancel(innermost, *tightest_row(innermost, false));
    return innermost >= 0;
  }

  const Milp& milp_;
  Rounder rounder_;
  std::vector<std::vector<Entry>> entries_;  // by continuous column
  std::vector<int> used_;
};

std::vector<int> most_fractional_columns(const Separation& separation) {
  std::vector<int> columns;
  for (int j = 0; j < separation.milp.column_count(); ++j) {
    if (separation.milp.integer[j] && separation.is_fractional(j)) columns.push_back(j);
  }
  std::ranges::stable_sort(columns, {},
                           [&](int j) { return -std::abs(std::remainder(separation.point[j], 1)); });
  columns.resize(std::min(columns.size(), kMostTableauRows));
  return columns;
}

}  // namespace

void separate_roundings(const Separation& separation) {
  Aggregator aggregator(separation);
  for (int row = 0; row < separation.first_cut; ++row) aggregator.start_from(row);
}

void separate_gomory(const Separation& separation, Lp& lp) {
  const std::span<const NonbasicVariable> nonbasic = lp.nonbasic_variables();
  if (nonbasic.empty()) return;
  Rounder rounder(separation);
  std::vector<double> rates;
  const double one = 1;
  for (const int column : most_fractional_columns(separation)) {
    rates.assign(nonbasic.size(), 0);
    lp.add_rates({&column, 1}, {&one, 1}, rates);
    rounder.clear();
    for (size_t slot = 0; slot < nonbasic.size(); ++slot) {
      const int row = nonbasic[slot].index - lp.column_count();
      if (row >= 0 && std::abs(rates[slot]) > 1e-12) rounder.add_row(row, rates[slot]);
    }
    rounder.round(1);
  }
}

}  // namespace stackel
