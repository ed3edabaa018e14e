#include "evaluate/interval.h"

namespace stackel {
namespace {

using rounding::kTiny;

constexpr double kLargest = std::numeric_limits<double>::max();
constexpr Interval kNonNegative = {0, kInfinity};
constexpr Interval kUnit = {-1, 1};

/// Beyond this, the position of an angle within its period is not worth computing.
constexpr double kLargestAngle = 1e9;

/// Encloses a value that the C library computed to within `ulps` units in the last place.
Interval around(double value, double ulps = 4) {
  if (std::isinf(value))
    return value > 0 ? Interval{kLargest / 2, kInfinity} : Interval{-kInfinity, -kLargest / 2};
  const double radius = ulps * kEpsilon * std::abs(value) + kTiny;
  return {value - radius, value + radius};
}

/// The image under an increasing function whose value at `exact_at` has no error.
template <class Function>
Interval increasing(Interval a, double exact_at, Function function) {
  const auto at = [&](double t) {
    return t == exact_at ? Interval::point(function(t)) : around(function(t));
  };
  return a.lo == a.hi ? at(a.lo) : Interval{at(a.lo).lo, at(a.hi).hi};
}

/// For b >= 0, with limits taken at zero and infinity.
double divide_down(double a, double b) {
  if (a == 0) return 0;
  if (b == 0) return a > 0 ? kLargest : -kInfinity;
  if (std::isinf(b)) return std::isinf(a) && a < 0 ? -kInfinity : 0;
  const double quotient = a / b;
  if (std::abs(quotient) <= kTiny) return a > 0 ? 0 : -2 * kTiny;
  using rounding::Pair;
  const bool exact = std::abs(a) > kTiny && rounding::product_error(Pair{quotient}, Pair{b}, Pair{a})[0] <= 0;
  return exact ? quotient : rounding::down_unless(Pair{quotient}, rounding::Bits{})[0];
}

Interval absolute(Interval a) { return {std::max({a.lo, -a.hi, 0.0}), a.magnitude()}; }

bool is_odd(double whole) { return !is_whole(0.5 * whole); }

/// Encloses t^p for t >= 0 and p > 0, allowing for an exponent that was itself rounded.
Interval positive_power_at(double t, double p) {
  if (t == 0 || t == 1) return {t, t};
  if (p == 0.5) {
    const double root = std::sqrt(t);
    const bool exact = t > kTiny && std::fma(root, root, -t) == 0;
    return exact ? Interval::point(root) : intersect(around(root, 1), kNonNegative);
  }
  const double value = p == 0.25 ? std::sqrt(std::sqrt(t)) : std::pow(t, p);
  const double ulps = std::isinf(t) ? 0 : 4 + 4 * (1 + p) * (1 + std::abs(std::ilogb(t)));
  return intersect(around(value, ulps), kNonNegative);
}

/// For a >= 0 and p > 0.
Interval positive_power(Interval a, double p) {
  if (!is_whole(p) || p > 16) return {positive_power_at(a.lo, p).lo, positive_power_at(a.hi, p).hi};
  using rounding::Pair;
  Pair result = {a.lo, -a.hi};
  for (int k = static_cast<int>(p); k > 1; --k) result = rounding::multiply_down(result, Pair{a.lo, a.hi});
  return {result[0], -result[1]};
}

/// Extends `positive_power` to negative numbers as an odd function.
Interval odd_power(Interval a, double p) {
  if (a.lo >= 0) return positive_power(a, p);
  if (a.hi <= 0) return -positive_power(-a, p);
  return {-positive_power({0, -a.lo}, p).hi, positive_power({0, a.hi}, p).hi};
}

Interval power(Interval a, double p) {
  if (p == 2) return positive_power(absolute(a), 2);
  if (p == 1) return a;
  if (p == 0) return {1, 1};
  if (p < 0) {
    const Interval inverse = power(a, -p);
    return inverse.empty() ? inverse : Interval{1, 1} / inverse;
  }
  if (is_whole(p)) return is_odd(p) ? odd_power(a, p) : positive_power(absolute(a), p);
  return a.hi < 0 ? Interval::none() : positive_power(intersect(a, kNonNegative), p);
}

/// The part of `a` whose absolute value can lie in `size`.
Interval with_absolute_value(Interval a, Interval size) {
  return hull(intersect(a, size), intersect(a, -size));
}

Interval power_preimage(Interval a, Interval result, double p) {
  if (p < 0) {
    // Each sign on its own, as the reciprocal of an interval around zero has a hole.
    Interval found = Interval::none();
    for (const Interval part : {intersect(result, kNonNegative), intersect(result, -kNonNegative)}) {
      if (!part.empty() && part.magnitude() > 0)
        found = hull(found, power_preimage(a, Interval{1, 1} / part, -p));
    }
    return found;
  }
  if (is_whole(p) && is_odd(p)) return intersect(a, odd_power(result, 1 / p));
  if (result.hi < 0) return Interval::none();
  const Interval size = intersect(result, kNonNegative);
  if (is_whole(p)) return with_absolute_value(a, positive_power(size, 1 / p));
  if (p == 0.5) return intersect(a, positive_power(size, 2));
  return intersect(a, {positive_power_at(size.lo, 1 / p).lo, positive_power_at(size.hi, 1 / p).hi});
}

/// May `a` hold a point phase + k * period?
bool may_hit(Interval a, double phase, double period) {
  if (!(a.magnitude() < kLargestAngle)) return true;
  const double margin = 8 * kEpsilon * (1 + a.magnitude());
  return std::ceil((a.lo - phase) / period - margin) <= (a.hi - phase) / period + margin;
}

Interval wave(Op op, Interval a) {
  if (!(a.width() < 2 * kPi)) return kUnit;
  const auto at = [op](double t) {
    return t == 0 ? Interval::point(apply_op(op, t)) : around(apply_op(op, t));
  };
  if (a.lo == a.hi) return intersect(at(a.lo), kUnit);
  const double peak = op == Op::sin ? kPi / 2 : 0;
  Interval result = hull(at(a.lo), at(a.hi));
  if (may_hit(a, peak, 2 * kPi)) result.hi = 1;
  if (may_hit(a, peak + kPi, 2 * kPi)) result.lo = -1;
  return intersect(result, kUnit);
}

/// The hull of the points of `a` within one of the intervals piece + k * period.
Interval periodic_part(Interval a, Interval piece, double period) {
  const auto first_inside = [period](double from, Interval range) {
    if (!(std::abs(from) < kLargestAngle)) return from;
    const double margin = 32 * kEpsilon * (4 + std::abs(from));
    const double turns = std::ceil((from - margin - range.hi) / period);
    return std::max(from, range.lo + turns * period - margin);
  };
  return {first_inside(a.lo, piece), -first_inside(-a.hi, -piece)};
}

Interval wave_preimage(Op op, Interval a, Interval result) {
  result = intersect(result, kUnit);
  if (result.empty()) return result;
  const Interval offset = {std::acos(result.hi), std::acos(result.lo)};  // from a peak, to either side
  const Interval peak = Interval::point(op == Op::sin ? kPi / 2 : 0);
  return hull(periodic_part(a, peak + offset, 2 * kPi), periodic_part(a, peak - offset, 2 * kPi));
}

Interval logarithm(Interval a) {
  if (a.hi <= 0) return Interval::none();
  return increasing({std::max(a.lo, 0.0), a.hi}, 1, [](double t) { return std::log(t); });
}

Interval exponential(Interval a) {
  return intersect(increasing(a, 0, [](double t) { return std::exp(t); }), kNonNegative);
}

Interval times_logarithm(Interval a) {
  constexpr Interval kTurn = {0.367879441171442, 0.367879441171443};  // 1/e, where the value is -1/e
  if (a.hi < 0) return Interval::none();
  const auto at = [](double t) {
    return t <= 0 ? Interval{0, 0} : Interval::point(t) * logarithm(Interval::point(t));
  };
  const Interval ends = std::isinf(a.hi) ? Interval{at(a.lo).lo, kInfinity} : hull(at(a.lo), at(a.hi));
  return intersect(a, kTurn).empty() ? ends : Interval{-kTurn.hi, ends.hi};
}

/// By t log t >= t - 1 and t log t >= -sqrt(t). It is positive only beyond one.
Interval times_logarithm_preimage(Interval a, Interval result) {
  const double least = result.hi < 0 ? power(Interval::point(result.hi), 2).lo : 0;
  return intersect(a, {result.lo > 0 ? 1 : least, (result + Interval{1, 1}).hi});
}

/// The preimage under an increasing function whose values fill (-limit, limit).
template <class Inverse>
Interval bounded_preimage(Interval a, Interval result, double limit, Inverse inverse) {
  const double safe = limit * (1 - 4 * kEpsilon);
  if (result.lo > -safe) a.lo = std::max(a.lo, around(inverse(std::min(result.lo, safe))).lo);
  if (result.hi < safe) a.hi = std::min(a.hi, around(inverse(std::max(result.hi, -safe))).hi);
  return a;
}

}  // namespace

Interval operator/(Interval a, Interval b) {
  if (b.lo == 0 && b.hi == 0) return Interval::none();
  if (a.lo == 0 && a.hi == 0) return a;
  if (b.hi <= 0) {
    a = -a;
    b = -b;
  }
  if (b.lo < 0) return {};
  return {divide_down(a.lo, a.lo >= 0 ? b.hi : b.lo), -divide_down(-a.hi, a.hi >= 0 ? b.lo : b.hi)};
}

Interval enclose_unary(Op op, Interval a, double exponent) {
  const auto exactly = [op](double t) { return apply_op(op, t); };
  switch (op) {
    case Op::power: return power(a, exponent);
    case Op::exp: return exponential(a);
    case Op::log: return logarithm(a);
    case Op::xlogx: return times_logarithm(a);
    case Op::sin:
    case Op::cos: return wave(op, a);
    case Op::tan: return is_defined_on(op, a) ? increasing(a, 0, exactly) : Interval{};
    case Op::atan: return increasing(a, 0, exactly);
    case Op::tanh: return intersect(increasing(a, 0, exactly), kUnit);
    default: return absolute(a);
  }
}

Interval enclose_binary(Op op, Interval a, Interval b) {
  switch (op) {
    case Op::product: return a * b;
    case Op::quotient: return a / b;
    case Op::min: return {std::min(a.lo, b.lo), std::min(a.hi, b.hi)};
    default: return {std::max(a.lo, b.lo), std::max(a.hi, b.hi)};
  }
}

Interval enclose_derivative(Op op, Interval a, Interval value, double exponent) {
  constexpr Interval kOne = {1, 1};
  Interval slope;
  switch (op) {
    case Op::power: slope = power(a, exponent - 1); break;
    case Op::exp: return value;
    case Op::log: slope = kOne / a; break;
    case Op::xlogx: return a.hi > 0 ? kOne + logarithm(a) : Interval{};
    case Op::sin: return wave(Op::cos, a);
    case Op::cos: return -wave(Op::sin, a);
    case Op::tan: return kOne + power(value, 2);
    case Op::atan: return kOne / (kOne + power(a, 2));
    case Op::tanh: return kOne - power(value, 2);
    default: return {a.lo > 0 ? 1.0 : -1.0, a.hi < 0 ? -1.0 : 1.0};
  }
  if (slope.empty()) return {};
  return op == Op::power ? datum(exponent) * slope : slope;
}

bool is_defined_on(Op op, Interval a, double exponent) {
  switch (op) {
    case Op::quotient: return !a.contains(0);
    case Op::log: return a.lo > 0;
    case Op::xlogx: return a.lo >= 0;
    case Op::tan: return !may_hit(a, kPi / 2, kPi);
    case Op::power: return (is_whole(exponent) || a.lo >= 0) && (exponent > 0 || !a.contains(0));
    default: return true;
  }
}

Interval preimage(Op op, Interval a, Interval result, double exponent) {
  switch (op) {
    case Op::power: return power_preimage(a, result, exponent);
    case Op::exp: return intersect(a, logarithm(result));
    case Op::log: return intersect(a, exponential(result));
    case Op::xlogx: return times_logarithm_preimage(a, result);
    case Op::sin:
    case Op::cos: return wave_preimage(op, a, result);
    case Op::tan: return periodic_part(a, {std::atan(result.lo), std::atan(result.hi)}, kPi);
    case Op::atan: return bounded_preimage(a, result, kPi / 2, [](double t) { return std::tan(t); });
    case Op::tanh: return bounded_preimage(a, result, 1, [](double t) { return std::atanh(t); });
    default: return with_absolute_value(a, intersect(result, kNonNegative));
  }
}

Interval factor_preimage(Interval a, Interval b, Interval result) {
  if (b.contains(0) && result.contains(0)) return a;
  if (b.lo >= 0 || b.hi <= 0) return intersect(a, result / b);
  return hull(intersect(a, result / Interval{0, b.hi}), intersect(a, result / Interval{b.lo, 0}));
}

}  // namespace stackel
