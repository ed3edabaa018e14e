#include "single_level/milp/tighten_milp.h"

#include "single_level/milp/cuts/tight_rows.h"
#include "single_level/milp/domain.h"

namespace stackel {
namespace {

/// Returns false, and changes nothing, if there is no point.
bool propagate_integers(Milp& milp) {
  NodeDomain domain(milp);
  domain.start();
  domain.use_rows_always();
  if (!domain.propagate()) return false;
  for (int j = 0; j < milp.column_count(); ++j) {
    if (milp.integer[j] == 0) continue;
    milp.lower[j] = domain[j].lower;
    milp.upper[j] = domain[j].upper;
  }
  return true;
}

}  // namespace

void tighten_milp(Milp& milp) {
  if (!propagate_integers(milp)) return;
  SparseRows rows;
  std::vector<char> exact;
  milp.exact.resize(milp.rows.size());
  LinearSum sum(milp.column_count());
  for (int row = 0; row < milp.rows.size(); ++row) {
    const Interval sides{milp.rows.lower[row], milp.rows.upper[row]};
    if (activity_range(milp.rows, row, milp).within(sides)) continue;
    rows.add(milp.rows.columns(row), milp.rows.values(row), sides.lo, sides.hi);
    exact.push_back(milp.exact[row]);
    for (const auto& [tight, is_stronger] : tight_rows(milp, row, sum)) {
      if (is_stronger) rows.add(tight.columns, tight.values, tight.lower, tight.upper);
    }
    exact.resize(rows.size());
  }
  milp.rows = std::move(rows);
  milp.exact = std::move(exact);
}

Interval activity_range(const SparseRows& rows, int row, const LpData& box) {
  Interval range = Interval::point(0);
  for (std::size_t k = 0; k < rows.columns(row).size(); ++k) {
    const int j = rows.columns(row)[k];
    range = range + Interval::point(rows.values(row)[k]) * Interval{box.lower[j], box.upper[j]};
  }
  return range;
}

}  // namespace stackel
