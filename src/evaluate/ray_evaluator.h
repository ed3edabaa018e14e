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

/// The level that verification allows.
inline constexpr double kLevelAlongARay = 1e-11;

/// The course of each slot. Polynomials are multiplied out, and other formulas are followed where they are
/// monotone. In a linear sum, a rate that is no more than the share `level` of its terms is their rounding.
std::vector<RayCourse> follow_ray(const Tape& tape, std::span<const double> from,
                                  std::span<const double> direction, double level);

}  // namespace stackel
