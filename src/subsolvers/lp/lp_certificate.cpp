#include "subsolvers/lp/lp_certificate.h"

#include <algorithm>
#include <cmath>

#include "model/numbers.h"
#include "subsolvers/lp/lp_implied.h"

namespace stackel {
namespace {

constexpr double kRoundingLevel = 1e-10;
constexpr int kMostCleanings = 20;
constexpr double kToleranceLevel = 1e-7;  // what a solver may leave in a reduced cost

}  // namespace

void LpCertificate::Sum::add(double term) {
  value += term;
  magnitude += std::abs(term);
  terms += std::abs(term) > 0 ? 1 : 0;
}

double LpCertificate::Sum::rounded_down() const {
  const double bound = value - terms * kEpsilon * magnitude;
  return std::isfinite(bound) ? bound : -kInfinity;
}

double LpCertificate::lower_bound(const LpData& data, std::span<double> duals, std::span<const double> point,
                                  std::span<const double> column_units, double unit) {
  return certify(data, true, duals, point, column_units, unit);
}

bool LpCertificate::proves_infeasible(const LpData& data, std::span<double> duals,
                                      std::span<const double> point, std::span<const double> column_units,
                                      double unit) {
  return certify(data, false, duals, point, column_units, unit) > 0;
}

double LpCertificate::certify(const LpData& data, bool with_objective, std::span<double> duals,
                              std::span<const double> point, std::span<const double> column_units,
                              double unit) {
  for (int round = 0;; ++round) {
    Sum sum;
    reduced_.assign(data.cost.size(), 0);
    magnitudes_.assign(data.cost.size(), 0);
    if (with_objective) add_objective(data, point, sum);
    subtract_rows(data, duals, sum);
    if (round == kMostCleanings || !drop_noise(data, duals, column_units, unit))
      return add_columns(data, point, column_units, unit, sum);
  }
}

void LpCertificate::add_objective(const LpData& data, std::span<const double> point, Sum& sum) {
  reduced_ = data.cost;
  for (size_t j = 0; j < reduced_.size(); ++j) magnitudes_[j] = std::abs(reduced_[j]);
  // A convex function lies above its tangent. Neighbouring terms with the same first column are summed first.
  for (auto term = data.quadratic.begin(); term != data.quadratic.end();) {
    const int first = term->first;
    const double at_first = point[first];
    const auto begin = term;
    double slope = 0;
    double magnitude = 0;
    double weight = 0;
    for (; term != data.quadratic.end() && term->first == first; ++term) {
      const double by_first = term->value * point[term->second];
      const double size = std::abs(term->value);
      slope += by_first;
      magnitude += std::abs(by_first);
      weight += size;
      reduced_[term->second] += term->value * at_first;
      // The point is itself rounded, also where it is nearly zero.
      magnitudes_[term->second] += size * (std::abs(at_first) + 1e-2);
    }
    reduced_[first] += slope;
    magnitudes_[first] += magnitude + 1e-2 * weight;
    sum.value -= slope * at_first;
    sum.magnitude += magnitude * std::abs(at_first);
    sum.terms += 2 * static_cast<int>(term - begin) + 1;
  }
}

// A multiplier that should be zero leaves a faint reduced cost that nothing cancels. So does a real one that
// the solver overlooked. Any multipliers give a valid bound, so dropping it tells the two apart: only the
// real one is missed by another column. Returns whether any was dropped.
bool LpCertificate::drop_noise(const LpData& data, std::span<double> duals,
                               std::span<const double> column_units, double unit) const {
  const auto is_stray = [&](int j) {
    const double cost = std::abs(reduced_[j]);
    return cost > kRoundingLevel * magnitudes_[j] && cost <= kRoundingLevel * column_units[j] * unit &&
           std::isinf(reduced_[j] > 0 ? data.lower[j] : data.upper[j]);
  };
  bool found = false;
  for (int j = 0; j < data.column_count() && !found; ++j)
    found = data.upper[j] - data.lower[j] == kInfinity && is_stray(j);
  if (!found) return false;
  bool dropped = false;
  for (int row = 0; row < data.rows.size(); ++row) {
    const auto columns = data.rows.columns(row);
    for (size_t k = 0; k < columns.size() && duals[row] != 0; ++k) {
      const double term = std::abs(duals[row] * data.rows.values(row)[k]);
      if (!is_stray(columns[k]) || term > kRoundingLevel * column_units[columns[k]] * unit) continue;
      duals[row] = 0;
      dropped = true;
    }
  }
  return dropped;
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
  bool has_implied = false;
  for (size_t j = 0; j < reduced_.size(); ++j) {
    const double cost = reduced_[j];
    const double error = relative_error * magnitudes_[j];
    double lower = data.lower[j];
    double upper = data.upper[j];
    const double least = cost - error;
    const double most = cost + error;
    reduced_[j] = std::max(least, std::min(most, 0.0));
    // The usual case, without a branch on the cost's sign.
    if (!is_far(std::max(-lower, upper), 0)) {
      sum.add(std::min(std::min(least * lower, most * lower), std::min(least * upper, most * upper)));
      continue;
    }
    if (magnitudes_[j] == 0) continue;
    const double size = magnitudes_[j] + column_units[j] * unit;
    const bool negligible = std::abs(cost) <= kRoundingLevel * magnitudes_[j];
    // A faint cost times a far bound would spoil the sum, and the rows often hold a nearer one.
    const auto spoils = [&](double bound) {
      return is_far(bound, point[j]) && !(negligible && std::isinf(bound));
    };
    if (std::abs(cost) <= kToleranceLevel * size &&
        ((most > 0 && spoils(lower)) || (least < 0 && spoils(upper)))) {
      if (!has_implied) imply_far_bounds(data, point, implied_lower_, implied_upper_);
      has_implied = true;
      lower = negligible && std::isinf(lower) ? lower : implied_lower_[j];
      upper = negligible && std::isinf(upper) ? upper : implied_upper_[j];
      reduced_[j] = 0;
    }
    if ((most > 0 && lower == -kInfinity) || (least < 0 && upper == kInfinity)) {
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
