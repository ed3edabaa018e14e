// A matrix of ones and minus ones with two entries a column at most is totally unimodular if its rows can be
// signed so that the two differ (Heller and Tompkins, 1956). So is its transpose, and so is what it becomes
// by further rows and columns of one entry each. With whole sides and bounds, every vertex is then whole.
#include "analyse/network.h"

#include <algorithm>
#include <cmath>

#include "model/disjoint_sets.h"

namespace stackel {
namespace {

/// Factors that were multiplied along a chain of rows agree to within this share.
constexpr double kChainError = 1e-13;

/// The marked rows' entries, by row and by column. Rows are the lines that come first, and then the columns.
using Lines = std::vector<std::vector<LinearEntry>>;

Lines lines_of(const LinearLevel& level, std::span<const char> is_marked) {
  const int rows = static_cast<int>(level.rows.size());
  Lines lines(rows + level.columns.size());
  for (int row = 0; row < rows; ++row) {
    if (is_marked[row] == 0) continue;
    for (const auto& [column, coefficient] : level.rows[row].own) {
      lines[row].push_back({rows + column, coefficient});
      lines[rows + column].push_back({row, coefficient});
    }
  }
  return lines;
}

bool spread_factors(const Lines& lines, int start, std::vector<double>& factors) {
  if (factors[start] != 0) return true;
  factors[start] = 1;
  for (std::vector<int> pending = {start}; !pending.empty();) {
    const int line = pending.back();
    pending.pop_back();
    for (const auto& [other, coefficient] : lines[line]) {
      const double factor = 1 / std::abs(coefficient * factors[line]);
      if (factors[other] == 0) {
        factors[other] = factor;
        pending.push_back(other);
      }
      if (!(std::abs(factors[other] - factor) <= kChainError * factor)) return false;
    }
  }
  return true;
}

/// A positive factor for each line that makes every entry one in size. Integer columns are tried with one.
std::optional<std::vector<double>> unit_factors(const LinearLevel& level, const Lines& lines) {
  std::vector<double> factors(lines.size());
  const int rows = static_cast<int>(level.rows.size());
  for (int column = 0; column < std::ssize(level.columns); ++column) {
    if (level.columns[column].integer && !spread_factors(lines, rows + column, factors)) return std::nullopt;
  }
  for (int line = static_cast<int>(lines.size()) - 1; line >= 0; --line) {
    if (!spread_factors(lines, line, factors)) return std::nullopt;
  }
  return factors;
}

/// A sign for each line, such that the two entries of each of the lines from `first` to `end` differ.
std::optional<std::vector<double>> opposing_signs(const Lines& lines, int first, int end) {
  const int count = static_cast<int>(lines.size());
  DisjointSets alike(2 * count);  // member count + k is line k with its sign turned
  for (int line = first; line < end; ++line) {
    if (lines[line].size() > 2) return std::nullopt;
    if (lines[line].size() < 2) continue;
    const LinearEntry a = lines[line][0];
    const LinearEntry b = lines[line][1];
    const int turn = (a.coefficient > 0) == (b.coefficient > 0) ? count : 0;
    alike.join(a.variable, b.variable + turn);
    alike.join(a.variable + count, b.variable + count - turn);
  }
  std::vector<double> signs(count);
  for (int line = 0; line < count; ++line) {
    if (alike.first(line) == alike.first(line + count)) return std::nullopt;
    signs[line] = alike.first(line) < alike.first(line + count) ? 1 : -1;
  }
  return signs;
}

/// Empties the lines of one entry, until there is none.
void peel(Lines& lines) {
  std::vector<std::size_t> left(lines.size());
  std::vector<int> pending;
  for (int line = 0; line < std::ssize(lines); ++line) {
    left[line] = lines[line].size();
    if (left[line] == 1) pending.push_back(line);
  }
  while (!pending.empty()) {
    const int line = pending.back();
    pending.pop_back();
    left[line] = 0;
    for (const LinearEntry& entry : lines[line]) {
      if (left[entry.variable] > 0 && --left[entry.variable] == 1) pending.push_back(entry.variable);
    }
  }
  for (std::size_t line = 0; line < lines.size(); ++line)
    std::erase_if(lines[line],
                  [&](const LinearEntry& entry) { return left[line] == 0 || left[entry.variable] == 0; });
}

bool is_nearly_whole(double value) {
  return std::isinf(value) || std::abs(value - std::rint(value)) <= 4 * kEpsilon * std::abs(value);
}

bool has_whole_side(const LinearLevel& level, const LinearLevel::Row& row, double factor) {
  const auto is_whole_term = [&](const LinearEntry& entry) {
    return level.model->variables[entry.variable].integer && is_nearly_whole(factor * entry.coefficient);
  };
  return row.own.empty() ||
         (is_nearly_whole(factor * row.side) && std::ranges::all_of(row.outer, is_whole_term));
}

}  // namespace

std::optional<Network> network_of(const LinearLevel& level, std::span<const char> is_node) {
  const Lines lines = lines_of(level, is_node);
  const int rows = static_cast<int>(level.rows.size());
  const std::optional<std::vector<double>> signs =
      opposing_signs(lines, rows, static_cast<int>(lines.size()));
  const std::optional<std::vector<double>> factors = signs ? unit_factors(level, lines) : std::nullopt;
  if (!signs || !factors) return std::nullopt;
  Network network{rows, {factors->begin(), factors->begin() + rows}};
  for (std::size_t line = rows; line < lines.size(); ++line) {
    Network::Arc& arc = network.arcs.emplace_back(Network::Arc{rows, rows, (*factors)[line]});
    for (const auto& [row, coefficient] : lines[line])
      ((*signs)[row] * coefficient > 0 ? arc.tail : arc.head) = row;
  }
  return network;
}

std::optional<std::vector<double>> units_of_whole_vertices(const LinearLevel& level) {
  const int rows = static_cast<int>(level.rows.size());
  std::vector<char> is_original(rows);
  std::ranges::transform(level.rows, is_original.begin(),
                         [](const LinearLevel::Row& row) { return !row.is_mirror; });
  Lines lines = lines_of(level, is_original);
  const std::optional<std::vector<double>> factors = unit_factors(level, lines);
  if (!factors) return std::nullopt;
  for (int row = 0; row < rows; ++row) {
    if (!has_whole_side(level, level.rows[row], (*factors)[is_original[row] != 0 ? row : row - 1]))
      return std::nullopt;
  }
  std::vector<double> units(factors->begin() + rows, factors->end());
  for (std::size_t k = 0; k < units.size(); ++k) {
    const LinearLevel::Column& column = level.columns[k];
    if (column.integer && std::abs(units[k] - 1) > kChainError) return std::nullopt;
    if (!is_nearly_whole(column.bounds.lo / units[k]) || !is_nearly_whole(column.bounds.hi / units[k]))
      return std::nullopt;
  }
  peel(lines);
  if (!opposing_signs(lines, rows, static_cast<int>(lines.size())) && !opposing_signs(lines, 0, rows))
    return std::nullopt;
  return units;
}

}  // namespace stackel
