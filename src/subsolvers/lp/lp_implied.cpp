#include "subsolvers/lp/lp_implied.h"

#include <algorithm>
#include <utility>

#include "model/numbers.h"

namespace stackel {
namespace {

constexpr int kPasses = 3;

// Uses the upper side of `sign` times the row. If one term has a far minimum, only that term gains a bound;
// if none has, all do. Returns whether a far bound moved.
bool imply_from_side(const SparseRows& rows, int row, double sign, std::span<const double> point,
                     std::vector<double>& lower, std::vector<double>& upper) {
  const auto columns = rows.columns(row);
  const auto values = rows.values(row);
  double room = sign * (sign > 0 ? rows.upper[row] : rows.lower[row]);
  double magnitude = std::abs(room);
  size_t far = columns.size();
  for (size_t k = 0; k < columns.size(); ++k) {
    const double value = sign * values[k];
    const double from = value > 0 ? lower[columns[k]] : upper[columns[k]];
    if (is_far(from, point[columns[k]])) {
      if (std::exchange(far, k) < columns.size()) return false;
      continue;
    }
    room -= value * from;
    magnitude += std::abs(value * from);
  }
  room += static_cast<double>(columns.size() + 8) * kEpsilon * magnitude;
  bool changed = false;
  for (size_t k = 0; k < columns.size() && std::isfinite(room); ++k) {
    if (far < columns.size() && k != far) continue;
    const int j = columns[k];
    const double value = sign * values[k];
    double& bound = value > 0 ? upper[j] : lower[j];
    const double limit = (k == far ? 0 : value > 0 ? lower[j] : upper[j]) + room / value;
    if (!is_far(bound, point[j]) || !(value * limit < value * bound)) continue;
    bound = limit;
    changed = true;
  }
  return changed;
}

}  // namespace

void imply_far_bounds(const LpData& data, std::span<const double> point, std::vector<double>& lower,
                      std::vector<double>& upper) {
  lower = data.lower;
  upper = data.upper;
  bool changed = true;
  for (int pass = 0; pass < kPasses && std::exchange(changed, false); ++pass) {
    for (int row = 0; row < data.rows.size(); ++row) {
      for (const double sign : {1.0, -1.0})
        changed |= imply_from_side(data.rows, row, sign, point, lower, upper);
    }
  }
}

bool is_endless(const LpData& data, std::span<const double> ray) {
  std::vector<double> direction(ray.begin(), ray.end());
  double slope = 0;
  for (int j = 0; j < data.column_count(); ++j) {
    if (std::isfinite(direction[j] > 0 ? data.upper[j] : data.lower[j])) direction[j] = 0;
    slope += data.cost[j] * direction[j];
  }
  for (int row = 0; row < data.rows.size(); ++row) {
    const double rate = data.rows.activity(row, direction);
    if (std::isinf(rate > 0 ? data.rows.upper[row] : data.rows.lower[row])) continue;
    double magnitude = 0;
    for (size_t k = 0; k < data.rows.columns(row).size(); ++k)
      magnitude += std::abs(data.rows.values(row)[k] * direction[data.rows.columns(row)[k]]);
    if (std::abs(rate) > 1e-12 * magnitude) return false;
  }
  double curvature = 0;
  double magnitude = 0;
  for (const QuadraticCost& term : data.quadratic) {
    curvature += term.value * direction[term.first] * direction[term.second];
    magnitude += std::abs(term.value * direction[term.first] * direction[term.second]);
  }
  return slope < 0 && curvature <= static_cast<double>(data.quadratic.size() + 8) * kEpsilon * magnitude;
}

}  // namespace stackel
