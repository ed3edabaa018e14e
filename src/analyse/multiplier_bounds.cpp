// Three arguments. At an optimum the multipliers are those of the LP whose costs are the objective's slopes
// there, so each works with the range of those slopes.
//
// Dual feasibility: a column without an upper bound has no negative reduced cost, and conversely. This holds
// for all multipliers, so it combines with either of the others.
//
// Vertices: in a network, the multipliers of a basis are the costs of simple cycles.
//
// Shrinking: where flows may be lowered at will, a row that is violated by one is mended by taking cycles
// away, which breaks no other row. A penalty of what those cycles gain is therefore exact, and bounds the
// multiplier.
#include "analyse/multiplier_bounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analyse/network.h"

namespace stackel {
namespace {

using Ranges = std::vector<Interval>;

constexpr int kPropagationRounds = 3;
/// Covers the rounding of sums and of the network's units.
constexpr double kBoundMargin = 1 + 0x1p-36;

Ranges signs_of(const LinearLevel& level) {
  Ranges ranges;
  ranges.reserve(level.rows.size());
  for (const LinearLevel::Row& row : level.rows)
    ranges.push_back({row.is_equality ? -kInfinity : 0, kInfinity});
  return ranges;
}

/// A bound of few digits is taken to be exact.
double widened(double bound) { return datum(bound).width() == 0 ? bound : kBoundMargin * bound; }

/// Uses that `sign` times the sum of the entries is at most `limit`.
void propagate_dual_row(std::span<const LinearEntry> entries, double sign, double limit, Ranges& ranges) {
  const auto least = [&](const LinearEntry& entry) {
    return (Interval::point(sign * entry.coefficient) * ranges[entry.variable]).lo;
  };
  Interval room = Interval::point(limit);
  int endless = 0;
  for (const LinearEntry& entry : entries) {
    const double term = least(entry);
    std::isinf(term) ? void(++endless) : void(room = room - Interval::point(term));
  }
  for (const LinearEntry& entry : entries) {
    const double term = least(entry);
    if (endless > (std::isinf(term) ? 1 : 0)) continue;
    const double most = (room + Interval::point(std::isinf(term) ? 0 : term)).hi;
    const Interval narrowed = intersect(
        ranges[entry.variable], Interval{-kInfinity, most} / Interval::point(sign * entry.coefficient));
    if (!narrowed.empty()) ranges[entry.variable] = narrowed;
  }
}

void narrow_by_dual_feasibility(const LinearLevel& level, const Ranges& slopes, Ranges& ranges) {
  std::vector<std::vector<LinearEntry>> by_column(level.columns.size());
  for (int row = 0; row < std::ssize(level.rows); ++row) {
    for (const auto& [column, coefficient] : level.rows[row].own)
      by_column[column].push_back({row, coefficient});
  }
  for (int round = 0; round < kPropagationRounds; ++round) {
    for (std::size_t k = 0; k < by_column.size(); ++k) {
      const Interval bounds = level.columns[k].bounds;
      if (std::isinf(bounds.hi) && std::isfinite(slopes[k].hi))
        propagate_dual_row(by_column[k], 1, slopes[k].hi, ranges);
      if (std::isinf(bounds.lo) && std::isfinite(slopes[k].lo))
        propagate_dual_row(by_column[k], -1, -slopes[k].lo, ranges);
    }
  }
}

/// For each arc, the most that a unit of flow around a simple cycle through it can gain. Such a cycle leaves
/// and enters each node once. Without `any_direction`, it follows the signs that the columns' bounds allow.
std::vector<double> cycle_gains(const LinearLevel& level, const Network& network, const Ranges& slopes,
                                bool any_direction) {
  std::vector<double> leaving(network.ground + 1);
  std::vector<double> entering(network.ground + 1);
  std::vector<double> gains(network.arcs.size());
  for (std::size_t k = 0; k < gains.size(); ++k) {
    const auto [tail, head, unit] = network.arcs[k];
    const auto note = [&](int from, int to, double gain) {
      gains[k] = std::max(gains[k], gain);
      if (from == to) return;
      leaving[from] = std::max(leaving[from], gain);
      entering[to] = std::max(entering[to], gain);
    };
    if (any_direction || level.columns[k].bounds.hi > 0) note(tail, head, -slopes[k].lo * unit);
    if (any_direction || level.columns[k].bounds.lo < 0) note(head, tail, slopes[k].hi * unit);
  }
  const double most = std::min(std::accumulate(leaving.begin(), leaving.end(), 0.0),
                               std::accumulate(entering.begin(), entering.end(), 0.0));
  for (std::size_t k = 0; k < gains.size(); ++k) {
    if (network.arcs[k].tail != network.arcs[k].head) gains[k] = most;
  }
  return gains;
}

/// What it gains at most to move the row's terms by one.
double gain_per_unit(const LinearLevel::Row& row, const Network& network, std::span<const double> gains) {
  double most = 0;
  for (const auto& [column, coefficient] : row.own)
    most = std::max(most, gains[column] / std::abs(coefficient * network.arcs[column].unit));
  return widened(most);
}

Ranges by_vertices(const LinearLevel& level, const Ranges& slopes) {
  Ranges ranges = signs_of(level);
  std::vector<char> is_node(level.rows.size());
  std::ranges::transform(level.rows, is_node.begin(),
                         [](const LinearLevel::Row& row) { return row.own.size() > 1 && !row.is_mirror; });
  const std::optional<Network> network = network_of(level, is_node);
  if (!network) return ranges;
  const std::vector<double> gains = cycle_gains(level, *network, slopes, true);
  for (std::size_t row = 0; row < ranges.size(); ++row) {
    const double most = gain_per_unit(level.rows[row], *network, gains);
    ranges[row] = intersect(ranges[row], {-most, most});
  }
  return ranges;
}

/// Does the row still hold when columns move toward zero?
bool allows_shrinking(const LinearLevel& level, const LinearLevel::Row& row) {
  if (row.is_equality) return false;
  return level.range_of_own(row).hi <= 0 || (row.own.size() == 1 && level.range_of_side(row).hi <= 0);
}

Ranges by_shrinking(const LinearLevel& level, const Ranges& slopes) {
  Ranges ranges = signs_of(level);
  if (!std::ranges::all_of(level.columns,
                           [](const LinearLevel::Column& column) { return column.bounds.contains(0); }))
    return ranges;
  std::vector<char> is_node(level.rows.size());
  for (std::size_t k = 0; k < is_node.size(); ++k) {
    const LinearLevel::Row& row = level.rows[k];
    const Interval side = level.range_of_side(row);
    // With a negative side, a node is one that may feed the network, and still may after flows are lowered.
    if (allows_shrinking(level, row) || (!row.is_equality && level.range_of_own(row).lo >= side.hi)) continue;
    if (row.is_equality ? side != Interval::point(0) : side.hi > 0) return ranges;
    is_node[k] = 1;
  }
  const std::optional<Network> network = network_of(level, is_node);
  if (!network) return ranges;
  const std::vector<double> gains = cycle_gains(level, *network, slopes, false);
  for (std::size_t row = 0; row < ranges.size(); ++row) {
    if (allows_shrinking(level, level.rows[row]))
      ranges[row].hi = gain_per_unit(level.rows[row], *network, gains);
  }
  return ranges;
}

/// Of the rows that the levels above move.
double total_width(const LinearLevel& level, const Ranges& ranges) {
  double sum = 0;
  for (std::size_t row = 0; row < ranges.size(); ++row)
    sum += level.rows[row].outer.empty() ? 0 : ranges[row].width();
  return sum;
}

}  // namespace

std::vector<Interval> multiplier_bounds(const LinearLevel& level) {
  const Ranges slopes = level.slopes();
  Ranges first = by_vertices(level, slopes);
  Ranges second = by_shrinking(level, slopes);
  for (Ranges* ranges : {&first, &second}) narrow_by_dual_feasibility(level, slopes, *ranges);
  return total_width(level, first) <= total_width(level, second) && std::isfinite(total_width(level, first))
             ? first
             : second;
}

}  // namespace stackel
