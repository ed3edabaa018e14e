#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "evaluate/interval.h"

namespace stackel {

/// The debug mode's point: feasible for the user's whole problem, so that no step may lose it unless a point
/// as good is in hand.
struct KnownOptimum {
  std::vector<double> point;  // by the model's variables; NaN for scenarios and recourse
  double objective;           // minimised

  /// Is it clearly below `value`? If that is a cutoff, it must be kept; if a bound on it, the bound is wrong.
  bool is_below(double value) const { return objective + 1e-6 * (1 + std::abs(objective)) < value; }
  /// Does it lie in a box of the model's first variables, give or take this share of each value?
  bool lies_in(std::span<const Interval> box, double slack = 0) const;

  /// Throws std::logic_error. `step` completes "the known optimum was lost ...".
  [[noreturn]] static void lost(std::string_view step);
};

}  // namespace stackel
