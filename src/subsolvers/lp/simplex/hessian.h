#pragma once

#include <span>
#include <vector>

#include "subsolvers/lp/simplex/kernels.h"
#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

// The second derivatives of a quadratic objective, over the columns that have any. Each row is stored densely
// from its first entry to its last, which suits full, banded and diagonal matrices alike.
class Hessian {
 public:
  void load(const LpData& data);

  const std::vector<int>& columns() const { return columns_; }
  // Of the vectors that `multiply` takes: one entry for each of `columns()`, padded to whole lanes.
  int length() const { return static_cast<int>(gathered_.size()); }
  double diagonal(size_t index) const { return entries_[bands_[index].offset + index - bands_[index].begin]; }

  void multiply(const double* vector, double* product) const;
  void add_gradient(std::span<const double> point, std::span<double> gradient);

 private:
  struct Band {
    int begin;
    int end;
    size_t offset;
  };

  std::vector<int> columns_;
  std::vector<Band> bands_;
  kernels::Vector entries_;
  kernels::Vector gathered_;
  kernels::Vector product_;
};

}  // namespace stackel
