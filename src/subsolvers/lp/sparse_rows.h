#pragma once

#include <span>
#include <vector>

#include "model/fields.h"

namespace stackel {

// The sum of values[k] * point[columns[k]]. Partial sums keep the processor's adders busy.
inline double sparse_dot(std::span<const int> columns, std::span<const double> values,
                         std::span<const double> point) {
  const auto term = [&](size_t k) { return values[k] * point[columns[k]]; };
  double first = 0;
  double second = 0;
  size_t k = 0;
  for (; k + 4 <= columns.size(); k += 4) {
    first += term(k) + term(k + 1);
    second += term(k + 2) + term(k + 3);
  }
  for (; k < columns.size(); ++k) first += term(k);
  return first + second;
}

// Linear rows `lower <= values . x[columns] <= upper`, stored one after another.
class SparseRows {
 public:
  std::vector<double> lower;
  std::vector<double> upper;

  int size() const { return static_cast<int>(lower.size()); }
  int entries() const { return starts_.back(); }
  std::span<const int> columns(int row) const {
    return {columns_.data() + starts_[row], columns_.data() + starts_[row + 1]};
  }
  std::span<const double> values(int row) const {
    return {values_.data() + starts_[row], values_.data() + starts_[row + 1]};
  }
  double activity(int row, std::span<const double> point) const {
    return sparse_dot(columns(row), values(row), point);
  }

  // Zero entries are dropped. Returns the new row's index.
  int add(std::span<const int> columns, std::span<const double> values, double row_lower, double row_upper);
  // Removes the given rows, listed in increasing order; the others keep their order.
  void remove(std::span<const int> rows);
  void clear();

  STACKEL_FIELDS(lower, upper, starts_, columns_, values_)

 private:
  std::vector<int> starts_{0};
  std::vector<int> columns_;
  std::vector<double> values_;
};

// The term `value * x[first] * x[second]` of an objective.
struct QuadraticCost {
  int first;
  int second;
  double value;

  STACKEL_FIELDS(first, second, value)
};

// Minimise `cost . x + quadratic` over the rows and the columns' bounds.
struct LpData {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> cost;
  SparseRows rows;
  std::vector<QuadraticCost> quadratic;

  int column_count() const { return static_cast<int>(cost.size()); }
  double objective_at(std::span<const double> point) const;

  STACKEL_FIELDS(lower, upper, cost, rows, quadratic)
};

}  // namespace stackel
