#include "single_level/milp/cuts/knapsack.h"

#include <cmath>

namespace stackel {
namespace {

/// The heaviest item weighs about two to this power.
constexpr int kWeightBits = 36;
/// Added to the capacity, for the sake of points that miss the row by a solver's tolerance.
constexpr std::int64_t kSpareCapacity = std::int64_t{1} << (kWeightBits - 23);

/// From `sign * row <= sign * side`. Every column is measured from the bound at which its term is least, so
/// all terms are positive: those of other columns may be left out, and weights may be rounded down.
std::optional<Knapsack> knapsack_of(const Separation& separation, int row, double sign) {
  const Milp& milp = separation.milp;
  const auto columns = milp.rows.columns(row);
  const auto values = milp.rows.values(row);
  double capacity = sign > 0 ? milp.rows.upper[row] : -milp.rows.lower[row];
  double heaviest = 0;
  for (size_t k = 0; k < columns.size() && capacity < kInfinity; ++k) {
    const Interval range{milp.lower[columns[k]], milp.upper[columns[k]]};
    capacity = rounding::add_up(capacity, -(Interval::point(sign * values[k]) * range).lo);
    if (separation.is_binary(columns[k])) heaviest = std::max(heaviest, std::abs(values[k]));
  }
  if (heaviest == 0 || !(capacity >= 0 && capacity < heaviest * columns.size())) return std::nullopt;
  const int shift = kWeightBits - std::ilogb(heaviest);
  Knapsack knapsack{.capacity = static_cast<std::int64_t>(std::ldexp(capacity, shift)) + kSpareCapacity};
  for (size_t k = 0; k < columns.size(); ++k) {
    if (!separation.is_binary(columns[k])) continue;
    const Literal literal{columns[k], sign * values[k] < 0};
    const auto weight = static_cast<std::int64_t>(std::ldexp(std::abs(values[k]), shift));
    if (weight > 0) knapsack.items.push_back({literal, weight, literal.value(separation)});
  }
  return knapsack;
}

}  // namespace

double Literal::value(const Separation& separation) const {
  const double above_lower = separation.point[column] - separation.milp.lower[column];
  return from_above ? 1 - above_lower : above_lower;
}

void Literal::add_to(LinearSum& sum, double coefficient, const Milp& milp) const {
  sum.add_shifted(column, Interval::point(from_above ? -coefficient : coefficient),
                  from_above ? milp.upper[column] : milp.lower[column]);
}

std::vector<Knapsack> knapsacks_of(const Separation& separation) {
  const auto is_open = [&](int j) { return separation.is_binary(j) && separation.is_fractional(j); };
  std::vector<Knapsack> knapsacks;
  for (int row = 0; row < separation.first_cut; ++row) {
    if (std::ranges::none_of(separation.milp.rows.columns(row), is_open)) continue;
    for (const double sign : {1, -1}) {
      if (std::optional<Knapsack> knapsack = knapsack_of(separation, row, sign))
        knapsacks.push_back(std::move(*knapsack));
    }
  }
  return knapsacks;
}

}  // namespace stackel
