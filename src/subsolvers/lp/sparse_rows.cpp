#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

int SparseRows::add(std::span<const int> columns, std::span<const double> values, double row_lower,
                    double row_upper) {
  for (size_t k = 0; k < columns.size(); ++k) {
    if (values[k] == 0) continue;
    columns_.push_back(columns[k]);
    values_.push_back(values[k]);
  }
  starts_.push_back(static_cast<int>(columns_.size()));
  lower.push_back(row_lower);
  upper.push_back(row_upper);
  return size() - 1;
}

void SparseRows::remove(std::span<const int> rows) {
  if (rows.empty()) return;
  int kept = rows.front();
  int write = starts_[kept];
  size_t next = 0;
  for (int row = kept; row < size(); ++row) {
    if (next < rows.size() && rows[next] == row) {
      ++next;
      continue;
    }
    for (int k = starts_[row], end = starts_[row + 1]; k < end; ++k, ++write) {
      columns_[write] = columns_[k];
      values_[write] = values_[k];
    }
    lower[kept] = lower[row];
    upper[kept] = upper[row];
    starts_[++kept] = write;
  }
  starts_.resize(kept + 1);
  lower.resize(kept);
  upper.resize(kept);
  columns_.resize(write);
  values_.resize(write);
}

void SparseRows::clear() {
  starts_.resize(1);
  columns_.clear();
  values_.clear();
  lower.clear();
  upper.clear();
}

double LpData::objective_at(std::span<const double> point) const {
  double sum = 0;
  for (size_t j = 0; j < cost.size(); ++j) sum += cost[j] * point[j];
  double curved[2] = {};  // Two sums keep the processor's adders busy.
  const auto term = [&](size_t k) {
    return quadratic[k].value * point[quadratic[k].first] * point[quadratic[k].second];
  };
  size_t k = 0;
  for (; k + 2 <= quadratic.size(); k += 2) {
    curved[0] += term(k);
    curved[1] += term(k + 1);
  }
  if (k < quadratic.size()) sum += term(k);
  sum += curved[0] + curved[1];
  return sum;
}

}  // namespace stackel
