#pragma once

#include <memory>
#include <span>
#include <vector>

#include "subsolvers/lp/lp.h"

class CoinFactorization;

namespace stackel {

/// The cone of a vertex, from a sparse factorisation of its basis: the rows that rest at a side, on the
/// columns that do not.
class SparseCone {
 public:
  /// `is_basic` lists the columns and then the first rows; later rows are basic. `data` must outlive the
  /// cone.
  SparseCone(const LpData& data, std::span<const char> is_basic, std::span<const double> vertex);
  ~SparseCone();

  /// Empty if that is no basis.
  std::span<const NonbasicVariable> edges() const { return edges_; }
  /// As `Lp::add_rates`.
  void add_rates(std::span<const int> columns, std::span<const double> values, std::span<double> rates) const;

 private:
  bool factorise();
  std::vector<double> row_weights(std::span<const double> form) const;

  const LpData& data_;
  std::vector<NonbasicVariable> edges_;
  std::vector<int> basic_columns_;
  std::vector<int> resting_rows_;
  std::vector<int> pivots_;  ///< by basic column
  std::unique_ptr<CoinFactorization> factors_;
};

}  // namespace stackel
