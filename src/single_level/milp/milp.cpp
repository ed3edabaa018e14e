#include "single_level/milp/milp.h"
#include "model/bytes.h"

#include <cmath>
#include <cstdint>
#include <numeric>

namespace stackel {

bool cuts_off(const Cut& cut, std::span<const double> point) {
  double size = 1e-3;
  for (size_t k = 0; k < cut.columns.size(); ++k)
    size += std::abs(cut.values[k]) * (1 + std::abs(point[cut.columns[k]]));
  const double activity = sparse_dot(cut.columns, cut.values, point);
  return std::max(cut.lower - activity, activity - cut.upper) > 1e-6 * size;
}

double common_divisor(std::span<const double> values) {
  for (const double scale : {1.0, 12.0, 1e3, 1e6}) {
    std::int64_t divisor = 0;
    const bool whole = std::all_of(values.begin(), values.end(), [&](double value) {
      const double scaled = std::abs(value) * scale;
      if (!(scaled < 1e12) || std::abs(scaled - std::rint(scaled)) > 4 * kEpsilon * scaled) return false;
      if (divisor != 1) divisor = std::gcd(divisor, std::llrint(scaled));
      return true;
    });
    if (whole) return static_cast<double>(divisor) / scale;
  }
  return 0;
}

double round_point(const Milp& milp, std::span<const double> point, std::vector<double>& rounded) {
  rounded.assign(point.begin(), point.end());
  for (int j = 0; j < milp.column_count(); ++j) {
    if (milp.integer[j]) rounded[j] = std::rint(point[j]) + 0.0;
  }
  for (const Complementarity& pair : milp.pairs) {
    const auto distance = [&](int side) { return std::abs(rounded[pair.columns[side]] - pair.values[side]); };
    const int side = distance(1) < distance(0) ? 1 : 0;
    rounded[pair.columns[side]] = pair.values[side];
  }
  double moved = 0;
  for (int j = 0; j < milp.column_count(); ++j)
    moved += std::abs(rounded[j] - point[j]) * (1 + std::abs(milp.cost[j]));
  return moved;
}

double violation_at(const LpData& data, std::span<const double> point) {
  double worst = 0;
  for (int j = 0; j < data.column_count(); ++j) {
    worst = std::max({worst, data.lower[j] - point[j], point[j] - data.upper[j]});
  }
  for (int row = 0; row < data.rows.size(); ++row) {
    const double activity = data.rows.activity(row, point);
    worst = std::max({worst, data.rows.lower[row] - activity, activity - data.rows.upper[row]});
  }
  return worst;
}

std::string milp_bytes(const Milp& milp) {
  return to_bytes(static_cast<const LpData&>(milp), milp.constant, milp.integer, milp.pairs, milp.exact);
}

bool is_cut_of(const Milp& milp, const Cut& cut) {
  std::vector<int> columns = cut.columns;
  std::ranges::sort(columns);
  if (!columns.empty() && (columns.front() < 0 || columns.back() >= milp.column_count())) return false;
  return std::adjacent_find(columns.begin(), columns.end()) == columns.end() &&
         cut.values.size() == columns.size() && cut.lower < kInfinity && cut.upper > -kInfinity &&
         std::ranges::all_of(cut.values, [](double value) { return std::isfinite(value); });
}

}  // namespace stackel
