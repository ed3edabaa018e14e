#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>

#include "evaluate/rounding.h"
#include "model/graph.h"
#include "model/numbers.h"

// Outward-rounded interval arithmetic. Both ends are computed at once, the upper one negated so that both
// round down. Operands must not be empty.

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

  STACKEL_FIELDS(lo, hi)
};

inline bool is_bounded(std::span<const Interval> box) {
  return std::all_of(box.begin(), box.end(), [](Interval range) { return range.bounded(); });
}

inline bool is_empty(std::span<const Interval> box) {
  return std::any_of(box.begin(), box.end(), [](Interval range) { return range.empty(); });
}

inline Interval intersect(Interval a, Interval b) { return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)}; }

/// Either operand may be empty.
inline Interval hull(Interval a, Interval b) {
  if (a.empty()) return b;
  return b.empty() ? a : Interval{std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}

inline Interval operator-(Interval a) { return {-a.hi, -a.lo}; }

inline Interval operator+(Interval a, Interval b) {
  const rounding::Pair sum = rounding::add_down(rounding::Pair{a.lo, -a.hi}, rounding::Pair{b.lo, -b.hi});
  return {sum[0], -sum[1]};
}

inline Interval operator-(Interval a, Interval b) { return a + -b; }

inline Interval operator*(Interval a, Interval b) {
  using rounding::Pair;
  if (a.lo < 0 && a.hi > 0) std::swap(a, b);
  if (a.hi <= 0) {
    a = -a;
    b = -b;
  }
  Pair product;
  if (a.lo >= 0) {
    product =
        rounding::multiply_down(Pair{b.lo >= 0 ? a.lo : a.hi, b.hi >= 0 ? a.hi : a.lo}, Pair{b.lo, -b.hi});
  } else {  // both straddle zero
    const Pair low = rounding::multiply_down(Pair{a.lo, a.lo}, Pair{b.hi, -b.lo});
    const Pair high = rounding::multiply_down(Pair{a.hi, a.hi}, Pair{b.lo, -b.hi});
    product = high < low ? high : low;
  }
  return {product[0], -product[1]};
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
