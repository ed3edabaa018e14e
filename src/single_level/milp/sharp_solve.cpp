#include "single_level/milp/sharp_solve.h"

#include <algorithm>

#include "model/tolerances.h"

namespace stackel {
namespace {

/// All values are magnified by this, which divides the LP's tolerances by it.
constexpr double kZoom = 0x1p16;

/// Continuous columns can meet a row, so they may miss it by no more than this share of their size. Otherwise
/// a small flow could pass a big-M that is shut.
constexpr double kContinuousShare = 1e-8;

Rounding rounding_of(const SparseRows& rows, int row, std::span<const double> point) {
  Rounding rounding;
  const double activity = rows.activity(row, point);
  const double side =
      activity - rows.lower[row] < rows.upper[row] - activity ? rows.lower[row] : rows.upper[row];
  if (std::isfinite(side)) rounding.add_term(side);
  for (size_t k = 0; k < rows.columns(row).size(); ++k)
    rounding.add_term(rows.values(row)[k], point[rows.columns(row)[k]]);
  return rounding;
}

bool meets_row(const Milp& milp, int row, std::span<const double> point, double tolerance) {
  const auto columns = milp.rows.columns(row);
  long double activity = 0;
  double terms = 0;  // of the continuous columns
  double coefficients = 0;
  for (size_t k = 0; k < columns.size(); ++k) {
    const long double term = static_cast<long double>(milp.rows.values(row)[k]) * point[columns[k]];
    activity += term;
    if (milp.integer[columns[k]]) continue;
    terms += std::abs(static_cast<double>(term));
    coefficients += std::abs(milp.rows.values(row)[k]);
  }
  if (coefficients > 0) tolerance = std::min(tolerance, kContinuousShare * (coefficients + terms));
  if (row < std::ssize(milp.exact) && milp.exact[row])
    tolerance = std::min(tolerance, kExactTolerance * (1 + terms));
  tolerance = std::max(tolerance, kExactTolerance);
  const long double excess = std::max(milp.rows.lower[row] - activity, activity - milp.rows.upper[row]);
  return excess <= tolerance + rounding_of(milp.rows, row, point).allowance(kSearchRounding);
}

/// Fixed columns leave the rows, so that their coefficients set no scale. `share` of each row's magnitude
/// loosens it.
LpData magnified(const LpData& data, std::span<const double> near, double share) {
  LpData result{.lower = data.lower, .upper = data.upper, .cost = data.cost, .quadratic = data.quadratic};
  for (double& bound : result.lower) bound *= kZoom;
  for (double& bound : result.upper) bound *= kZoom;
  for (QuadraticCost& term : result.quadratic) term.value /= kZoom;
  for (int row = 0; row < data.rows.size(); ++row) {
    Cut free;
    long double fixed = 0;
    for (size_t k = 0; k < data.rows.columns(row).size(); ++k) {
      const int j = data.rows.columns(row)[k];
      const double value = data.rows.values(row)[k];
      if (data.lower[j] < data.upper[j]) free.add(j, value);
      if (data.lower[j] == data.upper[j]) fixed += static_cast<long double>(value) * data.lower[j];
    }
    const double room = rounding_of(data.rows, row, near).allowance(share);
    result.rows.add(free.columns, free.values,
                    kZoom * static_cast<double>(data.rows.lower[row] - fixed - room),
                    kZoom * static_cast<double>(data.rows.upper[row] - fixed + room));
  }
  return result;
}

}  // namespace

bool meets_rows(const Milp& milp, std::span<const double> point, double tolerance) {
  for (int row = 0; row < milp.rows.size(); ++row) {
    const double activity = milp.rows.activity(row, point);
    if (std::max(milp.rows.lower[row] - activity, activity - milp.rows.upper[row]) <= kExactTolerance)
      continue;
    if (!meets_row(milp, row, point, tolerance)) return false;
  }
  return true;
}

double gain_from_violations(const Lp& lp, std::span<const double> point) {
  const SparseRows& rows = lp.data().rows;
  const std::span<const double> duals = lp.row_duals();
  double gain = 0;
  for (int row = 0; row < std::min<int>(rows.size(), duals.size()); ++row) {
    if (duals[row] == 0) continue;
    const double activity = rows.activity(row, point);
    const double excess = std::max(rows.lower[row] - activity, activity - rows.upper[row]);
    if (excess > 0)
      gain += std::abs(duals[row]) *
              std::max(0.0, excess - rounding_of(rows, row, point).allowance(kSearchRounding));
  }
  return gain;
}

SharpSolution solve_sharply(const LpData& data, std::span<const double> near, Budget& budget) {
  Lp lp;
  lp.set_budget(budget);
  SharpSolution solution;
  for (const double share : {0.0, kSearchRounding / 2}) {
    lp.load(magnified(data, near, share));
    solution.status = lp.solve();
    if (solution.status != LpStatus::optimal) continue;
    for (const double value : lp.primal()) solution.point.push_back(value / kZoom);
    solution.bound = lp.safe_bound() / kZoom;
    break;
  }
  return solution;
}

}  // namespace stackel
