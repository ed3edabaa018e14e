#pragma once

#include <functional>

#include "single_level/milp/cuts/linear_sum.h"
#include "subsolvers/lp/lp.h"

namespace stackel {

/// What the separators work on. The point only guides them: whatever it is, their cuts are valid.
struct Separation {
  /// The integers' bounds are whole, and each row names a column once.
  const Milp& milp;
  /// The rows from here on are earlier cuts.
  int first_cut;
  std::span<const double> point;
  /// Takes a sum that is at most zero at every point of the problem.
  std::function<void(const LinearSum&)> offer;

  /// Does the column take just two values, one apart?
  bool is_binary(int j) const { return milp.integer[j] && milp.upper[j] - milp.lower[j] == 1; }
  bool is_fractional(int j) const { return std::abs(point[j] - std::rint(point[j])) > 1e-4; }
};

/// Mixed-integer roundings of single rows, and of sums of a few rows in which continuous columns cancel.
void separate_roundings(const Separation& separation);
/// Mixed-integer roundings of the rows of the tableau. `lp` holds the problem's rows, solved at the point.
void separate_gomory(const Separation& separation, Lp& lp);
/// Lifted covers of single rows.
void separate_covers(const Separation& separation);
/// Sets of binaries of which single rows allow no two together.
void separate_cliques(const Separation& separation);
/// Bounds and rows, tightened by what propagation infers from the value of one binary.
void separate_implications(const Separation& separation);

}  // namespace stackel
