#include "single_level/milp/cuts/linear_sum.h"

#include <cmath>
#include <utility>

namespace stackel {
namespace {

constexpr double kLargestWholeCoefficient = 1e6;
/// Coefficients within this share of the largest of a whole ratio are moved there.
constexpr double kNearlyWhole = 1e-11;
/// A side this close below a whole number is rounded up to it, for the sake of points that miss a row by a
/// solver's tolerance.
constexpr double kSideTolerance = 1e-6;

Interval range_of(const Milp& milp, int column) { return {milp.lower[column], milp.upper[column]}; }

bool is_fixed(const Milp& milp, int column) { return milp.lower[column] == milp.upper[column]; }

double largest_coefficient(const LinearSum& sum, const Milp& milp) {
  double largest = 0;
  for (const int j : sum.variables()) {
    if (!is_fixed(milp, j)) largest = std::max(largest, sum[j].magnitude());
  }
  return largest;
}

/// A number of which all coefficients are nearly small whole multiples, by Euclid's algorithm. Zero if there
/// is none, or a continuous column takes part.
double whole_unit(const LinearSum& sum, const Milp& milp, double largest) {
  double unit = largest;
  for (const int j : sum.variables()) {
    const double size = sum[j].magnitude();
    if (is_fixed(milp, j) || size <= kNearlyWhole * largest) continue;
    if (!milp.integer[j]) return 0;
    for (double rest = size; rest * kLargestWholeCoefficient >= largest;)
      rest = std::abs(std::remainder(std::exchange(unit, rest), rest));
    unit = largest / std::rint(largest / unit);
    if (std::abs(std::remainder(size, unit)) > kNearlyWhole * largest) return 0;
  }
  return unit;
}

/// Divides the sum by `unit`, and replaces each coefficient by `choose(column, exact)`. Whatever that changes
/// within the columns' bounds is added to the side, so any choice is valid.
template <class Choose>
std::optional<Cut> replace_coefficients(const LinearSum& sum, const Milp& milp, double unit, Choose choose) {
  Cut cut;
  Interval side = -sum.constant() / Interval::point(unit);
  for (const int j : sum.variables()) {
    const Interval exact = sum[j] / Interval::point(unit);
    const double chosen = is_fixed(milp, j) ? 0 : choose(j, exact);
    side = side + (Interval::point(chosen) - exact) * range_of(milp, j);
    if (chosen != 0) cut.add(j, chosen);
  }
  cut.upper = side.hi;
  return std::isfinite(cut.upper) ? std::optional(std::move(cut)) : std::nullopt;
}

/// A coefficient that is zero or at least `least` in size, on the side of `exact` that a finite bound allows.
double sizeable(Interval exact, Interval range, double least) {
  const bool may_lower = range.lo > -kInfinity;
  const double value = may_lower ? exact.lo : exact.hi;
  if (std::abs(value) >= least) return value;
  const double cost_of_dropping = (exact * range).width();
  if (cost_of_dropping < 1 || (may_lower ? value >= 0 : value <= 0)) return 0;
  return may_lower ? -least : least;
}

}  // namespace

void LinearSum::clear() {
  for (const int variable : variables_) {
    coefficients_[variable] = Interval::point(0);
    is_listed_[variable] = 0;
  }
  variables_.clear();
  constant_ = Interval::point(0);
}

void LinearSum::add(int variable, Interval coefficient) {
  if (!std::exchange(is_listed_[variable], 1)) variables_.push_back(variable);
  coefficients_[variable] = coefficients_[variable] + coefficient;
}

void LinearSum::add_shifted(int variable, Interval coefficient, double origin) {
  add(variable, coefficient);
  add_constant(coefficient * Interval::point(-origin));
}

void LinearSum::add_row(std::span<const int> columns, std::span<const double> values, double side,
                        Interval factor) {
  for (size_t k = 0; k < columns.size(); ++k) add(columns[k], factor * Interval::point(values[k]));
  add_constant(factor * Interval::point(-side));
}

std::optional<Cut> to_cut(const LinearSum& sum, const Milp& milp, double least_share) {
  const double largest = largest_coefficient(sum, milp);
  if (!(largest > 1e-100 && largest < 1e100)) return std::nullopt;
  if (const double unit = whole_unit(sum, milp, largest); unit > 0) {
    const auto nearest_whole = [&](int j, Interval exact) {
      return milp.integer[j] ? std::rint(exact.lo) : 0;
    };
    if (std::optional<Cut> cut = replace_coefficients(sum, milp, unit, nearest_whole)) {
      cut->upper = std::floor(cut->upper + kSideTolerance);  // The left side is whole.
      return cut;
    }
  }
  return replace_coefficients(sum, milp, std::ldexp(1, std::ilogb(largest)), [&](int j, Interval exact) {
    return sizeable(exact, range_of(milp, j), least_share);
  });
}

bool has_whole_activity(const Milp& milp, int row) {
  return std::ranges::all_of(milp.rows.values(row), is_whole) &&
         std::ranges::all_of(milp.rows.columns(row), [&](int j) { return milp.integer[j] != 0; });
}

}  // namespace stackel
