#include "single_level/milp/cuts/rounder.h"

#include <cmath>

namespace stackel {
namespace {

/// With a side nearly whole, a point that misses a row by a solver's tolerance could miss the cut by far.
constexpr double kLeastFraction = 0.01;
constexpr double kLargestSide = 1e9;
constexpr double kLeastRoundingDepth = 1e-5;
constexpr double kOffTheBound = 1e-6;
constexpr size_t kMostFactors = 8;
constexpr int kMostFlips = 20;

bool can_be_rounded(double side) {
  const double fraction = side - std::floor(side);
  return std::abs(side) < kLargestSide && fraction > kLeastFraction && fraction < 1 - kLeastFraction;
}

/// A lower bound on the cut's coefficient `g`.
double rounded_coefficient(double value, bool whole, double fraction) {
  const Interval rest = Interval::point(1) - Interval::point(fraction);
  if (!whole) return value < 0 ? (Interval::point(value) / rest).lo : 0;
  const Interval floor = Interval::point(std::floor(value));
  const double excess = (Interval::point(value) - floor - Interval::point(fraction)).lo;
  return excess > 0 ? (floor + Interval::point(excess) / rest).lo : floor.lo;
}

}  // namespace

Rounder::Rounder(const Separation& separation)
    : separation_(separation),
      sum_(separation.milp.column_count() + separation.milp.rows.size()),
      cut_(separation.milp.column_count()) {
  const Milp& milp = separation.milp;
  for (int j = 0; j < milp.column_count(); ++j)
    variables_.push_back({{milp.lower[j], milp.upper[j]}, separation.point[j], milp.integer[j] != 0});
  for (int row = 0; row < milp.rows.size(); ++row) {
    const Interval sides{milp.rows.lower[row], milp.rows.upper[row]};
    const bool whole = is_whole(sides.lo) && is_whole(sides.hi) && has_whole_activity(milp, row);
    variables_.push_back({sides, milp.rows.activity(row, separation.point), whole});
  }
}

void Rounder::add_row(int row, double weight) {
  const Milp& milp = separation_.milp;
  sum_.add_row(milp.rows.columns(row), milp.rows.values(row), 0, Interval::point(weight));
  sum_.add(milp.column_count() + row, Interval::point(-weight));
}

double Rounder::room(int variable) const {
  const auto& [range, value, whole] = variables_[variable];
  return std::max(0.0, std::min(value - range.lo, range.hi - value));
}

bool Rounder::round(double sign) {
  if (!choose_origins(sign)) return false;
  const double factor = choose_factor();
  if (factor == 0) return false;
  double best = depth(factor);
  int flips = 0;
  for (Term& term : terms_) {
    const Variable& variable = variables_[term.variable];
    if (!variable.whole || !variable.range.bounded() || room(term.variable) < kOffTheBound) continue;
    if (++flips > kMostFlips) break;
    flip(term);
    const double flipped = depth(factor);
    if (flipped <= best) flip(term);
    best = std::max(best, flipped);
  }
  if (best > kLeastRoundingDepth) offer(factor);
  return best > kLeastRoundingDepth;
}

/// Takes the nearer bound. Where both are at the point, it takes the one that gives `t` a positive
/// coefficient.
bool Rounder::choose_origins(double sign) {
  terms_.clear();
  for (const int index : sum_.variables()) {
    const Interval coefficient = sign > 0 ? sum_[index] : -sum_[index];
    if (coefficient.magnitude() == 0) continue;
    const auto& [range, value, whole] = variables_[index];
    const bool from_below = range.width() < 1e-9 ? coefficient.lo > 0 : value - range.lo <= range.hi - value;
    terms_.push_back({index, coefficient, from_below ? range.lo : range.hi, from_below ? 1.0 : -1.0});
    if (!std::isfinite(terms_.back().origin) || !coefficient.bounded()) return false;
  }
  return true;
}

void Rounder::flip(Term& term) const {
  const Interval range = variables_[term.variable].range;
  term.direction = -term.direction;
  term.origin = term.direction > 0 ? range.lo : range.hi;
}

double Rounder::depth(double factor) const {
  double side = 0;
  for (const Term& term : terms_) side -= factor * term.coefficient.lo * term.origin;
  if (!can_be_rounded(side)) return -kInfinity;
  const double fraction = side - std::floor(side);
  double violation = -std::floor(side);
  double squares = 1e-12;
  for (const Term& term : terms_) {
    const Variable& variable = variables_[term.variable];
    if (variable.range.width() < 1e-9) continue;
    const double value = factor * term.coefficient.lo * term.direction;
    const double floor = variable.whole ? std::floor(value) : 0;
    const double rest = variable.whole ? std::max(0.0, value - floor - fraction) : std::min(0.0, value);
    const double rounded = floor + rest / (1 - fraction);
    violation += rounded * term.direction * (variable.value - term.origin);
    squares += rounded * rounded;
  }
  return violation / std::sqrt(squares);
}

/// Tries to give 1 to each integer between its bounds, and then multiples of the best. Zero if none will do.
double Rounder::choose_factor() const {
  double largest = 0;
  for (const Term& term : terms_) largest = std::max(largest, term.coefficient.magnitude());
  std::vector<double> tried;
  std::pair best{-kInfinity, 0.0};
  for (const Term& term : terms_) {
    const double size = term.coefficient.magnitude();
    if (!variables_[term.variable].whole || room(term.variable) < kOffTheBound || size < 1e-6 * largest)
      continue;
    if (std::ranges::find(tried, size) != tried.end()) continue;
    tried.push_back(size);
    best = std::max(best, {depth(1 / size), 1 / size});
    if (tried.size() == kMostFactors) break;
  }
  const double first = best.second;
  for (const double multiple : {2, 4, 8}) {
    if (const double deeper = depth(multiple * first); deeper > best.first + 1e-9)
      best = {deeper, multiple * first};
  }
  return best.first > -kInfinity ? best.second : 0;
}

/// Since `t >= 0`, every coefficient may be rounded down, and the side up.
void Rounder::offer(double factor) {
  const Milp& milp = separation_.milp;
  Interval side = Interval::point(0);
  for (const Term& term : terms_) side = side - term.coefficient * Interval::point(term.origin);
  side = side * Interval::point(factor);
  if (!can_be_rounded(side.hi)) return;
  const double fraction = rounding::add_up(side.hi, -std::floor(side.hi));
  cut_.clear();
  cut_.add_constant(Interval::point(-std::floor(side.hi)));
  for (const Term& term : terms_) {
    const Variable& variable = variables_[term.variable];
    if (variable.range.width() == 0) continue;
    const double value = (term.coefficient * Interval::point(factor * term.direction)).lo;
    const double rounded = rounded_coefficient(value, variable.whole, fraction);
    if (rounded == 0) continue;
    const Interval weight = Interval::point(rounded * term.direction);
    if (const int row = term.variable - milp.column_count(); row >= 0) {
      cut_.add_row(milp.rows.columns(row), milp.rows.values(row), term.origin, weight);
    } else {
      cut_.add_shifted(term.variable, weight, term.origin);
    }
  }
  separation_.offer(cut_);
}

}  // namespace stackel
