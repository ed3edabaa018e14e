#pragma once

#include "single_level/milp/cuts/linear_sum.h"

namespace stackel {

/// A row in the form that suits the separators. It holds wherever the original does.
struct TightRow {
  Cut row;
  /// It may remove fractional points that the original allows.
  bool is_stronger = false;
};

/// The row without its unit: in whole numbers if its columns are integers and it can be, and with no
/// integer's coefficient larger than it takes to satisfy it. There are two if its sides come out
/// differently, and none if the columns' bounds imply it. `sum` is working memory.
std::vector<TightRow> tight_rows(const Milp& milp, int row, LinearSum& sum);

}  // namespace stackel
