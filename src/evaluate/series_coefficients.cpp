#include "evaluate/series_coefficients.h"

namespace stackel {
namespace {

Interval whole(int number) { return Interval::point(number); }

/// The second derivative of sin and of cos is minus the function.
void wave_series(Op op, Interval at, std::span<Interval> series) {
  series[1] = op == Op::sin ? enclose_unary(Op::cos, at) : -enclose_unary(Op::sin, at);
  for (int k = 2; k < std::ssize(series); ++k) series[k] = -series[k - 2] / whole(k * (k - 1));
}

/// With f = t^p, t f' = p f. The logarithm's derivative is such a power.
void power_series(Op op, double exponent, Interval at, std::span<Interval> series) {
  const Interval reciprocal = Interval{1, 1} / at;
  const Interval power = op == Op::log ? Interval{0, 0} : datum(exponent);
  series[1] = op == Op::log ? reciprocal : power * series[0] * reciprocal;
  for (int k = 2; k < std::ssize(series); ++k)
    series[k] = series[k - 1] * reciprocal * ((power - whole(k - 1)) / whole(k));
}

/// f'' = 1 / t.
void times_logarithm_series(Interval at, std::span<Interval> series) {
  series[1] = enclose_derivative(Op::xlogx, at, {}, 0);
  for (int k = 2; k < std::ssize(series); ++k)
    series[k] = (k == 2 ? whole(1) : whole(2 - k) * series[k - 1]) / (whole(k) * at);
}

/// f' = 1 + f^2 for tan, and 1 - f^2 for tanh.
void tangent_series(Op op, std::span<Interval> series) {
  for (int k = 1; k < std::ssize(series); ++k) {
    Interval square = {0, 0};
    for (int j = 0; j < k; ++j) square = square + series[j] * series[k - 1 - j];
    series[k] = (whole(k == 1 ? 1 : 0) + (op == Op::tan ? square : -square)) / whole(k);
  }
}

/// (1 + t^2) f' = 1.
void arctangent_series(Interval at, std::span<Interval> series) {
  series[1] = whole(1) / (whole(1) + enclose_unary(Op::power, at, 2));
  for (int k = 2; k < std::ssize(series); ++k) {
    series[k] =
        -(whole(2 * (k - 1)) * at * series[k - 1] + whole(k - 2) * series[k - 2]) * series[1] / whole(k);
  }
}

}  // namespace

bool enclose_series(Op op, double exponent, Interval at, std::span<Interval> coefficients) {
  const bool is_power = op == Op::power || op == Op::log || op == Op::xlogx;
  if (!at.bounded() || !is_defined_on(op, at, exponent) || (is_power && at.contains(0))) return false;
  coefficients[0] = enclose_unary(op, at, exponent);
  if (coefficients[0].empty() || !coefficients[0].bounded()) return false;
  switch (op) {
    case Op::exp:
      for (int k = 1; k < std::ssize(coefficients); ++k) coefficients[k] = coefficients[k - 1] / whole(k);
      break;
    case Op::sin:
    case Op::cos: wave_series(op, at, coefficients); break;
    case Op::power:
    case Op::log: power_series(op, exponent, at, coefficients); break;
    case Op::xlogx: times_logarithm_series(at, coefficients); break;
    case Op::tan:
    case Op::tanh: tangent_series(op, coefficients); break;
    case Op::atan: arctangent_series(at, coefficients); break;
    default: return false;
  }
  return is_bounded(coefficients) && !is_empty(coefficients);
}

}  // namespace stackel
