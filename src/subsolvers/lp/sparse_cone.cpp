#include "subsolvers/lp/sparse_cone.h"

#include <CoinFactorization.hpp>
#include <CoinIndexedVector.hpp>
#include <algorithm>
#include <cmath>
#include <utility>

namespace stackel {
namespace {

/// The share of a form's largest coefficient that may be left on a basic column.
constexpr double kMostConeResidual = 1e-11;

/// A value that is at neither bound stays, which tells the caller that the variable can move both ways.
double at_bound(double value, double lower, double upper) {
  const double nearest = value - lower <= upper - value ? lower : upper;
  return std::abs(value - nearest) <= 1e-11 * (1 + std::abs(value)) ? nearest : value;
}

}  // namespace

SparseCone::SparseCone(const LpData& data, std::span<const char> is_basic, std::span<const double> vertex)
    : data_(data) {
  for (int index = 0; index < std::ssize(is_basic); ++index) {
    const int row = index - data.column_count();
    if (is_basic[index] != 0) {
      if (row < 0) basic_columns_.push_back(index);
    } else if (row < 0) {
      edges_.push_back({index, at_bound(vertex[index], data.lower[index], data.upper[index])});
    } else {
      resting_rows_.push_back(row);
      edges_.push_back(
          {index, at_bound(data.rows.activity(row, vertex), data.rows.lower[row], data.rows.upper[row])});
    }
  }
  if (basic_columns_.size() != resting_rows_.size() || !factorise()) edges_.clear();
}

SparseCone::~SparseCone() = default;

bool SparseCone::factorise() {
  const int size = static_cast<int>(basic_columns_.size());
  if (size == 0) return true;
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
  std::vector<double> dense(data_.column_count());  // A row may name a column twice.
  for (int rank = 0; rank < size; ++rank) {
    const int row = resting_rows_[rank];
    for (std::size_t k = 0; k < data_.rows.columns(row).size(); ++k)
      dense[data_.rows.columns(row)[k]] += data_.rows.values(row)[k];
    for (const int j : data_.rows.columns(row)) {
      const double value = std::exchange(dense[j], 0);
      const auto place = std::ranges::lower_bound(basic_columns_, j);
      if (value == 0 || place == basic_columns_.end() || *place != j) continue;
      rows.push_back(rank);
      columns.push_back(static_cast<int>(place - basic_columns_.begin()));
      values.push_back(value);
    }
  }
  const int entries = static_cast<int>(values.size());
  pivots_.resize(size);
  factors_ = std::make_unique<CoinFactorization>();
  factors_->setDenseThreshold(0);
  return entries >= size &&
         factors_->factorize(size, size, entries, 10 * entries + 1000, 10 * entries + 1000, rows.data(),
                             columns.data(), values.data(), pivots_.data()) == 0;
}

// The weights, by resting row, of the sum of rows that agrees with the form on the basic columns.
std::vector<double> SparseCone::row_weights(std::span<const double> form) const {
  if (!factors_) return {};
  CoinIndexedVector scratch;
  CoinIndexedVector solved;
  scratch.reserve(factors_->maximumRowsExtra() + 1);
  solved.reserve(factors_->maximumRowsExtra() + 1);
  for (std::size_t k = 0; k < basic_columns_.size(); ++k) {
    if (form[basic_columns_[k]] != 0) solved.insert(pivots_[k], form[basic_columns_[k]]);
  }
  factors_->updateColumnTranspose(&scratch, &solved);
  return {solved.denseVector(), solved.denseVector() + resting_rows_.size()};
}

// The form is that sum plus what is left on the other columns. The rest on the basic ones is computed anew,
// so nothing depends on the factorisation's accuracy.
void SparseCone::add_rates(std::span<const int> columns, std::span<const double> values,
                           std::span<double> rates) const {
  std::vector<double> rest(data_.column_count());
  double largest = 0;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    rest[columns[k]] += values[k];
    largest = std::max(largest, std::abs(values[k]));
  }
  const std::vector<double> weights = row_weights(rest);
  for (std::size_t rank = 0; rank < weights.size(); ++rank) {
    const int row = resting_rows_[rank];
    for (std::size_t k = 0; weights[rank] != 0 && k < data_.rows.columns(row).size(); ++k)
      rest[data_.rows.columns(row)[k]] -= weights[rank] * data_.rows.values(row)[k];
  }
  const bool is_accurate = std::ranges::all_of(
      basic_columns_, [&](int j) { return std::abs(rest[j]) <= kMostConeResidual * largest; });
  const std::size_t first_row = edges_.size() - weights.size();
  for (std::size_t k = 0; k < edges_.size(); ++k) {
    const double rate = k < first_row ? rest[edges_[k].index] : weights[k - first_row];
    rates[k] += is_accurate ? rate : std::nan("");
  }
}

}  // namespace stackel
