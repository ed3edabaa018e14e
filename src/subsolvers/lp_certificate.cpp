#include "subsolvers/lp_certificate.h"

#include <algorithm>
#include <cmath>

#include "model/numbers.h"

namespace stackel {
namespace {

constexpr double kRoundingLevel = 1e-10;

}  // namespace

void LpCertificate::Sum::add(double term) {
  if (term == 0) return;
  value += term;
  magnitude += std::abs(term);
  ++terms;
}

double LpCertificate::Sum::rounded_down() const {
  const double bound = value - terms * kEpsilon * magnitude;
  return std::isfinite(bound) ? bound : -kInfinity;
}

double LpCertificate::lower_bound(const LpData& data, std::span<double> duals, std::span<const double> point,
                                  std::span<const double> column_units, double unit) {
  reduced_ = data.cost;
  magnitudes_.resize(reduced_.size());
  for (size_t j = 0; j < reduced_.size(); ++j) magnitudes_[j] = std::abs(reduced_[j]);
  Sum sum;
  for (const QuadraticCost& term : data.quadratic) {  // A convex function lies above its tangent.
    const double by_first = term.value * point[term.second];
    const double by_second = term.value * point[term.first];
    reduced_[term.first] += by_first;
    reduced_[term.second] += by_second;
    magnitudes_[term.first] += std::abs(by_first);
    magnitudes_[term.second] += std::abs(by_second);
    sum.add(-by_first * point[term.first]);
    ++sum.terms;
  }
  subtract_rows(data, duals, sum);
  return add_columns(data, point, column_units, unit, sum);
}

bool LpCertificate::proves_infeasible(const LpData& data, std::span<double> duals,
                                      std::span<const double> point, std::span<const double> column_units,
                                      double unit) {
  reduced_.assign(data.cost.size(), 0);
  magnitudes_.assign(data.cost.size(), 0);
  Sum sum;
  subtract_rows(data, duals, sum);
  return add_columns(data, point, column_units, unit, sum) > 0;
}

void LpCertificate::subtract_rows(const LpData& data, std::span<double> duals, Sum& sum) {
  for (int row = 0; row < data.rows.size(); ++row) {
    const double dual = duals[row];
    if (dual == 0) continue;
    const double side = dual > 0 ? data.rows.lower[row] : data.rows.upper[row];
    if (!std::isfinite(side) || !std::isfinite(dual)) {
      duals[row] = 0;
      continue;
    }
    sum.add(dual * side);
    ++sum.terms;
    const auto columns = data.rows.columns(row);
    const auto values = data.rows.values(row);
    for (size_t k = 0; k < columns.size(); ++k) {
      const double term = dual * values[k];
      reduced_[columns[k]] -= term;
      magnitudes_[columns[k]] += std::abs(term);
    }
  }
}

double LpCertificate::add_columns(const LpData& data, std::span<const double> point,
                                  std::span<const double> column_units, double unit, Sum& sum) {
  const double relative_error = sum.terms * kEpsilon;
  for (size_t j = 0; j < reduced_.size(); ++j) {
    if (magnitudes_[j] == 0) continue;
    const double cost = reduced_[j];
    const double error = relative_error * magnitudes_[j];
    const double lower = data.lower[j];
    const double upper = data.upper[j];
    const double least = cost - error;
    const double most = cost + error;
    reduced_[j] = least > 0 ? least : std::min(most, 0.0);
    if ((most > 0 && lower == -kInfinity) || (least < 0 && upper == kInfinity)) {
      const bool negligible = std::abs(cost) <= kRoundingLevel * (magnitudes_[j] + column_units[j] * unit);
      sum.add(negligible ? -(std::abs(cost) + error) * std::abs(point[j]) : -kInfinity);
      reduced_[j] = 0;
      continue;
    }
    const double at_lower = most > 0 ? std::min(least * lower, most * lower) : kInfinity;
    const double at_upper = least < 0 ? std::min(least * upper, most * upper) : kInfinity;
    sum.add(std::min(at_lower, at_upper));
  }
  return sum.rounded_down();
}

}  // namespace stackel
