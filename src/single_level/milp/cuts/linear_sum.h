#pragma once

#include <optional>
#include <span>
#include <vector>

#include "evaluate/interval.h"
#include "single_level/milp/milp.h"

namespace stackel {

/// An affine function under construction, whose exact coefficients lie in intervals. Cuts are derived as
/// "this sum is at most zero", so that no rounding error goes unaccounted for.
class LinearSum {
 public:
  /// Zero, over this many variables.
  explicit LinearSum(int variables) : coefficients_(variables, Interval::point(0)), is_listed_(variables) {}

  void clear();
  void add(int variable, Interval coefficient);
  void add_constant(Interval value) { constant_ = constant_ + value; }
  /// Adds `coefficient * (variable - origin)`.
  void add_shifted(int variable, Interval coefficient, double origin);
  /// Adds `factor * (values . x[columns] - side)`.
  void add_row(std::span<const int> columns, std::span<const double> values, double side, Interval factor);

  /// Those that have been added to, in that order.
  std::span<const int> variables() const { return variables_; }
  Interval operator[](int variable) const { return coefficients_[variable]; }
  Interval constant() const { return constant_; }

 private:
  std::vector<Interval> coefficients_;
  std::vector<char> is_listed_;
  std::vector<int> variables_;
  Interval constant_ = Interval::point(0);
};

/// A cut with an upper side only, which every point satisfies that has `sum <= 0` and keeps the problem's
/// bounds and integrality. It has no fixed columns. Its numbers are whole where the sum's are in whole
/// ratios; otherwise the largest is about 1, and none is below `least_share` of that. Nothing if infinite
/// bounds leave no such cut.
std::optional<Cut> to_cut(const LinearSum& sum, const Milp& milp, double least_share);

/// Is the row whole wherever the integer columns are?
bool has_whole_activity(const Milp& milp, int row);

}  // namespace stackel
