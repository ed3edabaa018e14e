#include "single_level/milp/cuts/tight_rows.h"

#include <cmath>

namespace stackel {
namespace {

/// Numbers such as 0.1 were rounded when they were read, so a point that the model's author takes as feasible
/// can miss a row by this share of its terms.
constexpr double kRoundingOfData = 16 * kEpsilon;

double size_of_terms(const Milp& milp, int row) {
  const auto finite_size = [](double bound) { return std::isfinite(bound) ? std::abs(bound) : 1; };
  double size = 0;
  for (size_t k = 0; k < milp.rows.columns(row).size(); ++k) {
    const int j = milp.rows.columns(row)[k];
    size +=
        std::abs(milp.rows.values(row)[k]) * std::max(finite_size(milp.lower[j]), finite_size(milp.upper[j]));
  }
  return size;
}

/// The most by which the columns' bounds let the left side exceed the right.
double excess_of(const Cut& cut, const Milp& milp) {
  Interval excess = Interval::point(-cut.upper);
  for (size_t k = 0; k < cut.columns.size(); ++k)
    excess = excess + Interval::point(cut.values[k]) *
                          Interval{milp.lower[cut.columns[k]], milp.upper[cut.columns[k]]};
  return excess.hi;
}

/// Measured from the bounds at which they are largest, the terms must make up for the excess. An integer that
/// moves at all does so with a coefficient of just that size. Returns whether `sum` has a smaller one.
bool shrink_coefficients(const Cut& cut, const Milp& milp, double excess, LinearSum& sum) {
  sum.clear();
  sum.add_row(cut.columns, cut.values, cut.upper, Interval::point(1));
  bool shrunk = false;
  for (size_t k = 0; k < cut.columns.size(); ++k) {
    const int j = cut.columns[k];
    const double value = cut.values[k];
    if (!milp.integer[j] || std::abs(value) <= 1.001 * excess) continue;
    sum.add_shifted(j, Interval::point(std::copysign(excess, value)) - Interval::point(value),
                    value > 0 ? milp.upper[j] : milp.lower[j]);
    shrunk = true;
  }
  return shrunk;
}

/// Has rounding lowered the side of the cut that was made from `sum`?
bool has_lower_side(const Cut& cut, const LinearSum& sum, const Milp& milp) {
  double side = -sum.constant().lo;
  for (const int j : sum.variables()) side -= milp.lower[j] == milp.upper[j] ? sum[j].lo * milp.lower[j] : 0;
  return cut.upper < side * cut.values.front() / sum[cut.columns.front()].lo - 1e-3;
}

std::optional<TightRow> tight_side(const Milp& milp, int row, double sign, LinearSum& sum) {
  const double side = sign > 0 ? milp.rows.upper[row] : milp.rows.lower[row];
  if (!std::isfinite(side)) return std::nullopt;
  sum.clear();
  sum.add_row(milp.rows.columns(row), milp.rows.values(row), side, Interval::point(sign));
  sum.add_constant(Interval::point(-kRoundingOfData * (std::abs(side) + size_of_terms(milp, row))));
  const std::optional<Cut> cut = to_cut(sum, milp, 0);
  if (!cut || cut->columns.empty()) return std::nullopt;
  const double excess = excess_of(*cut, milp);
  if (excess <= 0) return std::nullopt;
  const bool is_stronger = has_lower_side(*cut, sum, milp);
  const bool may_shrink = excess > 1e-6 && milp.rows.lower[row] != milp.rows.upper[row];
  if (may_shrink && shrink_coefficients(*cut, milp, excess, sum)) {
    if (std::optional<Cut> shrunk = to_cut(sum, milp, 0)) return TightRow{std::move(*shrunk), true};
  }
  return TightRow{*cut, is_stronger};
}

bool are_opposite(const Cut& first, const Cut& second) {
  return first.columns == second.columns &&
         std::ranges::equal(first.values, second.values, {}, std::negate());
}

}  // namespace

std::vector<TightRow> tight_rows(const Milp& milp, int row, LinearSum& sum) {
  std::vector<TightRow> sides;
  for (const double sign : {1, -1}) {
    if (std::optional<TightRow> side = tight_side(milp, row, sign, sum)) sides.push_back(std::move(*side));
  }
  if (sides.size() == 2 && are_opposite(sides[0].row, sides[1].row)) {
    sides[0].row.lower = -sides[1].row.upper;
    sides[0].is_stronger = sides[0].is_stronger || sides[1].is_stronger;
    sides.pop_back();
  }
  return sides;
}

}  // namespace stackel
