#pragma once

#include "evaluate/tape.h"

namespace stackel {

/// Encloses a function's value, gradient and Hessian over a box, in the few variables that the box does not
/// fix.
class HessianEvaluator {
 public:
  static constexpr int kMostVariables = 6;

  explicit HessianEvaluator(const Tape& tape) : tape_(tape) {}

  /// Derivatives are by `variables`, at most kMostVariables of them. `box` has a range for each of the
  /// tape's. False unless the function is twice differentiable throughout.
  bool enclose(const TapeFunction& function, std::span<const int> variables, std::span<const Interval> box);

  Interval value() const { return values_[slot_]; }
  /// By position in `variables`.
  Interval slope(int i) const { return derivatives_[slot_ * width_ + i]; }
  Interval curvature(int i, int j) const { return derivatives_[slot_ * width_ + entry(i, j)]; }
  /// Is every matrix in the Hessian's enclosure positive semidefinite? No may mean that it is not known.
  bool is_convex() const;

 private:
  int entry(int i, int j) const {
    return count_ + std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j);
  }
  Interval* derivatives(int slot) { return &derivatives_[static_cast<std::size_t>(slot) * width_]; }
  void add_scaled(int target, int source, Interval factor);
  void add_outer_products(int target, int a, int b, Interval factor);
  bool differentiate(int slot);

  const Tape& tape_;
  int slot_ = 0;
  int count_ = 0;
  int width_ = 0;  // the gradient, and then the Hessian's lower triangle by rows
  std::vector<Interval> values_;
  std::vector<Interval> derivatives_;
  std::vector<char> varies_;
};

}  // namespace stackel
