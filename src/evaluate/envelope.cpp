#include "evaluate/envelope.h"

#include "evaluate/point_evaluator.h"

namespace stackel {
namespace {

/// Stands for an infinite end: far enough to show the trend, and an intercept taken there is then discarded.
constexpr double kFar = 1e150;
constexpr double kLargestIntercept = 1e30;

/// Calls `visit` at the first and the last point phase + k * period of `domain`; along a line, only they
/// matter.
template <class Visit>
void visit_periodic(Interval domain, double phase, double period, Visit visit) {
  visit(phase + period * std::ceil((domain.lo - phase) / period));
  visit(phase + period * std::floor((domain.hi - phase) / period));
}

/// Calls `visit` at least at every point where the curve has this slope.
template <class Visit>
void visit_stationary_points(const Curve& curve, double slope, Visit visit) {
  const auto both_signs = [&](double t) {
    visit(t);
    visit(-t);
  };
  switch (curve.op) {
    case Op::power:
      if (curve.exponent == 2) return visit(slope / 2);
      if (curve.exponent == 3) return both_signs(std::sqrt(std::abs(slope / 3)));
      return both_signs(std::pow(std::abs(slope / curve.exponent), 1 / (curve.exponent - 1)));
    case Op::exp: return visit(std::log(slope));
    case Op::log: return visit(1 / slope);
    case Op::xlogx: return visit(std::exp(slope - 1));
    case Op::sin:
    case Op::cos: {
      const double rise = curve.op == Op::sin ? 0 : -kPi / 2;  // where the slope is 1
      visit_periodic(curve.domain, rise + std::acos(slope), 2 * kPi, visit);
      return visit_periodic(curve.domain, rise - std::acos(slope), 2 * kPi, visit);
    }
    case Op::tan:
      visit_periodic(curve.domain, std::atan(std::sqrt(slope - 1)), kPi, visit);
      return visit_periodic(curve.domain, -std::atan(std::sqrt(slope - 1)), kPi, visit);
    case Op::atan: return both_signs(std::sqrt(1 / slope - 1));
    case Op::tanh: return both_signs(std::acosh(1 / std::sqrt(slope)));
    default: return visit(0);
  }
}

}  // namespace

bool Curve::is_connected() const {
  if (op == Op::sin || op == Op::cos) return domain.magnitude() < 1e6;
  if (op == Op::tan) return domain.magnitude() < 1e6 && is_defined_on(op, domain);
  if (needs_nonnegative(op, exponent)) return domain.lo >= 0;
  return op != Op::power || exponent > 0 || domain.lo >= 0 || domain.hi <= 0;
}

bool Curve::has_one_curvature() const {
  switch (op) {
    case Op::power:
      if (is_whole(0.5 * exponent)) return true;
      [[fallthrough]];
    case Op::atan:
    case Op::tanh: return domain.lo >= 0 || domain.hi <= 0;
    case Op::sin:
    case Op::cos:
    case Op::tan: return domain.width() < kPi && at(domain.lo) * at(domain.hi) >= 0;
    default: return true;
  }
}

double Curve::at(double t) const {
  if (t == 0 && op == Op::log) return -kInfinity;
  if (t == 0 && op == Op::power && exponent < 0) return std::pow(domain.hi > 0 ? 0.0 : -0.0, exponent);
  return apply_op(op, t, exponent);
}

double Curve::slope_at(double t) const {
  if (!whole_numbers) return first_derivative(op, t, at(t), exponent);
  const double left = std::min(std::floor(t), domain.hi - 1);
  return at(left + 1) - at(left);
}

// The extremes of curve(t) - slope * t lie at the ends or where the curve has that slope. Misplacing such a
// point by a rounding error changes the value only to second order.
Interval Curve::intercepts(double slope) const {
  const Interval reach = {std::max(domain.lo, -kFar), std::min(domain.hi, kFar)};
  const double exponent_noise = op == Op::power && datum(exponent).width() > 0 ? 4 * std::abs(exponent) : 0;
  Interval found = Interval::none();
  const auto include = [&](double t) {
    if (!reach.contains(t)) return;
    const double value = at(t);
    const double ulps = 8 + (t == 0 ? 0 : exponent_noise * (1 + std::abs(std::ilogb(t))));
    const double error = std::isinf(value) ? 0 : ulps * kEpsilon * (std::abs(value) + std::abs(slope * t));
    found = hull(found, {value - slope * t - error, value - slope * t + error});
  };
  include(reach.lo);
  include(reach.hi);
  visit_stationary_points(*this, slope, [&](double t) {
    include(whole_numbers ? std::floor(t) : t);
    if (whole_numbers) include(std::ceil(t));
  });
  return {std::abs(found.lo) < kLargestIntercept ? found.lo : -kInfinity,
          std::abs(found.hi) < kLargestIntercept ? found.hi : kInfinity};
}

}  // namespace stackel
