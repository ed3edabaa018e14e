#pragma once

#include <span>
#include <vector>

namespace stackel {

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
    double sum = 0;
    for (int k = starts_[row]; k < starts_[row + 1]; ++k) sum += values_[k] * point[columns_[k]];
    return sum;
  }

  // Zero entries are dropped. Returns the new row's index.
  int add(std::span<const int> columns, std::span<const double> values, double row_lower, double row_upper);
  // Removes the given rows, listed in increasing order; the others keep their order.
  void remove(std::span<const int> rows);
  void clear();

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
  void gradient_at(std::span<const double> point, std::vector<double>& gradient) const;
};

}  // namespace stackel
