#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "model/graph.h"
#include "model/numbers.h"

// Outward-rounded interval arithmetic. The rounding error of each basic operation is computed, so exact
// results stay exact and the processor's rounding mode is never touched. Operands must not be empty.

namespace stackel {

struct Interval {
  double lo = -kInfinity;
  double hi = kInfinity;

  static constexpr Interval point(double value) { return {value, value}; }
  static constexpr Interval none() { return {kInfinity, -kInfinity}; }

  bool empty() const { return !(lo <= hi); }
  bool bounded() const { return lo > -kInfinity && hi < kInfinity; }
  bool contains(double value) const { return lo <= value && value <= hi; }
  bool within(Interval outer) const { return outer.lo <= lo && hi <= outer.hi; }
  double width() const { return hi - lo; }
  double magnitude() const { return std::max(-lo, hi); }
  double clamp(double value) const { return std::min(std::max(value, lo), hi); }
  /// The middle, or the point nearest to zero if there is no middle.
  double centre() const { return clamp(bounded() ? 0.5 * lo + 0.5 * hi : 0); }
  /// How far `value` lies outside; infinite if it is not a finite number.
  double distance(double value) const {
    return std::isfinite(value) ? std::max({lo - value, value - hi, 0.0}) : kInfinity;
  }
  bool operator==(const Interval&) const = default;
};

namespace rounding {

/// Products smaller than this may have underflowed, which would hide their error.
inline constexpr double kTiny = 1e-290;

/// The nonzero `value`, or the double just below it if `step` is set.
inline double down_if(double value, bool step) {
  const auto bits = std::bit_cast<std::int64_t>(value);
  const std::int64_t direction = bits < 0 ? 1 : -1;
  return std::bit_cast<double>(bits + direction * static_cast<std::int64_t>(step && value > -kInfinity));
}

inline double add_down(double a, double b) {
  const double sum = a + b;
  const double part = sum - a;
  return down_if(sum, !((a - (sum - part)) + (b - part) >= 0));
}

inline double multiply_down(double a, double b) {
  const double product = a * b;
  if (!(std::abs(product) > kTiny)) return a == 0 || b == 0 || (a > 0) == (b > 0) ? 0 : -2 * kTiny;
  return down_if(product, !(std::fma(a, b, -product) >= 0));
}

inline double add_up(double a, double b) { return -add_down(-a, -b); }
inline double multiply_up(double a, double b) { return -multiply_down(-a, b); }

}  // namespace rounding

inline Interval intersect(Interval a, Interval b) { return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)}; }

/// Either operand may be empty.
inline Interval hull(Interval a, Interval b) {
  if (a.empty()) return b;
  return b.empty() ? a : Interval{std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}

inline Interval operator-(Interval a) { return {-a.hi, -a.lo}; }

inline Interval operator+(Interval a, Interval b) {
  return {rounding::add_down(a.lo, b.lo), rounding::add_up(a.hi, b.hi)};
}

inline Interval operator-(Interval a, Interval b) { return a + -b; }

inline Interval operator*(Interval a, Interval b) {
  using rounding::multiply_down, rounding::multiply_up;
  if (a.hi <= 0) {
    a = -a;
    b = -b;
  }
  if (a.lo >= 0)
    return {multiply_down(b.lo >= 0 ? a.lo : a.hi, b.lo), multiply_up(b.hi >= 0 ? a.hi : a.lo, b.hi)};
  if (b.lo >= 0) return {multiply_down(a.lo, b.hi), multiply_up(a.hi, b.hi)};
  if (b.hi <= 0) return {multiply_down(a.hi, b.lo), multiply_up(a.lo, b.lo)};
  return {std::min(multiply_down(a.lo, b.hi), multiply_down(a.hi, b.lo)),
          std::max(multiply_up(a.lo, b.lo), multiply_up(a.hi, b.hi))};
}

/// Encloses a / b for every nonzero b; empty if b is zero throughout.
Interval operator/(Interval a, Interval b);

/// What a number in a model stands for. Whole numbers and short binary fractions are exact. Any other, such
/// as 0.1, was rounded when it was read or folded, and stands for a few units in the last place around
/// itself.
inline Interval datum(double value) {
  constexpr std::uint64_t kLowBits = (1 << 20) - 1;
  if ((std::bit_cast<std::uint64_t>(value) & kLowBits) == 0 || value == std::trunc(value))
    return {value, value};
  const double radius = 4 * kEpsilon * std::abs(value);
  return {value - radius, value + radius};
}

/// Encloses the values of an operation over the points where it is defined; empty if there are none.
Interval enclose_unary(Op op, Interval a, double exponent = 0);
Interval enclose_binary(Op op, Interval a, Interval b);

/// Encloses a unary operation's derivative (at a kink, both of them), given its operand and its value.
Interval enclose_derivative(Op op, Interval a, Interval value, double exponent);

/// Is the operation defined and continuous throughout? For a quotient, pass the divisor.
bool is_defined_on(Op op, Interval a, double exponent = 0);

/// The part of `a` on which a unary operation can take a value in `result`.
Interval preimage(Op op, Interval a, Interval result, double exponent = 0);

/// The part of `a` for which a * b can lie in `result`.
Interval factor_preimage(Interval a, Interval b, Interval result);

}  // namespace stackel
