#pragma once

#include <algorithm>
#include <cmath>

#include "model/numbers.h"

// What decides that a row holds or that a reply is optimal. Absolute figures refer to a scaled model
// (reformulate/scaling.h), in which no formula is much smaller than one.
namespace stackel {

/// The violation that passes for none, in a row that has to hold exactly.
inline constexpr double kExactTolerance = 1e-12;

/// Shares of a formula's magnitude that are put down to rounding. A search allows less than verification
/// does, so that what it accepts passes there.
inline constexpr double kSearchRounding = 8 * kEpsilon;
inline constexpr double kVerifyingRounding = 64 * kEpsilon;

/// How much of a sum's value at a point rounding can explain.
class Rounding {
 public:
  /// A constant, or a side of the row, is a coefficient with the value one.
  void add_term(double coefficient, double value = 1) {
    const double term = std::abs(coefficient * value);
    terms_ += term;
    whole_ = whole_ && is_whole(term);
    largest_coefficient_ = std::max(largest_coefficient_, std::abs(coefficient));
  }

  /// A variable inside a nonlinear term, whose last digit moves the sum too. A whole value is exact.
  void add_operand(double slope, double value) {
    if (!is_whole(value) && std::isfinite(slope)) operands_ += std::abs(slope * value);
  }

  /// None where the arithmetic is exact. It is capped so that neither the slope beside a pole, nor terms that
  /// cancel at an absurdly distant point, can excuse a real violation.
  double allowance(double share) const {
    if (whole_ && terms_ < 0x1p53) return 0;
    const double magnitude = terms_ + std::min(operands_, 0x1p23 * terms_);
    return std::isfinite(magnitude) ? share * std::min(magnitude, 0x1p33 * largest_coefficient_) : 0;
  }

  /// How far a search widens a side into which these terms were moved; nothing that it tolerates anyway.
  double room() const {
    const double lost = allowance(kSearchRounding / 2);
    return lost > kExactTolerance / 2 ? lost : 0;
  }

 private:
  double terms_ = 0;
  double operands_ = 0;
  double largest_coefficient_ = 0;
  bool whole_ = true;
};

/// How far a reply may be from the follower's optimum. `offset` is the value of the terms that were dropped
/// from its objective: they may tighten the tolerance, but never widen it.
inline double reply_tolerance(double follower_tol, double value, double offset) {
  return follower_tol * std::max(1.0, std::min(std::abs(value), std::abs(value + offset)));
}

}  // namespace stackel
