#pragma once

#include <array>
#include <span>
#include <vector>

#include "evaluate/tape.h"

namespace stackel {

/// A formula along from + t * direction, for t >= 0.
struct RayCourse {
  static constexpr int kHighestDegree = 6;

  std::array<double, kHighestDegree + 1> coefficients{};  ///< the first is the value at the start in any case
  bool is_polynomial = false;
  /// Each of these also says that it stays defined.
  bool never_rises = false;
  bool never_falls = false;
  int escape = 0;  ///< the sign of the infinity that it tends to, if it stays defined and is known to

  bool moves() const { return !never_rises || !never_falls; }
  /// Does it stay in a range that it starts in?
  bool stays_in(Interval range) const {
    return (is_polynomial || never_rises || never_falls) && (never_rises || range.hi == kInfinity) &&
           (never_falls || range.lo == -kInfinity);
  }
};

/// When the rates of a sum's terms count as cancelling. The default is what verification allows.
struct RayLevel {
  double share = 1e-11;  ///< what may be left of them, as rounding
  /// This is no proof. The rates of curves depend on the start, which a search may have driven to where they
  /// nearly cancel: the balance F = 100 + r F bounds F for every r below 1.
  bool among_curves = false;
};

/// The course of each slot. Polynomials are multiplied out, and other formulas are followed where they are
/// monotone.
std::vector<RayCourse> follow_ray(const Tape& tape, std::span<const double> from,
                                  std::span<const double> direction, RayLevel level = {});

}  // namespace stackel
